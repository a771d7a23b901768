"""Choose the replicate that each panel of a `series` or a `web` shows."""

from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np
import pandas as pd

from trophos.report.figures.kinds.contents.naming import (
    column_words,
    conditions_note,
    spoken,
    value_words,
)
from trophos.report.figures.kinds.contents.selection import FAILED, POINT, WRECKED, Selection
from trophos.report.figures.kinds.layout.scales import Facets
from trophos.report.replicates import Key
from trophos.report.wording import at, setting


@dataclass(frozen=True)
class Shown:
    key: Key | None  # None if no replicate fits
    failed: bool = False
    diverged: bool = False


@dataclass(frozen=True)
class Panels:
    shown: list[Shown]
    titles: list[str]
    note: str

    def numbers(self, parts: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
        """Stack each panel's rows, behind what says whose they are."""
        framed = []
        for one, part in zip(self.shown, parts, strict=True):
            if one.key and len(part):
                keys = {
                    f"swept_{name}" if name in columns else name: value
                    for name, value in one.key.items()
                }
                framed.append(pd.DataFrame(keys | dict(part[columns].items())))
        return pd.concat(framed) if framed else pd.DataFrame(columns=["replicate", *columns])


def panels_of(selection: Selection) -> Panels:
    """Take the replicate that was asked for, or else the first that neither failed nor diverged."""
    chosen = selection.chosen
    rows = selection.rows
    fits = selection.wanted.copy()
    if chosen.replicate is not None:
        fits &= (rows.replicate == chosen.replicate).to_numpy()
    rows = rows.assign(fits=fits, wrecked=rows.filter(like=WRECKED).any(axis=1))
    if chosen.facet:
        rows["facet"] = selection.values(chosen.facet)
    facets = Facets.of(selection, rows)
    shown = [_first(selection, part[part.fits]) for part in facets.split(rows)]
    return Panels(shown, facets.titles, _note(selection, shown))


def _first(selection: Selection, rows: pd.DataFrame) -> Shown:
    if not len(rows):
        return Shown(None)
    rows = rows[rows[POINT] == rows[POINT].iloc[0]]
    flaws = 2 * rows[FAILED].to_numpy() + rows.wrecked.to_numpy()  # a failure is the worse
    row = rows.iloc[int(np.argmin(flaws))]
    point = selection.all_points.iloc[[row[POINT]]].astype(object)
    values: Key = next(iter(point.where(point.notna(), None).to_dict("records")), {})
    return Shown(values | {"replicate": int(row.replicate)}, bool(row[FAILED]), bool(row.wrecked))


def _note(selection: Selection, shown: list[Shown]) -> str:
    places = {_place(selection, one.key) for one in shown if one.key}
    if places == {"replicate 0"} and selection.coverage.replicates == 1:
        note = ""
    elif len(places) == 1:
        note = f"This is {min(places)}."
    else:
        each = [_place(selection, one.key) if one.key else "none" for one in shown]
        note = f"In turn, these are: {'; '.join(each)}." if places else ""
    for happening in ("failed", "diverged"):
        marked = [
            ascii_lowercase[place] for place, one in enumerate(shown) if getattr(one, happening)
        ]
        if marked:
            where = f" in {spoken(marked)}" if len(shown) > 1 else ""
            note += f" This replicate {happening}{where}."
    if any(one.key is None for one in shown):
        note += " An empty panel has no such replicate."
    return note + conditions_note(selection, selection.conditions)


def _place(selection: Selection, key: Key) -> str:
    settings = [
        f"{column_words(selection, name)} = {_exact(selection, key[name])}"
        for name in selection.results.swept
        if name != selection.chosen.facet and len(selection.offered[name].values) > 1
    ]
    return f"replicate {key['replicate']}{at(', '.join(settings))}"


def _exact(selection: Selection, value: object) -> str:
    """A number gets the digits by which `where` and `replicate` would find it."""
    return setting(value) if isinstance(value, float) else value_words(selection, [value])[0]


def absent_note(selection: Selection, names: set[str]) -> str:
    """A name under `species` may have died out or been removed, so it is no error."""
    absent = [name for name in selection.chosen.species if name not in names]
    return f" There is no {spoken(absent, 'or')} here." if absent else ""
