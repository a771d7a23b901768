"""A file's bytes, unpacked within the size limit."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from trophos.base import limits
from trophos.base.errors import InputError

PIECE_BYTES = 2**20
_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}


def too_large(source: object) -> InputError:
    return InputError(
        f"{source}: it holds more than {limits.FILE_BYTES // 2**20} MB, unpacked, which is the "
        "limit; save the web alone, as a list of links"
    )


def _unpacked(file: IO[bytes]) -> bytes:
    """Read until just past the limit. Asked for all that at once, Python would reserve as much."""
    whole = io.BytesIO()
    while whole.tell() <= limits.FILE_BYTES and (piece := file.read(PIECE_BYTES)):
        whole.write(piece)
    return whole.getvalue()


def read_bytes(path: Path) -> bytes:
    """Read a file, unpacking it if it is compressed."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not an ordinary file; save the data to one")
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large(path)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}); check the path") from None
    for magic, opener in _PACKED.items():
        if data.startswith(magic):
            try:
                data = _unpacked(opener(io.BytesIO(data)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(f"{path}: it is cut short or damaged; get a new copy") from None
            break
    if len(data) > limits.FILE_BYTES:
        raise too_large(path)
    return data
