"""The paragraphs on what was averaged, what was left out, and what was tested."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from trophos.base.errors import counted, in_series
from trophos.report.coverage import Coverage
from trophos.report.methods.citations import Citations
from trophos.report.methods.markdown import code, escaped, value_text
from trophos.report.replicates import failed_replicates
from trophos.results.cautions import worded_cautions
from trophos.results.tables import opened

MOST_REASONS = 5
MOST_READ = 10_000
LONGEST_REASON = 300  # letters
MOST_CAUTIONS = 8
BOUNDS = {"upper": "an upper bound", "lower": "a lower bound"}
COMPARISON = (
    "An observed value was compared with n webs of each null model by its z-score, and by the "
    "two-sided p-value min(1, 2 (k + 1) / (n + 1)), where k of those webs lay at or beyond it on "
    "its rarer side. P-values were not corrected for the number of metrics."
)
SENSITIVITY = (
    "Sensitivity was measured by the partial rank correlation [@marino2008] between each sampled "
    "parameter and a metric's means over the points of the sample."
)


def statistics_paragraphs(coverage: Coverage, citations: Citations) -> Iterator[str]:
    results = coverage.results
    about = results.provenance
    yield " ".join(_procedures(coverage, citations))
    yield _losses(coverage)
    if notes := coverage.notes(results.summary):
        lines = "\n".join(f"- {_with_code(note)}" for note in notes)
        yield f"These means rest on only part of the replicates:\n\n{lines}"
    if cautions := [*about["advice"], *about["warnings"], *worded_cautions(about)]:
        lines = "\n".join(f"- {_with_code(caution)}" for caution in cautions[:MOST_CAUTIONS])
        if more := len(cautions[MOST_CAUTIONS:]):
            lines += f"\n- The report has {counted(more, 'more caution')}."
        yield f"The run raised these cautions, to be resolved or reported:\n\n{lines}"


def _procedures(coverage: Coverage, citations: Citations) -> Iterator[str]:
    results = coverage.results
    about = results.provenance
    yield citations.resolve(_intervals(coverage))
    if "comparison" in results.tables:
        yield COMPARISON
    if about["sampled"]:
        yield citations.resolve(SENSITIVITY)
    if about["baseline"]:
        yield _contrasts(about["baseline"], results.swept)
    for name, side in about["bounds"].items():
        yield f"{code(name)} came from a search, and is only {BOUNDS[side]}."


def _intervals(coverage: Coverage) -> str:
    if coverage.replicates == 1:
        return "With one replicate at a setting, its values have no intervals."
    text = "Means over a setting's replicates have 95% intervals from Student's t"
    if coverage.results.summary.share_of_all.notna().any():
        text += ", and shares the score interval of @wilson1927"
    return f"{text}."


def _contrasts(baseline: Mapping[str, Any], swept: Sequence[str]) -> str:
    named = in_series([f"{code(name)} = {value_text(value)}" for name, value in baseline.items()])
    if len(swept) > len(baseline):
        named += " at the same values of the other swept parameters"
    return (
        f"Each other setting was contrasted with the baseline, {named}, replicate by replicate, "
        "by a paired t-test and its 95% interval, without correction for the number of tests."
    )


def _with_code(text: str) -> str:
    """Escape a message, but keep what it sets as code."""
    parts = text.split("`")
    return "".join(code(part) if at % 2 else escaped(part) for at, part in enumerate(parts))


def _commonest(reasons: list[str]) -> list[str]:
    """Reasons that differ only in their numbers are one, and the first stands for them."""
    first: dict[str, str] = {}
    alike = Counter(first.setdefault(re.sub(r"\d+", "", reason), reason) for reason in reasons)
    return [reason for reason, _ in alike.most_common(MOST_REASONS)]


def _losses(coverage: Coverage) -> str:
    results = coverage.results
    count, examples = failed_replicates(results, ["reason"], MOST_READ)
    diverged = int(results.summary.query("metric == 'richness'").diverged.sum())
    total = counted(opened(results, "runs").metadata.num_rows, "replicate")
    text = "No replicate failed."
    if count:
        commonest = _commonest([example["reason"] for example in examples])
        reasons = [_with_code(reason[:LONGEST_REASON]) for reason in commonest]
        text = (
            f"Of {total}, {count:,} failed. They were not replaced, and were left out of the "
            f"means. The reasons were such as: {'; '.join(reasons)}."
        )
    if diverged:
        text += (
            f" In {diverged:,} of {total} the densities diverged. Those were left out of the "
            "means of all that was measured afterwards."
        )
    return text
