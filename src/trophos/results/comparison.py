"""An observed web against its null models (Williams and Martinez 2000)."""

from collections.abc import Sequence
from typing import Any

from trophos.results.columns import Column

COMPARISON = (
    Column("metric", str, "as in `summary`"),
    Column("observed", float, "the observed web's value"),
    Column("model_mean", float, "the mean over the model's webs"),
    Column("model_sd", float, "their standard deviation"),
    Column("n", int, "the model's webs in which the metric is defined"),
    Column("z_score", float, "(observed − model mean) / model sd; null where the sd is 0"),
)


def compare(summary: Sequence[dict[str, Any]], swept: Sequence[str], model: str) -> list[dict]:
    """Give each metric's standardised distance from each model. `model` is the swept column."""

    def place(row: dict[str, Any]) -> tuple[Any, ...]:
        return (row["metric"], *(row[name] for name in swept if name != model))

    observed = {place(row): row["mean"] for row in summary if row[model] == "observed"}
    rows = []
    for row in summary:
        if row[model] != "observed":
            value, mean, sd = observed[place(row)], row["mean"], row["sd"]
            distance = (value - mean) / sd if sd and value is not None else None
            found = {"observed": value, "model_mean": mean, "model_sd": sd, "z_score": distance}
            rows.append({name: row[name] for name in (*swept, "metric", "n")} | found)
    return rows
