"""What the paper claims of richness and biomass. "On the order of" is within a factor of 3."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from trophos.papers.claim import MOST, NEGATIVE, Claim, Measure
from trophos.papers.rows import Studies, counts_of, runs, shares_of, slope, with_levels

EARLY = 8  # species, which nearly every web of the study `branching` reaches
MIDDLE = (2, 3)


def _saturated(efficiency: float, min_decay: float = 0.01) -> Callable[[Studies], pd.DataFrame]:
    chosen = f"min_decay == {min_decay} and efficiency == {efficiency}"
    return lambda studies: with_levels(studies, "saturation").query(chosen)


def _field(studies: Studies) -> pd.DataFrame:
    return with_levels(studies, "estuaries").query("version == 'free'")


def _richest_level(rows: pd.DataFrame) -> int:
    return int(counts_of(rows).mean().idxmax())


def _richest_share(rows: pd.DataFrame) -> int:
    return int(shares_of(rows).mean().idxmax())


def with_branching(studies: Studies) -> pd.DataFrame:
    """Count each web's species with two or more consumers: in all, and when it had `EARLY`."""
    links = studies["branching"].links
    keys = ["efficiency", "replicate"]
    rows = runs(studies, "branching")
    for name, present in (("branching", links), ("early", links[links.consumer < EARLY])):
        points = (present.groupby([*keys, "resource"]).size() >= 2).groupby(keys).sum()
        rows = rows.join(points.rename(name), keys).fillna({name: 0})
    return rows[rows.richness >= EARLY]


CLAIMS = (
    Claim(
        "biomass_exceeds",
        "Fig. 3d",
        "Total biomass can far exceed the producers' capacity.",
        "its mean in saturated webs at β = 1 is at least twice the capacity",
        (2, np.inf),
        [
            Measure(
                lambda s: runs(s, "saturation").query("efficiency == 1"),
                lambda r: r.total_biomass.mean(),
            )
        ],
        figure="growth",
    ),
    Claim(
        "richness_scale",
        "Fig. 5",
        "At full efficiency, richness is on the order of 1 / α_min.",
        "mean richness times α_min is 1/3 to 3",
        (1 / 3, 3),
        [
            Measure(
                lambda s: runs(s, "saturation").query("efficiency == 1"),
                lambda r: (r.richness * r.min_decay).mean(),
            )
        ],
        figure="saturation",
    ),
    Claim(
        "low_efficiency",
        "Construction of food webs",
        "At low efficiency one nutrient supports on the order of 10 species.",
        "mean richness at β = 0.2 and α_min = 0.02 is 3.3 to 30",
        (10 / 3, 30),
        [
            Measure(
                lambda s: runs(s, "saturation").query("efficiency == 0.2 and min_decay == 0.02"),
                lambda r: r.richness.mean(),
            )
        ],
        figure="saturation",
    ),
    Claim(
        "branching_saturates",
        "Construction of food webs",
        "Webs with many branching points often saturate earlier.",
        "the slope of final richness on the amount of branching is below 0",
        NEGATIVE,
        [
            Measure(
                with_branching,
                lambda r: slope(r.early, r.richness),
                f"β = {{efficiency:g}}, branching points among the first {EARLY} species",
                by=("efficiency",),
            ),
            Measure(
                with_branching,
                lambda r: slope(r.branching / r.richness, r.richness),
                "β = {efficiency:g}, their share in the final web",
                by=("efficiency",),
            ),
        ],
        note="The paper does not say how it measured branching. At β = 1 exactly, every web "
        "saturates at the same richness, so nothing can be earlier there. We added β = 0.99 after "
        "the first run.",
    ),
    Claim(
        "richest_level",
        "Fig. 4a",
        "Model webs are richest at level 2 or 3.",
        "the level with the highest mean richness, at β = 1 and α_min = 0.01, is 2 or 3",
        MIDDLE,
        [Measure(_saturated(1), _richest_level)],
        figure="richness_by_level",
    ),
    Claim(
        "richest_level_low",
        "Fig. 4b",
        "So are those at low efficiency.",
        "the level with the highest mean richness, at β = 0.2 and α_min = 0.01, is 2 or 3",
        MIDDLE,
        [Measure(_saturated(0.2), _richest_level)],
        figure="richness_by_level",
    ),
    Claim(
        "richest_level_coarse",
        "Species richness in model and field data",
        "The distributions are very similar at α_min = 0.02.",
        "the level with the highest mean richness is again 2 or 3",
        MIDDLE,
        [
            Measure(_saturated(efficiency, 0.02), _richest_level, f"β = {efficiency}")
            for efficiency in (1, 0.2)
        ],
    ),
    Claim(
        "five_levels",
        "Discussion",
        "Webs with five levels arise easily.",
        "at β = 1 and α_min = 0.01, more than half reach level 5",
        MOST,
        [Measure(_saturated(1), lambda r: (r[5] > 0).mean())],
        figure="richness_by_level",
    ),
    Claim(
        "field_richest_level",
        "Fig. 4c",
        "Overall, the field webs are also richest at level 2 or 3.",
        "the mean share of species, over the seven free-living webs, peaks at level 2 or 3",
        MIDDLE,
        [Measure(_field, _richest_share, exact=True)],
        aside=[Measure(_field, _richest_share, "{web}", ("web",), exact=True, accepted=MIDDLE)],
        figure="richness_by_level",
    ),
)
