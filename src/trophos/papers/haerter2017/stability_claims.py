"""What the paper claims of feasibility and stability."""

import json

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, MOST, Claim, Measure
from trophos.papers.rows import Studies, all_runs, certified, runs, stable, sustainable

MIN_DECAY = 0.02  # in the studies `weak_links` and `morphing`
STRENGTHS = "β = {efficiency:g}, strengths up to {strength:g}"
ROUNDING = (0, 1e-9)


def _all_trees(studies: Studies) -> pd.DataFrame:
    return pd.concat([runs(studies, name).query("feasible") for name in ("growth", "two_grazers")])


def _count_of(verdict: str) -> Measure:
    label = f"of those, {verdict}"
    return Measure(_all_trees, lambda r: (r.stability == verdict).sum(), label, exact=True)


def _second_species(rows: pd.DataFrame, sign: int) -> float:
    first, second = np.array([json.loads(rates) for rates in rows["sequential_addition.decay"]]).T
    return float(((second + sign * first < 1) == (rows.survivors == 2)).mean())


def _formula_error(rows: pd.DataFrame) -> float:
    formula = rows.total_biomass * (1 + np.log(rows.diversity / rows.total_biomass))
    return float((rows.lyapunov_value / formula - 1).abs().max())


def _fully_linked(studies: Studies) -> pd.DataFrame:
    return runs(studies, "weak_links").query(f"between == 'all' and strength <= {MIN_DECAY}")


def _certified_share(trees: bool) -> Measure:
    def data(studies: Studies) -> pd.DataFrame:
        rows = runs(studies, "link_efficiencies")
        return rows[(rows.case == "tree") == trees]

    return Measure(
        data,
        lambda r: r.lyapunov_certificate.mean(),
        "{case}, efficiencies lowered by up to {efficiency_spread:.0%}",
        by=("case", "efficiency_spread"),
    )


