"""The claims of Haerter, Mitarai and Sneppen 2017.

"On the order of" is read as within a factor of 3.
"""

import json

import numpy as np
import pandas as pd

from trophos.papers.claim import ALL, MOST, Claim, Studies, level_counts, runs, with_levels


def _richest_webs(studies: Studies) -> pd.DataFrame:
    return with_levels(studies, "saturation").query("min_decay == 0.01 and efficiency == 1")


def _all_trees(studies: Studies) -> pd.DataFrame:
    return pd.concat([runs(studies, name).query("feasible") for name in ("growth", "two_grazers")])


def _second_species(rows: pd.DataFrame) -> float:
    first, second = np.array([json.loads(rates) for rates in rows["sequential_addition.decay"]]).T
    return float(((second - first < 1) == (rows.survivors == 2)).mean())


def _formula_error(rows: pd.DataFrame) -> float:
    formula = rows.total_biomass * (1 + np.log(rows.diversity / rows.total_biomass))
    return float((rows.lyapunov_value / formula - 1).abs().max())


def _lowest_share(rows: pd.DataFrame, strength: float, stable: bool) -> float:
    good = rows.feasible & ~(stable & (rows.stability == "unstable"))
    return float(good[rows.strength <= strength].groupby(rows.point).mean().min())


CLAIMS = (
    Claim(
        "always_feasible",
        "Construction of food webs",
        "The procedure keeps every web feasible at every size.",
        "the share of feasible webs is 1",
        ALL,
        "growth",
        lambda r: r.feasible.mean(),
    ),
    Claim(
        "weights_exist",
        "Eq. 4",
        "Weights for the Lyapunov function exist in every tree.",
        "the share with a certificate is 1",
        ALL,
        "growth",
        lambda r: r.lyapunov_certificate.mean(),
    ),
    Claim(
        "always_stable",
        "Conditions for stability",
        "V falls strictly, so every feasible tree returns to its equilibrium.",
        "none is neutral or unstable, among the assembled trees and one with two equal grazers",
        (0, 0),
        _all_trees,
        lambda r: (r.stability != "stable").sum(),
        exact=True,
    ),
    Claim(
        "lyapunov_formula",
        "Conditions for stability",
        "At equilibrium, V depends only on total biomass and diversity.",
        "the printed formula's largest relative error is below 1e-9",
        (0, 1e-9),
        "growth",
        _formula_error,
        exact=True,
    ),
    Claim(
        "second_species",
        "Construction of food webs",
        "A grazer can join a producer when α₂/β − α₁/k < 1.",
        "the share of cases that this predicts is 1",
        ALL,
        "second_species",
        _second_species,
        exact=True,
    ),
    Claim(
        "richness_scale",
        "Fig. 5",
        "At full efficiency, richness is on the order of 1 / α_min.",
        "mean richness times α_min is 1/3 to 3",
        (1 / 3, 3),
        "saturation",
        lambda r: (r.richness * r.min_decay)[r.efficiency == 1].mean(),
    ),
    Claim(
        "low_efficiency",
        "Construction of food webs",
        "At low efficiency one nutrient supports on the order of 10 species.",
        "mean richness at β = 0.2 and α_min = 0.02 is 3.3 to 30",
        (10 / 3, 30),
        "saturation",
        lambda r: r.richness[(r.efficiency == 0.2) & (r.min_decay == 0.02)].mean(),
    ),
    Claim(
        "biomass_exceeds",
        "Fig. 3d",
        "Total biomass can far exceed the producers' capacity.",
        "its mean in saturated webs at β = 1 is at least twice the capacity",
        (2, np.inf),
        "saturation",
        lambda r: r.total_biomass[r.efficiency == 1].mean(),
    ),
    Claim(
        "richest_level",
        "Fig. 4a",
        "Model webs are richest at level 2 or 3.",
        "the level with the highest mean richness, at β = 1 and α_min = 0.01, is 2 or 3",
        (2, 3),
        _richest_webs,
        lambda r: level_counts(r).mean().idxmax(),
    ),
    Claim(
        "five_levels",
        "Discussion",
        "Webs with five levels arise easily.",
        "more than half of those webs reach level 5",
        MOST,
        _richest_webs,
        lambda r: (r[5] > 0).mean(),
    ),
    Claim(
        "field_richest_level",
        "Fig. 4c",
        "The field webs, too, are richest at level 2 or 3.",
        "the share of the seven free-living webs that are is 1",
        ALL,
        lambda s: with_levels(s, "estuaries").query("version == 'free'"),
        lambda r: level_counts(r).idxmax(axis=1).isin([2, 3]).mean(),
        exact=True,
    ),
    Claim(
        "weak_links_feasible",
        "The effect of additional weak links",
        "Links weaker than α_min, between all species, usually leave a web feasible.",
        "more than half stay feasible in every such setting",
        MOST,
        "weak_links",
        lambda r: _lowest_share(r, 0.02, stable=False),
    ),
    Claim(
        "weak_links_stable",
        "The effect of additional weak links",
        "With weak links, webs of any connectivity can be sustainable.",
        "more than half are feasible and not unstable in every setting up to α_min / 10",
        MOST,
        "weak_links",
        lambda r: _lowest_share(r, 0.002, stable=True),
    ),
)
