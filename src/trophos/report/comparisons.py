"""The `comparison` table, split by observed web, with what each of its rows leaves out."""

from dataclasses import dataclass

import pandas as pd

from trophos.report.coverage import Coverage
from trophos.report.replicates import by_setting
from trophos.report.wording import point

MOST_WEBS = 60  # that get a figure and a table of their own
EFFORT = "draws"  # a column of every null model, but no measure of a web
FROM_SUMMARY = ["min", "max", "failed", "diverged", "undefined"]


@dataclass(frozen=True)
class Compared:
    """One observed web. Its `rows` have the column `model`, whatever the sweep calls it."""

    values: dict[str, object]  # of the other swept parameters
    rows: pd.DataFrame
    observed: pd.DataFrame  # its own rows of the summary
    cautions: list[str]

    @property
    def where(self) -> str:
        return point(self.values)

    @property
    def varying(self) -> list[str]:
        """The metrics in which the observed web differs from replicate to replicate."""
        return list(self.observed.metric[self.observed.sd > 0])


def compared_webs(coverage: Coverage) -> list[Compared]:
    results = coverage.results
    model = results.provenance["null_model"]
    keys = [*results.swept, "metric"]
    others = [name for name in results.swept if name != model]
    rows = results.comparison.merge(results.summary[[*keys, *FROM_SUMMARY]])
    rows["left_out"] = coverage.replicates - rows.n
    both = pd.concat([rows, results.summary[results.summary[model] == "observed"]])
    webs = []
    for values, part in by_setting(both, others):
        is_observed = part[model] == "observed"
        if not is_observed.all():
            models = part[~is_observed].assign(model=lambda found: found[model])
            ends = part[is_observed].set_index("metric")[["min", "max"]].add_prefix("observed_")
            models = models.join(ends, on="metric")
            cautions = _cautions(coverage, values)
            webs.append(Compared(values, models, part[is_observed], cautions))
    return webs


def _cautions(coverage: Coverage, values: dict[str, object]) -> list[str]:
    """Give the cautions that concern the sweep points with some values."""
    return [
        caution["text"]
        for caution in coverage.results.provenance["cautions"]
        if point({name: caution["where"].get(name, values[name]) for name in values})
        == point(values)
    ]


def model_notes(web: Compared, coverage: Coverage) -> list[str]:
    """Say which webs each model's numbers leave out, and where the observed web has no value."""
    observed = web.observed[web.observed.metric != EFFORT]  # it is never drawn
    notes = [f"Observed web, {note}" for note in coverage.notes(observed)]
    for model, rows in web.rows.groupby("model", sort=False):
        notes += [f"The {model} model, {note}" for note in coverage.notes(rows)]
    return notes
