"""Every verdict must follow the tables: each claim is shown tables that agree and that do not."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.helpers import ROOT, command
from trophos.papers import REQUIRED_STUDIES
from trophos.papers import claim as judging
from trophos.papers.judge import claims_of
from trophos.study.reading.config import read_config

CLAIMS = {claim.key: claim for paper in REQUIRED_STUDIES for claim in claims_of(paper)}
STUDIES = read_config(ROOT / "config/papers.yaml").studies


class Invented(dict):
    """Stand-ins for the studies' tables, with their real sweep points and no measurements."""

    def __missing__(self, name):
        points = [point.values for point in STUDIES[name].points]
        rows = pd.DataFrame(
            [p | {"replicate": n} for p in points for n in range(min(STUDIES[name].replicates, 5))]
        )
        self[name] = SimpleNamespace(swept=tuple(points[0]), runs=rows.assign(status="ok"))
        return self[name]

    def runs(self, name, **columns):
        self[name].runs = self[name].runs.assign(**columns)
        return self

    def levels(self, name, *counts):
        self[name].levels = self[name].runs.merge(
            pd.DataFrame({"level": range(1, len(counts) + 1), "richness": counts}), "cross"
        )
        return self

    def table(self, name, table, **columns):
        setattr(self[name], table, pd.DataFrame(columns))
        return self


def graphs(**measures):
    return {
        f"{side}_{name}": value for name, value in measures.items() for side in ("predator", "prey")
    }


def spanning(low, high):
    return lambda r: np.linspace(low, high, len(r))


def second_survives(r, sign):
    first, second = np.array([json.loads(rates) for rates in r["sequential_addition.decay"]]).T
    return 1 + (second + sign * first < 1)


def outcomes(bounded):
    return lambda r: np.where(bounded(r), "steady", "diverged")


