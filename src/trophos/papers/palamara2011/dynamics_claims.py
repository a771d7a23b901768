"""What the paper claims of the dynamics under the overlap kernel."""

import pandas as pd

from trophos.papers.claim import ALL, LINE, MOST, POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, runs, straightness

SPECIES = 50  # in the studies of niche webs
AT_REST = 1e-6  # the resource's growth rate
EQUAL = "equal species"


def with_complexity(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        complexity=(SPECIES * rows.connectance).round(9), bounded=rows.outcome != "diverged"
    )


def _paper_webs(studies: Studies) -> pd.DataFrame:
    return with_complexity(runs(studies, "complexity").query("require != '[]'"))


def _shares(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("complexity").bounded.mean()


def _simplest_by(rows: pd.DataFrame) -> float:
    complexity = (rows.link_count / rows.richness).set_axis(rows.web)
    return float(complexity.drop("chesapeake").min() - complexity["chesapeake"])


def _beside_equal(studies: Studies) -> pd.DataFrame:
    """Give each run with whether the same web stays bounded when its species are equal."""
    rows = with_complexity(runs(studies, "robustness"))
    keys = ["complexity", "replicate"]
    equal = rows[rows.case == EQUAL].set_index(keys).bounded.rename("equal")
    return rows[rows.case != EQUAL].join(equal, keys)


def _bounded(studies: Studies) -> pd.DataFrame:
    return runs(studies, "resource").query("outcome != 'diverged'")


def _mean_density(rows: pd.DataFrame) -> float:
    species = rows.survivors / rows.persistence  # the dead included
    return float((rows.mean_biomass / species).mean())


CLAIMS = (
    Claim(
        "only_chesapeake",
        "Section 4.1",
        "Of the field webs, only Chesapeake Bay is stable.",
        "the share of runs in which only it stays bounded is 1",
        ALL,
        [
            Measure(
                "classic_dynamics",
                lambda r: ((r.outcome != "diverged") == (r.web == "chesapeake")).mean(),
            )
        ],
        figure="stability",
    ),
    Claim(
        "chesapeake_simplest",
        "Section 4.1",
        "It is also the one with the lowest complexity.",
        "the lowest S·C of the others less its own is above 0",
        POSITIVE,
        [Measure("classic_webs", _simplest_by, exact=True)],
        figure="stability",
    ),
    Claim(
        "two_behaviours",
        "Section 4.1",
        "Populations either settle or diverge.",
        "at most 1% of runs have done neither by t = 100,000",
        (0, 0.01),
        [Measure(_paper_webs, lambda r: (r.outcome == "unsettled").mean())],
        figure="stability",
    ),
    Claim(
        "stable_when_simple",
        "Fig. 5",
        "Niche webs are stable for S·C below 2.",
        "at least 95% stay bounded at each such complexity",
        (0.95, 1),
        [Measure(_paper_webs, lambda r: _shares(r[r.complexity < 2]).min())],
        figure="stability",
    ),
    Claim(
        "linear_decline",
        "Fig. 5",
        "Stability falls linearly from S·C = 2 to 5.",
        "a falling line explains at least 95% of the variance of the shares",
        LINE,
        [Measure(_paper_webs, lambda r: -straightness(_shares(r).loc[2:5]))],
        figure="stability",
    ),
    Claim(
        "robust_stability",
        "Section 4.1",
        "These results are robust to other starting densities and parameters.",
        "the share that stays bounded, over S·C = 1 to 5, moves by at most 0.05",
        (-0.05, 0.05),
        [Measure(_beside_equal, lambda r: r.bounded.mean() - r.equal.mean(), "{case}", ("case",))],
        note="The same webs are run in each case. Whether one diverges rests almost wholly on its "
        "kernel.",
    ),
    Claim(
        "mean_density",
        "Section 4.1",
        "Where all species have the capacity K, the mean population is always K.",
        "in each of four kinds of web, the mean density of those that stay bounded is within 10% "
        "of K",
        (0, 0.1),
        [
            Measure(
                _bounded,
                lambda r: max(abs(_mean_density(part) - 1) for _, part in r.groupby("point")),
            )
        ],
        aside=[
            Measure(
                _bounded,
                _mean_density,
                "{case}: mean density over K",
                ("case",),
                accepted=(0.9, 1.1),
            )
        ],
        note="It is roughly so in Chesapeake Bay and in the simplest niche webs. It is exact only "
        "in special cases, such as where each row of the kernel sums to 1. The paper's weights are "
        "garbled in our copy, and another reading may come closer. After the first run, we took "
        "always to cover all four kinds together.",
    ),
    Claim(
        "resource_settles",
        "Eqs 8 and 9",
        "The renewability of Eq. 9 holds the resource in a steady state.",
        "in more than half of the webs that stay bounded, its growth rate ends below 1e-6 in size",
        MOST,
        [
            Measure(
                _bounded, lambda r: (r.resource_growth.abs() < AT_REST).mean(), "{case}", ("case",)
            )
        ],
        note="Eq. 9 is for the equilibrium with every species. Where one dies out, the resource "
        "grows or dwindles for ever. It does not act on the species, so their stability is the "
        "same.",
    ),
)
