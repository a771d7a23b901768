"""Stored results, with what it takes to compute one of their replicates again."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trophos.base.errors import InputError, listing, unknown
from trophos.base.files import file_digest
from trophos.results import tables
from trophos.results.tables import Results
from trophos.study.running.plan import Store

if TYPE_CHECKING:
    from trophos.study.model import Point, Study
    from trophos.study.running.replicate import Replicate


def load(path: str | Path) -> "StoredStudy":
    """Open a study's results, given its folder, such as `results/richness`."""
    opened = tables.load(path)
    return StoredStudy(opened.folder, opened.provenance)


class StoredStudy(Results):
    """One study's tables, each a pandas DataFrame: `results.runs`."""

    def replicate(self, replicate: int = 0, /, **values: Any) -> "Replicate":
        """Compute a replicate again, as `trophos.run` would give it.

        `values` choose the sweep point: `results.replicate(7, efficiency=0.6)`, or by its number,
        `point=2`. It warns if the stored row is another, as after a release that corrects a result.
        """
        replicate = values.pop("replicate", replicate)
        if set(values) == {"point"} and "point" not in self.swept:
            return self._computed(values["point"], replicate)
        return self._computed(self._point_with(values), replicate)

    def _computed(self, place: int, replicate: Any) -> "Replicate":
        from trophos.study.running.rerun import rerun

        key = self._key(place, replicate)
        found = rerun(
            self._study, self._planned(place), key["replicate"], Store(self.folder.parent)
        )
        self._warn_if_other(key, found.columns)
        return found

    @cached_property
    def _points(self) -> list[dict[str, Any]]:
        return tables.swept_values(self)

    def _key(self, place: int, replicate: Any) -> dict[str, Any]:
        """Give what picks out a replicate's rows, if the study has it."""
        count = self.provenance["study"]["replicates"]
        if place not in range(len(self._points)):
            raise InputError(
                f"{self.folder}: there is no point {place}; choose 0 to {len(self._points) - 1}"
            )
        if isinstance(replicate, bool | str) or replicate not in range(count):
            raise InputError(
                f"{self.folder}: there is no replicate {replicate!r}; choose 0 to {count - 1}"
            )
        return self._points[place] | {"replicate": int(replicate)}

    def _point_with(self, values: Mapping[str, Any]) -> int:
        from trophos.study.design.figures import swept_match

        places = list(range(len(self._points)))
        for name, given in values.items():
            if name not in self.swept:
                raise InputError(f"{self.folder}: {unknown('swept column', name, self.swept)}")
            there = self._among(name, places)
            plain = given.tolist() if hasattr(given, "tolist") else given
            if isinstance(plain, Path):
                plain = str(plain)
            is_nan = plain != plain  # as pandas shows a null
            match = swept_match(None if is_nan else plain, there)
            if not match:
                raise InputError(
                    f"{self.folder}: no point has {name} = {plain!r}; choose from "
                    f"{listing(there, 20)}"
                )
            places = [place for place in places if self._points[place][name] == match[0]]
        if len(places) > 1:
            name = next(name for name in self.swept if len(self._among(name, places)) > 1)
            raise InputError(
                f"{self.folder}: {len(places):,} points fit; also give `{name}`, as one of "
                f"{listing(self._among(name, places), 20)}"
            )
        return places[0]

    def _among(self, name: str, places: list[int]) -> list[Any]:
        return list(dict.fromkeys(self._points[place][name] for place in places))

    @cached_property
    def _study(self) -> "Study":
        from trophos.report.study_text import recorded_study_file
        from trophos.study.reading.config import validate_config
        from trophos.study.reading.source import located

        written = located(recorded_study_file([self]), f"the study stored in {self.folder}")
        config = validate_config(written, input_folder(self) / "study.yaml", {})
        return config.studies[self.provenance["name"]]

    def _planned(self, place: int) -> "Point":
        """A pattern may match more files by now, and a stored study has no absolute paths."""
        points = self._study.points
        same = [point for point in points if point.values == self._points[place]]
        if not same and len(points) != len(self._points):
            raise InputError(
                f"{self.folder}: a pattern now matches other files than when this was run; "
                "run the workflow again"
            )
        return same[0] if same else points[place]

    def _warn_if_other(self, key: dict[str, Any], columns: Mapping[str, Any]) -> None:
        from trophos.report.replicates import rows_of
        from trophos.results.agreement import differing

        stored = rows_of(self, "runs", key)
        shared = [name for name in columns if name in stored and name not in (*key, "reason")]
        other = [name for name in shared if differing(stored[name], [columns[name]]).real.any()]
        if other:
            warnings.warn(
                f"replicate {key['replicate']} now differs from its row in {listing(other)}. That "
                f"was stored by Trophos {self.provenance['versions']['trophos']}; see what has "
                "been corrected since in docs/upgrading.md, or run the workflow again",
                stacklevel=4,
            )


def study_files(results: Results) -> Iterator[Path]:
    """Yield where the study file was at the last run: as seen from the results, and absolutely."""
    store = Store(results.folder.absolute().parent)
    with suppress(OSError, ValueError, TypeError):
        for place in json.loads(store.origin_file(results.folder.name).read_text("utf-8")):
            yield Path(os.path.normpath(store.root / place))


def input_folder(results: Results) -> Path:
    """Find the folder from which the study's paths lead to the very files that it was run on."""
    home = results.folder.absolute().parents[1]
    folders = [file.parent for file in study_files(results)]
    folders += [home, home / "config", *sorted(home.glob("study*/")), Path.cwd()]
    files: dict[str, str] = results.provenance["files"]
    changed = None
    for folder in dict.fromkeys(folders):
        if all((folder / file).exists() for file in files):
            other = [file for file, digest in files.items() if file_digest(folder / file) != digest]
            if not other:
                return folder
            changed = changed or folder / other[0]
    if changed:
        raise InputError(
            f"{changed} has changed since {results.folder} was computed from it; restore it, or "
            "run the workflow again"
        )
    lacking = next(file for file in files if not (folders[0] / file).exists())
    raise InputError(
        f"{results.folder} was computed from {lacking}, which is not in {folders[0]}; put it "
        "back, or work from the folder that holds the study file"
    )