# For each claim, tables in which it holds (`ok` is True) or fails.
DOCTORS = {
    "level_rules": lambda t, ok: t.runs("level_counts", level_rules_hold=ok, lack_of_niches=0),
    "middle_levels": lambda t, ok: t.levels("level_counts", 2, 1 + 2 * ok, 2, 2).runs(
        "level_counts", lack_of_niches=0, level_balance=0
    ),
    "eight_coexist": lambda t, ok: t.runs("eight_additions", survivors=7 + ok, outcome="steady"),
    "lyapunov_falls": lambda t, ok: t.runs("eight_additions", max_lyapunov_rise=0 if ok else 1e-3),
    "free_webs_lack": lambda t, ok: t.runs("estuaries", lack_of_niches=int(ok)),
    "consumer_limited": lambda t, ok: t.runs(
        "estuaries", level_balance=lambda r: (r.web == "sylt") * (not ok) * 9 - 5
    ),
    "models_lack_none": lambda t, ok: t.runs(
        "estuary_models", lack_of_niches=lambda r: r.model == ("observed" if ok else "niche")
    ),
    "models_broader": lambda t, ok: t.runs(
        "estuary_models", max_level=lambda r: 4 - ok * (r.model == "observed")
    ),
    "models_omnivory": lambda t, ok: t.runs(
        "estuary_models", omnivory=lambda r: 4 - (r.model == ("observed" if ok else "cascade"))
    ),
    "parasites_help": lambda t, ok: t.runs(
        "estuaries", lack_of_niches=lambda r: 3 * ((r.version == "free") == ok)
    ),
    "one_way_rarely": lambda t, ok: t.runs("estuaries", lack_of_niches=1).runs(
        "concomitant", lack_of_niches=lambda r: ok * ~r.web.isin(["otago", "ythan"]) * 1
    ),
    "ythan_furthest": lambda t, ok: t.runs(
        "concomitant", lack_of_niches=lambda r: 1 * (r.web == ("ythan" if ok else "sylt"))
    ),
    "any_host": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * ((r.hosts == "any") != ok)
    ),
    "confined_hosts": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * (r.hosts != ("any" if ok else "upper"))
    ),
    "hyperparasitism": lambda t, ok: t.runs(
        "parasites", lack_of_niches=lambda r: 5 * ((r.hyperparasitism == 0) == ok)
    ),
    "omnivory_level": lambda t, ok: t.runs(
        "omnivory", lack_of_niches=lambda r: 5 * (r.at_level.notna() == ok)
    ),
    "secondary_extinctions": lambda t, ok: t.table(
        "estuaries", "removals", version="free", level=[1, 2], starved=0, forced_out=[ok, 1 - ok]
    ),
    "always_feasible": lambda t, ok: t.runs("growth", feasible=lambda r: ok | (r.max_species < 49)),
    "weights_exist": lambda t, ok: t.runs(
        "growth", lyapunov_certificate=lambda r: ok | (r.efficiency == 1)
    ),
    "always_stable": lambda t, ok: t.runs("growth", feasible=True, stability="stable").runs(
        "two_grazers", feasible=True, stability="stable" if ok else "neutral"
    ),
    "lyapunov_formula": lambda t, ok: t.runs(
        "growth", total_biomass=2.0, diversity=2.0, lyapunov_value=3 - ok
    ),
    "second_species": lambda t, ok: t.runs(
        "second_species", survivors=lambda r: second_survives(r, -1 if ok else 1)
    ),
    "richness_scale": lambda t, ok: t.runs("saturation", richness=70 if ok else 7),
    "low_efficiency": lambda t, ok: t.runs("saturation", richness=10 if ok else 2),
    "biomass_exceeds": lambda t, ok: t.runs("saturation", total_biomass=1 + 3 * ok),
    "richest_level": lambda t, ok: t.levels("saturation", 3, 1 + 4 * ok, 2),
    "five_levels": lambda t, ok: t.levels("saturation", 1, 1, 1, 1, int(ok)),
    "field_richest_level": lambda t, ok: t.levels("estuaries", 1, 2, 3, 4 - 3 * ok),
    "weak_links_feasible": lambda t, ok: t.runs(
        "weak_links", feasible=lambda r: r.strength < (0.03 if ok else 0.01), stability="unstable"
    ),
    "weak_links_stable": lambda t, ok: t.runs(
        "weak_links", feasible=True, stability="neutral" if ok else "unstable"
    ),
    "connectance_range": lambda t, ok: t.runs(
        "classic_webs", **graphs(connectance=spanning(0.24, 0.92 if ok else 0.8))
    ),
    "coachella_sparsest": lambda t, ok: t.runs(
        "classic_webs", **graphs(connectance=0.24 if ok else 0.78)
    ),
    "weight_range": lambda t, ok: t.runs(
        "classic_webs",
        predator_mean_weight=spanning(0.04, 0.21),
        prey_mean_weight=spanning(0.05 * ok, 0.22),
    ),
    "clustered": lambda t, ok: t.runs(
        "classic_webs", **graphs(connectance=0.5, clustering=0.3 + 0.5 * ok)
    ),
    "niche_weights": lambda t, ok: t.runs(
        "classic_models", **graphs(mean_weight=lambda r: 0.1 * ((r.model == "observed") == ok))
    ),
    "niche_diameters": lambda t, ok: t.runs(
        "classic_models", **graphs(diameter=lambda r: 2 + ((r.model == "niche") == ok))
    ),
    "random_diameters": lambda t, ok: t.runs(
        "classic_models",
        **graphs(diameter=lambda r: 2 + (r.model == ("niche" if ok else "random"))),
    ),
    "only_chesapeake": lambda t, ok: t.runs(
        "classic_dynamics",
        outcome=outcomes(lambda r: r.web == ("chesapeake" if ok else "skipwith")),
    ),
    "two_behaviours": lambda t, ok: t.runs("complexity", outcome="steady" if ok else "unsettled"),
    "stable_when_simple": lambda t, ok: t.runs(
        "complexity", outcome=outcomes(lambda r: r.connectance < (0.04 if ok else 0.03))
    ),
    "stationary": lambda t, ok: t.runs("immigration", stationary=ok),
    "immigration_power_law": lambda t, ok: t.runs(
        "immigration", mean_richness=lambda r: r.interval**-0.3 if ok else 10 + 1 / r.interval
    ),
    "immigration_longer": lambda t, ok: t.runs(
        "immigration", mean_web_length=lambda r: r.interval ** (1 - 2 * ok)
    ),
    "supply_logarithm": lambda t, ok: t.runs(
        "supply", mean_richness=lambda r: np.log(r.supply) if ok else r.supply
    ),
    "speciation_richer": lambda t, ok: t.runs(
        "inheritance", mean_richness=lambda r: 9 + r.p_copy * (2 * ok - 1)
    ),
    "level_one_immigration": lambda t, ok: t.runs("speciation", level_one_richness=5 if ok else 17),
    "level_one_speciation": lambda t, ok: t.runs("speciation", level_one_richness=17 if ok else 5),
    "variance_falls": lambda t, ok: t.runs(
        "inheritance",
        level_one_richness=lambda r: r.p_copy,
        productivity_variance=lambda r: 2 + r.p_copy * (1 - 2 * ok),
    ),
    "zeros_rise": lambda t, ok: t.runs(
        "inheritance",
        level_one_richness=lambda r: r.p_copy,
        stationary_zero_overlap=lambda r: r.p_copy * (2 * ok - 1),
    ),
    "coexistence_bound": lambda t, ok: t.runs(
        "immigration", within_bound_fraction=0.99 if ok else 0.8
    ),
    "area_logarithm": lambda t, ok: t.runs(
        "area", mean_richness=lambda r: np.log(r.area) if ok else r.area
    ),
    "area_exponent": lambda t, ok: t.runs(
        "area", mean_richness=lambda r: r.area ** (0.54 if ok else 0.25)
    ),
    "field_mean_overlap": lambda t, ok: t.runs(
        "field_overlap", mean_overlap=[0.2, 0.13, 0.1] if ok else [0.2, 0.1, 0.13]
    ),
    "field_zero_overlap": lambda t, ok: t.runs(
        "field_overlap", zero_overlap_fraction=[0.7, 0.8 if ok else 0.6, 0.7]
    ),
    "profile_peak": lambda t, ok: t.runs("profile", peak_level=1 + ok, web_length=5),
    "amplification": lambda t, ok: t.table(
        "chain", "levels", supply=1, amplification=[1, 2, 8] if ok else [1, 2, 3]
    ),
}


