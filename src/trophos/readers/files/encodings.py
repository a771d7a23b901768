"""A file's text, in whatever encoding it has."""

import codecs
import re
from typing import NamedTuple

from trophos.base.errors import InputError, printable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*\sencoding=["']([\w.-]+)["']""")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,12}[\x80-\xff][A-Za-z\x80-\xff]{0,23}")
_COMMON = ("cp1252", "cp1250", "mac_roman", "cp1251", "gbk", "cp932", "cp949")
_SAMPLE_BYTES = 2**20
_MOST_ACCENTS = 0.25  # for each plain letter, in a Western European text
_AS_WESTERN = "trophos-western"


class Text(NamedTuple):
    text: str  # with plain line ends
    warnings: list[str]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WESTERN, _as_western)


def require_encoding(name: str) -> None:
    """Refuse a name that is no encoding of text."""
    try:
        "a".encode(name)
    except (LookupError, ValueError, TypeError):
        raise InputError(
            f"encoding is {name!r}, which is not known; use a name such as utf-8, "
            f"{', '.join(_COMMON)}"
        ) from None


def is_unicode(data: bytes) -> bool:
    """Say whether a file is surely UTF-8, or starts with the mark of a wider Unicode."""
    return data.startswith(tuple(mark for mark, _ in _MARKS)) or _as(data, "utf-8") is not None


def decode(data: bytes, source: object, encoding: str | None = None) -> Text:
    """Give the text. A byte-order mark settles its encoding; next comes the user's word."""
    found = _decoded(data, source, encoding)
    if found is None or "\0" in found.text:
        raise InputError(
            f"{source}: this is neither text nor a format that Trophos reads; save it as CSV"
        )
    return Text(found.text.replace("\r\n", "\n").replace("\r", "\n"), found.warnings)


def _decoded(data: bytes, source: object, encoding: str | None) -> Text | None:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding and not marked and not data.startswith(codecs.BOM_UTF8):
        return _as_told(data, source, encoding)
    if wide := marked or _unmarked_utf16(data):
        text = _as(data, wide)
        return None if text is None else Text(text, [])
    text = _as(data, "utf-8-sig")
    if text is None and (declared := _DECLARED.match(data)):
        text = _as(data, declared[1].decode())
    return guessed(data.removeprefix(codecs.BOM_UTF8)) if text is None else Text(text, [])


def _as(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError):
        return None


def _as_told(data: bytes, source: object, encoding: str) -> Text:
    try:
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}:{line}: this line is not in the encoding {encoding}; name another, or "
            "leave `--encoding` out"
        ) from None
    if not data.isascii() and _as(data, "utf-8") not in (None, text):
        return Text(text, [f"It looks like UTF-8, but was read in the encoding {encoding}."])
    return Text(text, [])


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    if start.count(0) <= len(start) / 4:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def guessed(data: bytes) -> Text | None:
    """Take scattered accents for Western European: statistical guesses fail on so few letters."""
    sample = data[:_SAMPLE_BYTES]
    foreign = len(re.findall(rb"[\x80-\xff]", sample))
    if foreign <= len(re.findall(rb"[A-z]", sample)) * _MOST_ACCENTS:
        # What is valid UTF-8 stays so, since pasting from two sources mixes the encodings.
        return Text(data.decode("utf-8", _AS_WESTERN), [_doubt(data, "cp1252")])
    import charset_normalizer

    best = charset_normalizer.from_bytes(data).best()
    return None if best is None else Text(str(best), [_doubt(data, best.encoding)])


def _doubt(data: bytes, guess: str) -> str:
    """Show one word as the guess spells it, and as other encodings would."""
    words = (found[0] for found in _FOREIGN_WORD.finditer(data))
    word = next((word for word in words if _as(word, "utf-8") is None), b"")
    spelling = printable(word.decode(guess, "replace"))
    others: dict[str, str] = {}
    for name in _COMMON:
        if (other := _as(word, name)) and other != spelling and other.isprintable():
            others.setdefault(other, name)
    choices = ", ".join(f"{name} gives '{other}'" for other, name in others.items())
    hint = f" ({choices})" if choices else ""
    return (
        f"It is not UTF-8, so its encoding is a guess: {guess}, which gives '{spelling}'. Confirm "
        f"or change it with `--encoding`{hint}."
    )
