"""A file's bytes, unpacked within the size limit, and its text in whatever encoding it has."""

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError

_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def too_large(source: object) -> InputError:
    return InputError(
        f"{source}: it holds more than {limits.FILE_BYTES // 2**20} MB, unpacked, which is the "
        "limit; save the web alone, as a list of links"
    )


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
                data = opener(io.BytesIO(data)).read(limits.FILE_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError):
                raise InputError(f"{path}: it is cut short or damaged; get a new copy") from None
            break
    if len(data) > limits.FILE_BYTES:
        raise too_large(path)
    return data


def decode(data: bytes, source: object) -> tuple[str, list[str]]:
    """Give the text, with plain line ends, and a note if its encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    notes = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise _not_text(source) from None
        text, encoding = _guess(data.removeprefix(codecs.BOM_UTF8), source)
        notes.append(f"It is not UTF-8, so it was read as {encoding}; check accents in names.")
    if "\0" in text:
        raise _not_text(source)
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def _guess(data: bytes, source: object) -> tuple[str, str]:
    """Take scattered accents for Western European: statistical guesses fail on so few letters."""
    sample = data[: 2**20]
    high = sum(byte > 127 for byte in sample)
    if high <= sum(65 <= byte <= 122 for byte in sample) / 4:
        # What is valid UTF-8 stays so, since pasting from two sources mixes the encodings.
        return data.decode("utf-8", "surrogateescape").translate(_WESTERN), "Windows-1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(data).best()
    if best is None:
        raise _not_text(source)
    return str(best), best.encoding


def _not_text(source: object) -> InputError:
    return InputError(
        f"{source}: this is neither text nor a format that Trophos reads; save it as CSV"
    )
