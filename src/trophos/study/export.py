"""`trophos export`: a study's tables, or one replicate's web, for other tools."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet

from trophos.base.errors import InputError, counted
from trophos.report.replicates import BATCH, diverged, matching, named
from trophos.results.states import links_table, species_table
from trophos.results.tables import opened
from trophos.study.stored import StoredStudy
from trophos.writers.targets import new_files
from trophos.writers.text import write_csv
from trophos.writers.webs import CHEDDAR_FILES, NamedWeb, cheddar_tables, write_graphml

FIRST_SHEETS = ("runs", "summary")
ENDINGS = {".csv": "csv", ".xlsx": "xlsx", ".graphml": "graphml"}


@dataclass(frozen=True)
class Export:
    results: StoredStudy
    out: Path
    point: int | None = None
    replicate: int | None = None
    tables: Sequence[str] = ()
    overwrite: bool = False

    def to(self, form: str) -> list[str]:
        """Write it, and give the lines that say what was written."""
        if ENDINGS.get(self.out.suffix.lower(), form) != form:
            raise InputError(f"{self.out} is no name for --to {form}; change one or the other")
        if self.tables and form in ("graphml", "cheddar"):
            raise InputError(f"--to {form} writes one web, not tables; leave --table out")
        for table in self.tables:
            if self.replicate is not None and "replicate" not in self._schema(table).names:
                raise InputError(f"{table} has no rows of single replicates; leave --replicate out")
        writers = {
            "csv": self._csv,
            "xlsx": self._xlsx,
            "graphml": self._graphml,
            "cheddar": self._cheddar,
        }
        return writers[form]()

    @property
    def _key(self) -> dict[str, Any]:
        return self.results._key(self.point or 0, self.replicate or 0)

    @property
    def _wanted(self) -> dict[str, Any]:
        """The values that a table's rows must have, where it has those columns."""
        names = [] if self.point is None else [*self.results.swept]
        if self.replicate is not None:
            names.append("replicate")
        return {name: value for name, value in self._key.items() if name in names}

    def _names(self) -> list[str]:
        return list(dict.fromkeys(self.tables or [*FIRST_SHEETS, *self.results.tables]))

    def _schema(self, table: str) -> pa.Schema:
        return parquet.read_schema(self.results.path(table)).remove_metadata()

    def _rows(self, table: str, wanted: dict[str, Any]) -> Iterator[pa.Table]:
        columns = self._schema(table).names
        wanted = {name: value for name, value in wanted.items() if name in columns}
        for batch in opened(self.results, table).iter_batches(BATCH):
            rows = pa.table(batch).replace_schema_metadata()
            yield rows.filter(matching(wanted)) if wanted else rows

    def _csv(self) -> list[str]:
        names = self._names()
        wanted = self._wanted
        paths = [self.out / f"{name}.csv" for name in names]
        if self.out.suffix.lower() == ".csv":
            if len(self.tables) > 1:
                raise InputError(f"{self.out} can hold one table; give --out a folder")
            names = names[:1]
            paths = [self.out]
        schemas = [self._schema(name) for name in names]
        formulas = []
        with new_files(paths, self.overwrite) as partials:
            for name, schema, partial in zip(names, schemas, partials, strict=True):
                formulas += write_csv(partial, schema, self._rows(name, wanted))
        return [f"Wrote {', '.join(names)} to {self.out}.", *_formula_note(formulas)]

    def _xlsx(self) -> list[str]:
        from trophos.writers.workbook import SheetRows, write_workbook

        sheets = {}
        wanted = self._wanted
        for name in self._names():
            count = parquet.read_metadata(self.results.path(name)).num_rows
            if wanted:
                count = sum(map(len, self._rows(name, wanted)))
            sheets[name] = SheetRows(self._schema(name).names, count, self._rows(name, wanted))
        with new_files([self.out], self.overwrite) as (partial,):
            write_workbook(partial, sheets)
        return [f"Wrote {', '.join(sheets)} to {self.out}."]

    def _graphml(self) -> list[str]:
        with new_files([self.out], self.overwrite) as (partial,):
            web = self._web()
            write_graphml(partial, web)
        return self._said_of(web)

    def _cheddar(self) -> list[str]:
        web = self._web()
        formulas = []
        if not len(web.links):
            raise InputError(f"{web.title} has no link, which cheddar needs; use `--to graphml`")
        with new_files([self.out / name for name in CHEDDAR_FILES], self.overwrite) as partials:
            for partial, table in zip(partials, cheddar_tables(web), strict=True):
                formulas += write_csv(partial, table.schema, [table])
        lines = self._said_of(web)
        if any(map(str.isdigit, web.species.name)):
            lines.append('Cheddar refuses numbers as names, so 0 is "species 0".')
        return lines + _formula_note(formulas)

    def _said_of(self, web: NamedWeb) -> list[str]:
        size = f"{counted(len(web.species), 'species')} and {counted(len(web.links), 'link')}"
        lines = [f"Wrote the web of {named(self._key)} to {self.out}: {size}."]
        if "outcomes" in self.results.provenance and diverged(self.results, self._key):
            lines.append("Take care: this replicate diverged, and its densities are the wreck's.")
        return lines

    def _web(self) -> NamedWeb:
        """Take the web from the kept tables, or else compute it again."""
        key = self._key
        title = f"{self.results.provenance['name']}, {named(key)}"
        if {"species", "links"} <= set(self.results.tables):
            species, links = (self._stored(table, key) for table in ("species", "links"))
        else:
            species, links = self._computed()
        if not len(species):
            reasons = self._stored("runs", key).reason.dropna()
            why = f"it failed ({reasons.iloc[0]})" if len(reasons) else "it has no species"
            raise InputError(f"{title} has no web: {why}; choose another --replicate or --point")
        return NamedWeb.of(title, species, links)

    def _stored(self, table: str, key: dict[str, Any]) -> pd.DataFrame:
        rows = pa.concat_tables([self._schema(table).empty_table(), *self._rows(table, key)])
        return pd.DataFrame(rows.drop_columns(list(key)).to_pandas())

    def _computed(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        from trophos.structure.levels import reported_levels

        made = self.results._computed(self.point or 0, self.replicate or 0)
        if made.web is None:
            return pd.DataFrame(), pd.DataFrame()
        species = species_table(made.community or made.web, reported_levels(made.web))
        return pd.DataFrame(species), pd.DataFrame(links_table(made.web))


def _formula_note(formulas: list[str]) -> list[str]:
    return [
        f"CSV cannot mark text as text, so a spreadsheet would compute {text[:40]!r} as a formula. "
        "For a spreadsheet, use `--to xlsx`."
        for text in formulas[:1]
    ]
