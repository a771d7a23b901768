"""What the paper claims of overlap graphs."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from trophos.papers.claim import NEGATIVE, POSITIVE, Claim, Measure
from trophos.papers.rows import Studies, runs

SIDES = "predator", "prey"
PRINTED = (0, 0.005)  # what rounding to two decimals allows


def both(rows: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Give a measure of the predator graph and of the prey graph."""
    return rows[[f"{side}_{measure}" for side in SIDES]]


def _extremes_error(values: pd.DataFrame | pd.Series, low: float, high: float) -> float:
    return float(max(abs(np.min(values.to_numpy()) - low), abs(np.max(values.to_numpy()) - high)))


def _weight_error(label: str, predators: str, prey: str) -> Measure:
    def error(rows: pd.DataFrame) -> float:
        errors = (
            _extremes_error(rows[predators], 0.04, 0.21),
            _extremes_error(rows[prey], 0.05, 0.22),
        )
        return max(errors)

    return Measure("classic_webs", error, label, exact=True)


def _lowest_connectance(web: str) -> Callable[[pd.DataFrame], float]:
    return lambda rows: float(both(rows[rows.web == web], "connectance").min(axis=None))


def _less_field(measure: str, study: str = "classic_models") -> Callable[[Studies], pd.DataFrame]:
    """Give the model webs' measure, less that of the field web that each imitates.

    The measure `excess` is clustering less connectance.
    """

    def rows(studies: Studies) -> pd.DataFrame:
        found, field = (_with_excess(runs(studies, name)) for name in (study, "classic_webs"))
        values = both(found, measure) - both(field.set_index("web").loc[found.web], measure).values
        keys = [name for name in ("point", "model", "scaled_to") if name in found]
        return found[keys].join(values.set_axis(SIDES, axis="columns"))

    return rows


def _with_excess(rows: pd.DataFrame) -> pd.DataFrame:
    excess = {
        f"{side}_excess": rows[f"{side}_clustering"] - rows[f"{side}_connectance"] for side in SIDES
    }
    return rows.assign(**excess)


def _errors(rows: pd.DataFrame, model: str | None = None) -> pd.DataFrame:
    """Give a model's mean error in each graph of each web."""
    rows = rows[rows.model == model] if model else rows
    return rows.groupby("point")[list(SIDES)].mean()


def _bias(model: str | None, sign: int = 1) -> Callable[[pd.DataFrame], float]:
    return lambda rows: sign * float(_errors(rows, model).mean(axis=None))


def _lead_of(better: str, worse: str) -> Callable[[pd.DataFrame], float]:
    def lead(rows: pd.DataFrame) -> float:
        first, second = (_errors(rows, model).abs().mean(axis=None) for model in (better, worse))
        return float(second - first)

    return lead


def _change_from_niche(measure: str, label: str = "{case}") -> Measure:
    def rows(studies: Studies) -> pd.DataFrame:
        found = runs(studies, "wider_niches")
        found = found.assign(value=both(found, measure).mean(axis=1))
        plain = found[found.case == "niche model"].set_index("replicate").value
        found = found[found.case != "niche model"]
        return found[["case", "point"]].assign(change=found.value - found.replicate.map(plain))

    return Measure(rows, lambda r: r.change.mean(), label, by=("case",))


