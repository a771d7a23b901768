"""A shard on disk: a zip file of Arrow tables, in chunks small enough to hold in memory.

The zip's directory comes last and each member has a checksum, so a cut or corrupt file cannot be
read as whole. Members are named `<chain>/<first replicate>-<one past the last>/<table>`.
"""

import json
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import atomic

AddChunk = Callable[[str, int, int, dict[str, pa.Table]], None]
Types = dict[str, dict[str, list[dict[str, str]]]]  # chain, table, each schema seen


@contextmanager
def write_shard(path: Path) -> Iterator[AddChunk]:
    """Yield a function that adds one chunk's tables. The file appears only when all are in."""
    types: Types = {}
    options = pa.ipc.IpcWriteOptions(compression=pa.Codec("zstd", 1), use_threads=False)
    with atomic(path) as partial, zipfile.ZipFile(partial, "w") as archive:

        def add(chain: str, start: int, stop: int, tables: dict[str, pa.Table]) -> None:
            for name, table in tables.items():
                sink = pa.BufferOutputStream()
                with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
                    writer.write_table(table)
                archive.writestr(f"{chain}/{start}-{stop}/{name}", sink.getvalue().to_pybytes())
                schema = {field.name: str(field.type) for field in table.schema}
                seen = types.setdefault(chain, {}).setdefault(name, [])
                if schema not in seen:
                    seen.append(schema)

        yield add
        archive.writestr("types.json", json.dumps(types))


def is_whole(path: Path) -> bool:
    """Say, without reading it all, whether a shard exists and was not cut short."""
    return zipfile.is_zipfile(path)


class Shard:
    """A shard opened for reading. One that proves damaged is removed, to be made again."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.chunks: dict[tuple[str, str], list[tuple[int, int]]] = {}
        with self._guard():
            self.archive = zipfile.ZipFile(path)
            for member in self.archive.namelist()[:-1]:
                chain, span, table = member.split("/")
                start, stop = map(int, span.split("-"))
                self.chunks.setdefault((chain, table), []).append((start, stop))

    @cached_property
    def types(self) -> Types:
        with self._guard():
            return dict(json.loads(self.archive.read("types.json")))

    def read(self, chain: str, table: str, start: int, stop: int) -> Iterator[pa.Table]:
        """Yield one table's rows for a range of replicates, chunk by chunk."""
        options = pa.ipc.IpcReadOptions(use_threads=False)
        for first, last in self.chunks.get((chain, table), []):
            if first >= stop or last <= start:
                continue
            with self._guard():
                data = self.archive.read(f"{chain}/{first}-{last}/{table}")
            chunk = pa.ipc.open_stream(data, options=options).read_all()
            if first < start or last > stop:
                low, high = np.searchsorted(chunk["replicate"].to_numpy(), [start, stop])
                chunk = chunk.slice(low, high - low)
            yield chunk

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, FileNotFoundError, EOFError, ValueError, NotImplementedError):
            self.path.unlink(missing_ok=True)
            raise InputError(
                f"{self.path}: this shard was missing or damaged. Run the same command again: "
                "it will be recomputed, and everything else is kept"
            ) from None
