"""What `trophos check` is asked to read, and how it prepares each web."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from trophos.base.errors import InputError
from trophos.base.kernels.compiled import interpreted
from trophos.base.types import Nutrients, Role
from trophos.cli.check.diagnosis import Diagnosis, diagnose
from trophos.cli.check.overview import Entry
from trophos.generators.additions import with_two_way_share
from trophos.readers.choice import EVERY_WEB
from trophos.readers.web import CATALOG_PREFIX, Reading, chosen_from, opened, read
from trophos.structure.merging import merged

CATALOG_SYMMETRIC = 0.2
INTERPRETED_MERGE_LINKS = 10**6


@dataclass(frozen=True)
class Inspection:
    """The command's options."""

    first: Role | None = None
    sheet: str | None = None
    columns: list[str] | None = None
    species_table: Path | None = None
    web: str | None = None
    encoding: str | None = None
    merge: bool = False
    nutrients: Nutrients = "own"
    symmetric: float | None = None

    def diagnosis(self, file: str) -> Diagnosis:
        return diagnose(self._prepared(file, self._reading(file)), self.nutrients)

    def entries(self, files: Sequence[str], in_full: bool) -> Iterator[Entry]:
        """Diagnose each web of each file, and keep going after a refusal."""
        for file in files:
            try:
                readers = self._readers(file)
            except InputError as error:
                yield Entry(file, error=str(error))
                continue
            for name, reader in readers.items():
                try:
                    found = diagnose(self._prepared(file, reader()), self.nutrients, in_full)
                    yield Entry(file, name, found.facts)
                except InputError as error:
                    yield Entry(file, name, error=str(error))

    def _readers(self, file: str) -> dict[str | None, Callable[[], Reading]]:
        if self.web != EVERY_WEB or file.startswith(CATALOG_PREFIX):
            return {self.web: partial(self._reading, file)}
        webs = opened(file, self.sheet, self.columns, self.encoding)
        names: list[str | None] = [*webs.named] or [None]
        options = self.first, self.species_table, self.encoding
        return {name: partial(chosen_from, webs, name, *options) for name in names}

    def _reading(self, file: str) -> Reading:
        return read(
            file,
            first=self.first,
            sheet=self.sheet,
            columns=self.columns,
            species_table=self.species_table,
            web=self.web,
            encoding=self.encoding,
        )

    def _prepared(self, file: str, reading: Reading) -> Reading:
        web = reading.web
        notes = list(reading.notes)
        if web.kinds is not None:
            usual = CATALOG_SYMMETRIC if file.startswith(CATALOG_PREFIX) else 0.0
            share = usual if self.symmetric is None else self.symmetric
            web = with_two_way_share(web, np.random.default_rng(0), share)
            notes.append(
                f"Made {share:.0%} of the one-way concomitant links two-way (--symmetric)."
            )
        if self.merge:
            with interpreted(web.link_count < INTERPRETED_MERGE_LINKS):
                web = merged(web)
            taxa = reading.web.richness
            notes.append(f"Merged {taxa:,} taxa into {web.richness:,} trophic species.")
        return replace(reading, web=web, notes=tuple(notes))
