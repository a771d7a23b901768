"""`trophos check` on several webs: a row for each, and a bad one does not hide the rest."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len

from trophos.base.errors import counted, printable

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
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = [_aligned(row, widths) for row in rows]
    if remarks := list(_remarks(entries)):
        lines += ["", *remarks]
    refused = sum(entry.error is not None for entry in entries)
    closing = f"{counted(refused, 'web')} of {len(entries):,} could not be read. " * bool(refused)
    return "\n".join([*lines, "", f"{closing}Check one alone to see how it was read."])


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


def _aligned(row: Sequence[str], widths: Sequence[int]) -> str:
    gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
    numbers = [gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True)]
    return "  ".join([row[0] + gaps[0], *numbers])


def _remarks(entries: Sequence[Entry]) -> Iterator[str]:
    warned: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        for warning in entry.facts["warnings"] if entry.facts else ():
            warned[entry.file, warning].append(entry)
    read = Counter(entry.file for entry in entries if entry.facts)
    for (file, warning), those in warned.items():
        webs = ", ".join(str(entry.web) for entry in those)
        place = file if len(those) == read[file] else f"{file} [{webs}]"
        yield _wrapped(f"Warning: {place}: {warning}")
    for entry in entries:
        if entry.error is not None:
            said = entry.error.removeprefix(f"{entry.file}[{entry.web}]: ")
            named = f"{entry.label}: " * (entry.web is not None or entry.file not in said)
            said = said.removeprefix(f"{entry.file}: ") if named else said
            yield from map(_wrapped, f"error: {named}{said}".split("\n"))


def _wrapped(line: str) -> str:
    return textwrap.fill(
        printable(line), 100, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )
