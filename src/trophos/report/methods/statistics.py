"""The paragraphs on what was averaged, what was left out, and what was tested."""

import re
from collections import Counter
from collections.abc import Iterator

from trophos.base.errors import counted, in_series
from trophos.report.coverage import Coverage
from trophos.report.methods.citations import Citations
from trophos.report.methods.markdown import code, escaped, value_text
from trophos.report.replicates import failed_replicates, opened
from trophos.results.cautions import worded_cautions

MOST_REASONS, MOST_READ = 5, 10_000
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
    about, parts = results.provenance, []
    if coverage.replicates > 1:
        text = "Means over a setting's replicates have 95% intervals from Student's t"
        has_shares = bool(results.summary.share_of_all.notna().any())
        parts.append(text + ", and shares the score interval of @wilson1927" * has_shares + ".")
    else:
        parts.append("With one replicate at a setting, its values have no intervals.")
    parts += [COMPARISON] * ("comparison" in results.tables) + [SENSITIVITY] * bool(
        about["sampled"]
    )
    parts = [citations.resolve(part) for part in parts]
    if baseline := about["baseline"]:
        named = in_series([f"{code(name)} = {value_text(v)}" for name, v in baseline.items()])
        alike = " at the same values of the other swept parameters" * (
            len(results.swept) > len(baseline)
        )
        parts.append(
            f"Each other setting was contrasted with the baseline, {named}{alike}, replicate by "
            "replicate, by a paired t-test and its 95% interval, without correction for the "
            "number of tests."
        )
    parts += [
        f"{code(name)} came from a search, and is only {BOUNDS[side]}."
        for name, side in about["bounds"].items()
    ]
    yield " ".join(parts)
    yield _losses(coverage)
    if notes := coverage.notes(results.summary):
        lines = "\n".join(f"- {_with_code(note)}" for note in notes)
        yield f"These means rest on only part of the replicates:\n\n{lines}"
    if cautions := [*about["advice"], *about["warnings"], *worded_cautions(about)]:
        lines = "\n".join(f"- {_with_code(caution)}" for caution in cautions[:MOST_CAUTIONS])
        more = len(cautions[MOST_CAUTIONS:])
        lines += f"\n- The report has {counted(more, 'more caution')}." * bool(more)
        yield f"The run raised these cautions, to be resolved or reported:\n\n{lines}"


def _with_code(text: str) -> str:
    """Escape a message, but keep what it sets as code."""
    parts = text.split("`")
    return "".join(code(part) if at % 2 else escaped(part) for at, part in enumerate(parts))


def _losses(coverage: Coverage) -> str:
    results = coverage.results
    count, examples = failed_replicates(results, ["reason"], MOST_READ)
    diverged = int(results.summary.query("metric == 'richness'").diverged.sum())
    total = counted(opened(results, "runs").metadata.num_rows, "replicate")
    text = "No replicate failed."
    if count:
        first: dict[str, str] = {}  # reasons that differ only in their numbers are one
        alike = (first.setdefault(re.sub(r"\d+", "", r["reason"]), r["reason"]) for r in examples)
        reasons = [
            _with_code(reason[:300]) for reason, _ in Counter(alike).most_common(MOST_REASONS)
        ]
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
