"""The paragraphs on a study's design: its replicates, cases, sweep, sample and pairing."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from trophos.base.errors import counted, in_series
from trophos.report.coverage import Coverage
from trophos.report.methods.citations import Citations
from trophos.report.methods.markdown import code, value_text
from trophos.results.columns import CASE

MOST_LISTED = 200  # values or cases
FEWEST_SPACED = 9  # evenly spaced values, from which only their ends are given
STAGES = ("generate", "simulate", "check")
SAMPLES = {
    "latin_hypercube": "a Latin hypercube [@mckay1979]",
    "sobol": "a scrambled Sobol sequence [@sobol1967]",
}


def design_paragraphs(coverage: Coverage, citations: Citations) -> Iterator[str]:
    about = coverage.results.provenance
    replicates = coverage.replicates
    size = f"We ran {counted(replicates, 'replicate')}"
    if (points := about["points"]) > 1:
        size += f" at each of {points:,} settings, {replicates * points:,} in all"
    parts = [f"{size}.", _sweep(coverage), _sample(about, citations), _draws(about)]
    yield " ".join(filter(None, parts))
    if cases := about["cases"]:
        lines = [f"- {code(name)}: {_changes(cases[name])}" for name in list(cases)[:MOST_LISTED]]
        if more := len(cases) - len(lines):
            lines.append(f"- and {counted(more, 'more case')}, which the study file gives")
        yield "The cases were these departures from the common settings:\n\n" + "\n".join(lines)


def _changes(changes: Mapping[str, Any]) -> str:
    parts = [
        f"the steps of {key} were {_steps(value)}"
        if key in STAGES
        else f"{code(key)} = {value_text(value)}"
        for key, value in changes.items()
    ]
    return "; ".join(parts) or "none"


def _steps(written: Any) -> str:
    """Their parameters stand with the steps."""
    listed = written if isinstance(written, list) else [written]
    names = [next(iter(step)) if isinstance(step, dict) else step for step in listed if step]
    return in_series([code(name) for name in names]) or "left out"


def _sweep(coverage: Coverage) -> str:
    results = coverage.results
    parts = []
    for name in results.swept:
        values = results.summary[name].drop_duplicates()
        if name == CASE.name and results.provenance["cases"]:
            parts.append(counted(len(values), "case"))
        elif name not in results.provenance["sampled"]:
            listed = values.astype(object).where(values.notna(), None).tolist()
            parts.append(f"{code(name)} = {_values(listed)}")
    if not parts:
        return ""
    if len(parts) == 1:
        return f"The settings were {parts[0]}."
    return f"The settings were all combinations of {'; '.join(parts[:-1])}; and {parts[-1]}."


def _values(values: list[Any]) -> str:
    if len(values) >= FEWEST_SPACED and all(type(value) in (int, float) for value in values):
        ends = f"{len(values):,} values from {value_text(values[0])} to {value_text(values[-1])}"
        if _is_even(np.array(values)):
            return f"{ends}, evenly spaced"
        if min(values) > 0 and _is_even(np.log(values)):
            return f"{ends}, evenly spaced on a log scale"
    words = [value_text(value) for value in values[:MOST_LISTED]]
    if more := len(values) - len(words):
        words.append(f"{more:,} more, which summary.parquet lists")
    return in_series(words)


def _is_even(values: np.ndarray) -> bool:
    return bool(np.allclose(np.diff(values), values[1] - values[0], rtol=1e-9, atol=0))


def _sample(about: Mapping[str, Any], citations: Citations) -> str:
    if not about["sampled"]:
        return ""
    sample = about["study"]["sample"]
    ranges = [_range(name, ends) for name, ends in sample["ranges"].items()]
    method = citations.resolve(SAMPLES[sample.get("method", "latin_hypercube")])
    lead = "Each was crossed with" if len(about["swept"]) > len(ranges) else "The settings were"
    return f"{lead} {int(sample['size']):,} points of {method}, over {in_series(ranges)}."


def _range(name: str, ends: Mapping[str, Any]) -> str:
    words = f"{code(name)} from {value_text(ends['from'])} to {value_text(ends['to'])}"
    return f"{words} (on a log scale)" if ends.get("scale") == "log" else words


def _draws(about: Mapping[str, Any]) -> str:
    if about["points"] == 1 or not about["draws"]:
        return ""
    if about["paired"]:
        return (
            "The design was paired: within a replicate, each step drew from the same random "
            "stream at every setting that used it."
        )
    return (
        "The design was not paired. Still, within a replicate, settings shared a step's random "
        "stream if they agreed in that step and in those before it, apart from their input files "
        "and the parameters that govern only output, accuracy or effort."
    )