CLAIMS = (
    Claim(
        "connectance_range",
        "Section 3.1",
        "The overlap graphs' connectance runs from 0.24 to 0.92.",
        "both extremes are within 0.005 of those",
        PRINTED,
        [
            Measure(
                "classic_webs",
                lambda r: _extremes_error(both(r, "connectance"), 0.24, 0.92),
                exact=True,
            )
        ],
        figure="overlap_graphs",
    ),
    Claim(
        "coachella_sparsest",
        "Section 3.1",
        "The lowest connectance, 0.24, is that of the Coachella Valley.",
        "the lower of its two graphs has 0.24",
        (0.235, 0.245),
        [Measure("classic_webs", _lowest_connectance("coachella"), exact=True)],
        aside=[
            Measure(
                "classic_webs",
                _lowest_connectance("chesapeake"),
                "Chesapeake Bay",
                exact=True,
                accepted=(0.235, 0.245),
            )
        ],
        figure="overlap_graphs",
        note="The web is misnamed: CDE for CPB. Chesapeake Bay's prey graph joins 51 of the 210 "
        "pairs among its 21 nodes, which is 0.243. The study `classic_webs` shows it.",
        erratum=True,
    ),
    Claim(
        "weight_range",
        "Section 3.1",
        "Mean weights run from 0.04 to 0.21 for predators, and 0.05 to 0.22 for prey.",
        "all four extremes are within 0.005 of those",
        PRINTED,
        [
            _weight_error("means over links", "predator_mean_weight", "prey_mean_weight"),
            _weight_error("means of nodes' sums", "predator_node_weight", "prey_node_weight"),
            _weight_error(
                "means over links, sides swapped", "prey_mean_weight", "predator_mean_weight"
            ),
        ],
        figure="overlap_measures",
        note="The paper defines a node's weight as the sum over its links, but its values are of "
        "the size of means over links. Our versions of the webs may differ slightly from its own.",
    ),
    Claim(
        "clustered",
        "Section 3.1",
        "The overlap graphs are highly clustered, as small worlds are.",
        "averaged over the graphs, the field's exceeds that of random webs with equal S and L",
        POSITIVE,
        [
            Measure(_less_field("clustering"), _bias("random", -1), "clustering"),
            Measure(_less_field("excess"), _bias("random", -1), "clustering less connectance"),
        ],
        figure="overlap_measures",
        note="Any overlap graph is more clustered than a random graph of its own connectance, "
        "since all who share a prey are joined. So we compare with the overlap graphs of random "
        "webs.",
    ),
    Claim(
        "niche_clustering",
        "Fig. 4a",
        "The niche model describes the clustering better than random webs do.",
        "the random model's mean absolute error less the niche model's is above 0",
        POSITIVE,
        [Measure(_less_field("clustering"), _lead_of("niche", "random"))],
        figure="overlap_measures",
    ),
    Claim(
        "niche_path_ratio",
        "Fig. 4c",
        "It also describes the path ratio better.",
        "the random model's mean absolute error less the niche model's is above 0",
        POSITIVE,
        [Measure(_less_field("path_ratio"), _lead_of("niche", "random"))],
        figure="overlap_measures",
    ),
    Claim(
        "niche_weights",
        "Fig. 4d",
        "The niche model underestimates mean weights.",
        "the field's less the model's, averaged over the graphs, is above 0",
        POSITIVE,
        [
            Measure(_less_field("mean_weight"), _bias("niche", -1), "each web's own size"),
            Measure(
                _less_field("mean_weight", "scaled_models"),
                _bias(None, -1),
                "{scaled_to} species, with each web's links per species",
                by=("scaled_to",),
            ),
            Measure(_less_field("node_weight"), _bias("niche", -1), "own size, nodes' sums"),
        ],
        figure="overlap_measures",
        note="The paper does not give the size of its model webs, and weights fall with size.",
    ),
    Claim(
        "niche_diameters",
        "Fig. 4b",
        "The niche model overestimates diameters.",
        "the model's less the field's, averaged over the graphs, is above 0",
        POSITIVE,
        [Measure(_less_field("diameter"), _bias("niche"))],
        figure="overlap_measures",
    ),
    Claim(
        "random_diameters",
        "Fig. 4b",
        "Random webs describe the diameters better than the niche model does.",
        "the niche model's mean absolute error less the random model's is above 0",
        POSITIVE,
        [Measure(_less_field("diameter"), _lead_of("random", "niche"))],
        figure="overlap_measures",
    ),
    Claim(
        "wider_diameters",
        "Conclusions",
        "Several intervals, or several axes, would bring the niche model's diameters down.",
        "at S = 50 and C = 0.1, the mean diameter less the niche model's is below 0",
        NEGATIVE,
        [_change_from_niche("diameter")],
    ),
    Claim(
        "wider_weights",
        "Section 3.1",
        "It is the single interval that keeps the niche model's weights low.",
        "at S = 50 and C = 0.1, the mean weight without it, less the niche model's, is above 0",
        POSITIVE,
        [
            _change_from_niche("mean_weight", "{case}, means over links"),
            _change_from_niche("node_weight", "{case}, means of nodes' sums"),
        ],
        note="The paper offers this as an explanation, and gives no model. Ours keep the number of "
        "links, so the same sharing is spread over more pairs.",
    ),
)
