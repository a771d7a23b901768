"""`trophos check` on several webs: a row for each, and a bad one does not hide the rest."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from trophos.base.errors import counted, printable
from trophos.cli.check.wording import WIDTH

HEADINGS = ("file", "species", "links", "connectance", "lack of niches", "can coexist", "warnings")


@dataclass(frozen=True)
class Entry:
    file: str
    web: str | None = None
    facts: dict[str, Any] | None = None
    error: str | None = None

    @property
    def label(self) -> str:
        return printable(self.file if self.web is None else f"{self.file} [{self.web}]")


def as_records(entries: Sequence[Entry]) -> list[dict[str, Any]]:
    """Give what `--json` prints."""
    return [
        {"file": entry.file, "web": entry.web, "error": entry.error, **(entry.facts or {})}
        for entry in entries
    ]


def as_table(entries: Sequence[Entry]) -> str:
    rows = [HEADINGS, *map(_row, entries)]
    lines = list(_aligned(rows))
    if remarks := [*_warnings(entries), *_errors(entries)]:
        lines += ["", *map(_wrapped, remarks)]
    closing = "Check one alone to see how it was read."
    if refused := sum(entry.error is not None for entry in entries):
        closing = f"{counted(refused, 'web')} of {len(entries):,} could not be read. {closing}"
    return "\n".join([*lines, "", closing])


def _row(entry: Entry) -> tuple[str, ...]:
    if (facts := entry.facts) is None:
        return entry.label, "-", "-", "-", "-", "refused", "-"
    return (
        entry.label,
        f"{facts['richness']:,}",
        f"{facts['link_count']:,}",
        f"{facts['realized_connectance']:.3g}",
        f"{facts['lack_of_niches']:,}",
        "yes" if facts["can_coexist"] else "no",
        str(len(facts["warnings"])),
    )


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        numbers = [gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True)]
        yield "  ".join([row[0] + gaps[0], *numbers])


def _warnings(entries: Sequence[Entry]) -> Iterator[str]:
    warned: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        if not entry.facts:
            continue
        for warning in entry.facts["warnings"]:
            warned[entry.file, warning].append(entry)
    read = Counter(entry.file for entry in entries if entry.facts)
    for (file, warning), those in warned.items():
        webs = ", ".join(str(entry.web) for entry in those)
        place = file if len(those) == read[file] else f"{file} [{webs}]"
        yield f"Warning: {place}: {warning}"


def _errors(entries: Sequence[Entry]) -> Iterator[str]:
    for entry in entries:
        if entry.error is None:
            continue
        said = entry.error.removeprefix(f"{entry.file}[{entry.web}]: ")
        if entry.web is not None or entry.file not in said:
            problem = said.removeprefix(f"{entry.file}: ")
            said = f"{entry.label}: {problem}"
        yield from f"error: {said}".split("\n")


def _wrapped(line: str) -> str:
    return textwrap.fill(
        printable(line),
        WIDTH,
        subsequent_indent="  ",
        break_on_hyphens=False,
        break_long_words=False,
    )