def linear_decline(t, ok):
    rows = (
        t["complexity"]
        .runs.query("replicate == 0")
        .drop(columns="replicate")
        .merge(pd.Series(range(400), name="replicate"), "cross")
    )
    t["complexity"].runs = rows.assign(
        outcome=outcomes(
            lambda r: r.replicate < 400 * (1.2 - 10 * r.connectance if ok else r.connectance < 0.06)
        )
    )
    return t


DOCTORS["linear_decline"] = linear_decline


@pytest.mark.parametrize("key", CLAIMS)
def test_each_verdict_flips(key, monkeypatch):
    monkeypatch.setattr(judging, "RESAMPLES", 10)
    verdicts = [
        judging.judge(CLAIMS[key], DOCTORS[key](Invented(), ok))["verdict"] for ok in (True, False)
    ]
    assert verdicts == ["reproduced", "not reproduced"]


def test_weak_evidence_is_inconclusive():
    even = Invented().runs("immigration", stationary=lambda r: r.replicate % 2 == 0)
    assert judging.judge(CLAIMS["stationary"], even)["verdict"] == "inconclusive"
    few = Invented().runs("immigration", stationary=True)
    few["immigration"].runs = few["immigration"].runs.query("replicate < 2")
    assert judging.judge(CLAIMS["stationary"], few)["verdict"] == "inconclusive"


@pytest.mark.extended
def test_a_reduced_run_of_the_papers(data, tmp_path):
    command(
        "trophos",
        "run",
        "--cores",
        "2",
        "--configfile",
        ROOT / "config/papers.yaml",
        "--config",
        "max_replicates=1",
        cwd=tmp_path,
    )
    claims = pd.read_parquet(tmp_path / "results/claims.parquet").set_index("key")
    assert list(claims.index) == list(CLAIMS) and claims.paper.value_counts().min() >= 5
    assert claims.verdict[["eight_coexist", "coachella_sparsest", "stationary"]].tolist() == [
        "reproduced",
        "not reproduced",
        "inconclusive",
    ]
    assert len(list(tmp_path.glob("results/papers/*/*.pdf"))) == 21
    assert "Not reproduced." in (tmp_path / "results/report.html").read_text(encoding="utf-8")