CLAIMS = (
    Claim(
        "always_feasible",
        "Construction of food webs",
        "The procedure keeps every web feasible at every size.",
        "the share of feasible webs is 1",
        ALL,
        [Measure("growth", lambda r: r.feasible.mean())],
        figure="growing_web",
        note="The procedure admits only feasible additions.",
        by_construction=True,
    ),
    Claim(
        "second_species",
        "Construction of food webs",
        "A grazer can join a producer when α₂/β − α₁/k < 1.",
        "the share of cases that this predicts is 1",
        ALL,
        [Measure("second_species", lambda r: _second_species(r, -1), exact=True)],
        aside=[
            Measure(
                "second_species",
                lambda r: _second_species(r, 1),
                "with plus in place of minus",
                exact=True,
                accepted=ALL,
            )
        ],
        note="A sign is misprinted. The grazer holds the producer at Q₁ = α₂/β, and has Q₂ = "
        "k (1 − α₂/β) − α₁ itself, as in Eq. 7. That is positive if α₂/β + α₁/k < 1. With k = β = "
        "1, α₁ = 0.5 and α₂ = 0.7, the printed condition is met, but Q₂ = −0.2.",
        erratum=True,
    ),
    Claim(
        "weights_exist",
        "Eq. 4",
        "Weights for the Lyapunov function exist in every tree.",
        "the share with a certificate is 1",
        ALL,
        [Measure("growth", lambda r: r.lyapunov_certificate.mean())],
        figure="growth",
    ),
    Claim(
        "tree_any_efficiency",
        "Eq. 4",
        "In a tree they exist whatever the efficiency of each link.",
        "the share with a certificate is 1",
        ALL,
        [_certified_share(trees=True)],
    ),
    Claim(
        "paths_break_weights",
        "Eq. 4",
        "Where consumers have two prey, such weights typically do not exist.",
        "the share with a certificate is below a half",
        (0, 0.5),
        [_certified_share(trees=False)],
    ),
    Claim(
        "always_stable",
        "Conditions for stability",
        "V falls strictly, so every feasible tree returns to its equilibrium.",
        "none is neutral or unstable, among the assembled trees and one with two equal grazers",
        (0, 0),
        [Measure(_all_trees, lambda r: (r.stability != "stable").sum(), exact=True)],
        aside=[
            Measure(_all_trees, len, "trees judged", exact=True),
            _count_of("neutral"),
            _count_of("unstable"),
        ],
        note="V never rises, so no tree is unstable, but it may stay level: its rate of change is "
        "minus the square of the producers' summed deviations. Take two producers with one grazer "
        "each, k = η = β = 1 and all decay rates 0.1. They rest at (0.1, 0.1, 0.7, 0.7). The small "
        "differences x between the producers and y between the grazers obey dx/dt = −0.1 y and "
        "dy/dt = 0.7 x, and swing for ever. The study `two_grazers` shows it.",
        erratum=True,
    ),
    Claim(
        "lyapunov_formula",
        "Conditions for stability",
        "At equilibrium, V depends only on total biomass and diversity.",
        "the printed formula's largest relative error is below 1e-9",
        ROUNDING,
        [Measure("growth", _formula_error, exact=True)],
        aside=[
            Measure(
                "growth",
                _formula_error,
                "β = {efficiency:g}",
                ("efficiency",),
                exact=True,
                accepted=ROUNDING,
            )
        ],
        figure="growth",
        note="The formula needs every weight to be 1, as at k = β = 1. By Eq. 2, V = Σ c Q (1 − ln "
        "Q). A producer and a grazer with β = 0.5 and decay rates 0.1 have Q = (0.2, 0.7) and c = "
        "(1, 2), so V = 2.42. The printed formula gives 1.47.",
        erratum=True,
    ),
    Claim(
        "equal_strengths",
        "Discussion",
        "Feasible rates with a Lyapunov function can be had with all strengths equal.",
        "all trees with a pairing, from 45 level counts, get feasible and certified rates",
        ALL,
        [
            Measure(
                lambda s: all_runs(s, "paired_trees").query("equal_strengths"),
                lambda r: certified(r).mean(),
                "β = {efficiency:g}",
                by=("efficiency",),
            )
        ],
        aside=[
            Measure(
                lambda s: runs(s, "paired_trees").query("equal_strengths"),
                lambda r: (r.stability == "neutral").mean(),
                "the share of those that are only neutral",
            )
        ],
        note="We judge this on trees, as the paper's proof does. It does not extend to all webs: "
        "two consumers of the same two prey have equal rows in the matrix. The paper calls such "
        "rates stable. Our construction gives like branches the same decay rates, which leaves "
        "many trees only neutral, as in the erratum on V.",
    ),
    Claim(
        "invertible_suffices",
        "Discussion",
        "Any web with an invertible interaction matrix has feasible and stable rates.",
        "such rates are found for the free-living estuaries with d = 0, with all their links",
        ALL,
        [
            Measure(
                lambda s: all_runs(s, "field_rates"),
                lambda r: stable(r).max(),
                "{web}",
                by=("web",),
                exact=True,
            )
        ],
        note="Two webs cannot prove it of all. We set β = 1; at β = 0.5 the rates that we "
        "construct are feasible but unstable.",
    ),
    Claim(
        "weak_links_feasible",
        "The effect of additional weak links",
        "Links weaker than α_min, between all species, usually leave a web feasible.",
        "more than half stay feasible",
        MOST,
        [
            Measure(
                _fully_linked, lambda r: r.feasible.mean(), STRENGTHS, ("efficiency", "strength")
            )
        ],
        figure="weak_links",
    ),
    Claim(
        "weak_links_stable",
        "The effect of additional weak links",
        "With weak links, webs of any connectivity can be sustainable.",
        "at each efficiency, at least one fully linked web is feasible and not unstable",
        (1, np.inf),
        [
            Measure(
                _fully_linked,
                lambda r: sustainable(r).groupby(r.efficiency).sum().min(),
                exact=True,
            )
        ],
        figure="weak_links",
    ),
    Claim(
        "morphing",
        "The effect of additional weak links",
        "Weak links can be made stronger while the equilibrium and its stability are kept.",
        "with decay rates shifted to keep the equilibrium, more than half are not unstable",
        MOST,
        [
            Measure(
                "morphing", lambda r: sustainable(r).mean(), STRENGTHS, ("efficiency", "strength")
            )
        ],
        aside=[
            Measure(
                "morphing",
                lambda r: r.least_decay.mean(),
                STRENGTHS + ": the consumers' least decay rate",
                by=("efficiency", "strength"),
            )
        ],
        figure="morphing",
        note="The paper proposes this without a recipe. Ours changes only decay rates. At β = 1 "
        "every web has a certificate, so none can be unstable, but stronger links take some decay "
        "rate below 0: a consumer then lives without food. At β = 0.5 weak links cost stability "
        "with or without morphing.",
    ),
)
