"""Measure and wrap text, and find fonts for letters that matplotlib's own font lacks."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.text import Text

FAMILY = "DejaVu Sans"  # it comes with matplotlib, so figures look the same everywhere
EM = 1000  # the size in points at which letters are measured
FIXED_ONE = 65536  # 1 in FreeType's 16.16 numbers
HINTING = 1.025  # by which letters may widen when they are fitted to pixels
MOST_FONTS_TRIED = 2000
PLAIN_STYLES = ("Regular", "Book", "Normal", "Roman")
NO_LETTERS = ("Last Resort", "LastResort")  # these draw a placeholder for everything


@dataclass(frozen=True)
class Lettering:
    """What a figure's text needed beyond the usual font."""

    missing: str = ""  # letters that no installed font has
    truetype: bool = True  # matplotlib can embed only such outlines as Type 42


@cache
def _usual() -> FT2Font:
    font = FT2Font(font_manager.findfont(FAMILY))
    font.set_size(EM, 72)
    return font


@cache
def _advance(letter: str) -> float:
    """Give a letter's width in ems."""
    if not _usual().get_char_index(ord(letter)):
        return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.7
    return _usual().load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance / FIXED_ONE / EM


def text_width(text: str, size: float) -> float:
    """Give the points that a text's longest line takes."""
    lines = text.replace(r"\$", "$").split("\n")
    return HINTING * size * max(sum(map(_advance, line)) for line in lines)


def wrapped(text: str, width: float, size: float, most_lines: int | None = None) -> str:
    """Break a text into lines of `width` points. Past `most_lines`, its middle gives way to "…"."""
    text = text.replace(r"\$", "$")
    lines = list(_lines(text, width, size))
    kept = len(text)
    while most_lines and len(lines) > most_lines and kept > 2:
        kept = int(kept * 0.9)
        head = text[: kept - kept // 2]
        tail = text[-(kept // 2) or -1 :]
        lines = list(_lines(f"{head}…{tail}", width, size))
    return "\n".join(lines).replace("$", r"\$")


def _lines(text: str, width: float, size: float) -> Iterator[str]:
    line = ""
    for word in text.split():
        if line and text_width(f"{line} {word}", size) > width:
            yield line
            line = ""
        if line:
            line += " "
        for letter in word:  # a word that is too long alone, or a script without spaces
            if line and text_width(line + letter, size) > width:
                yield line
                line = ""
            line += letter
    yield line


def lend_fonts(figure: Figure) -> Lettering:
    """Give each text the installed fonts that its letters need."""
    texts = {text: _lacking(text.get_text()) for text in figure.findobj(Text)}
    missing = frozenset().union(*texts.values())
    paths = []
    while missing and (path := _font_for(missing)):
        paths.append(path)
        missing -= _covered(path, missing)
    families = [FAMILY, *map(_registered, paths)]
    for text in (text for text, lacking in texts.items() if lacking):
        text.set_fontfamily(families)
    return Lettering("".join(sorted(missing)), all(map(_is_truetype, paths)))


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """Missing letters are told of once, in plain words."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _lacking(text: str) -> frozenset[str]:
    letters = set(text) - {"\n"}
    return frozenset(letter for letter in letters if not _usual().get_char_index(ord(letter)))


@cache
def _installed() -> list[str]:
    """Ask the system anew, since matplotlib's own list misses a font that was just installed."""
    usable = []
    for path in sorted(font_manager.findSystemFonts())[:MOST_FONTS_TRIED]:
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            is_plain = font.scalable and font.style_name in PLAIN_STYLES
            if is_plain and not font.family_name.startswith(NO_LETTERS):
                usable.append(path)
    return usable


@cache
def _font_for(letters: frozenset[str]) -> str | None:
    def merit(path: str) -> tuple[int, bool, bool]:
        return len(_covered(path, letters)), _is_truetype(path), "Sans" in Path(path).name

    best = max(_installed(), key=merit, default=None)
    return best if best and _covered(best, letters) else None


def _covered(path: str, letters: frozenset[str]) -> frozenset[str]:
    font = FT2Font(path)
    return frozenset(letter for letter in letters if font.get_char_index(ord(letter)))


@cache
def _is_truetype(path: str) -> bool:
    with Path(path).open("rb") as file:
        return b"glyf" in file.read(1024)  # in the directory of the first font's tables


@cache
def _registered(path: str) -> str:
    font_manager.fontManager.addfont(path)
    return str(FT2Font(path).family_name)
