"""Columns of numbers that wait on disk once they are long, and come back one at a time."""

import tempfile
import weakref
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from trophos.base.types import Floats

MOST_IN_MEMORY = 4_000_000  # numbers, over all columns


class _OnDisk(NamedTuple):
    offset: int
    size: int


class Spool(Mapping[str, Floats]):
    """Each look-up gives a new array, which the caller may overwrite.

    The file has no name, so it vanishes however the process ends. `folder` should be on a real
    disk: the usual one for temporary files is often memory.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self.parts: dict[str, list[Floats | _OnDisk]] = {}
        self.in_memory = 0

    def append(self, name: str, values: Floats) -> None:
        values = np.ascontiguousarray(values, dtype=float)
        parts = self.parts.setdefault(name, [])
        if self.in_memory + len(values) <= MOST_IN_MEMORY:
            self.in_memory += len(values)
            parts.append(values)
        else:
            parts.append(_OnDisk(self._file.seek(0, 2), len(values)))
            self._file.write(values.data)

    def __getitem__(self, name: str) -> Floats:
        parts = self.parts[name]
        column = np.empty(sum(part.size for part in parts))
        start = 0
        for part in parts:
            place = column[start : start + part.size]
            if isinstance(part, _OnDisk):
                self._file.seek(part.offset)
                place[:] = np.frombuffer(self._file.read(place.nbytes))
            else:
                place[:] = part
            start += part.size
        return column

    def __contains__(self, name: object) -> bool:
        return name in self.parts

    def __iter__(self) -> Iterator[str]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile(dir=self.folder)  # noqa: SIM115 - closed with its spool
        weakref.finalize(self, file.close)
        return file
