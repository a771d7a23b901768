"""The values in an .RData or .rds file. Nothing in the file is ever run."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.readers.draft import too_deep
from trophos.readers.files.encodings import guessed
from trophos.readers.sheets.cells import text_of

WORKSPACES = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"RDB2\n", b"RDB3\n")
SINGLE_OBJECTS = (b"X\n\0\0\0", b"A\n2\n1", b"A\n2\n2", b"A\n3\n1", b"A\n3\n2")
R_FILES = (*WORKSPACES, *SINGLE_OBJECTS)
_LATIN_1 = 4  # a flag of one text
_TEXT_STARTS = (
    b"\0\x04\0\x09",  # ASCII
    b"\0\0\x80\x09",  # UTF-8
    b"\0\0\x40\x09",  # Latin-1
    b"\0\0\0\x09\xff\xff\xff\xff",  # NA
)


@dataclass(frozen=True)
class Texts:
    """Decodes one file's texts, and remembers whether it had to guess."""

    encoding: str | None  # the user's, or else that of the computer that saved it
    warnings: list[str]

    def decoded(self, text: Any) -> str:
        if text.value is None:
            return ""
        marked = "latin-1" if text.info.gp & _LATIN_1 else "utf-8"
        for encoding in (marked, self.encoding or marked):
            try:
                return str(text.value.decode(encoding))
            except (UnicodeError, LookupError):
                continue
        guess = guessed(text.value)
        if guess is None:
            return str(text.value.decode("latin-1"))
        if not self.warnings:
            self.warnings.extend(guess.warnings)
        return guess.text


@dataclass(frozen=True)
class RValue:
    """One object as rdata parsed it. Its own conversion would drop the classes and the NAs."""

    parsed: Any
    texts: Texts

    @property
    def kind(self) -> str:
        return str(self.parsed.info.type.name)

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(self._pairs(self.parsed.attributes))

    def attribute(self, name: str) -> list[str]:
        return self.attributes[name].cells if name in self.attributes else []

    def inherits(self, *classes: str) -> bool:
        return bool(set(classes).intersection(self.attribute("class")))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(int, self.attribute("dim")))

    @property
    def items(self) -> list["RValue"]:
        """The elements of a list, in order."""
        return [self._child(item) for item in self.parsed.value] if self.kind == "VEC" else []

    @cached_property
    def members(self) -> dict[str, "RValue"]:
        """The elements of a list by name, or by number from 1 where they have none."""
        if self.kind == "LIST":
            return dict(self._pairs(self.parsed))
        names = self.attribute("names")
        found: dict[str, RValue] = {}
        for number, item in enumerate(self.items, 1):
            name = "".join(names[number - 1 : number])
            found[name if name and name not in found else f"{name}{number}"] = item
        return found

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("LGL", "INT", "REAL") and not self.inherits("factor")

    @property
    def numbers(self) -> np.ndarray:
        """A numeric vector, with NaN for NA."""
        if not self.is_numeric:
            return np.empty(0)
        return np.ma.filled(self.parsed.value.astype(float), np.nan)

    @cached_property
    def cells(self) -> list[str]:
        """A vector as a table would show it, with nothing for NA."""
        if self.kind == "STR":
            return [self.texts.decoded(text) for text in self.parsed.value]
        if self.inherits("factor"):
            levels = ["", *self.attribute("levels")]
            return [levels[code] for code in np.ma.filled(self.parsed.value, 0).tolist()]
        return [text_of(number) for number in self.numbers.tolist()]

    def _child(self, parsed: Any) -> "RValue":
        return RValue(parsed.referenced_object or parsed, self.texts)

    def _pairs(self, cell: Any) -> Iterator[tuple[str, "RValue"]]:
        while cell is not None and cell.info.type.name == "LIST":
            value, rest = cell.value
            if cell.tag is not None:
                symbol = cell.tag.referenced_object or cell.tag
                yield self.texts.decoded(symbol.value), self._child(value)
            cell = rest


def r_objects(source: str, data: bytes, encoding: str | None = None) -> RValue:
    """Parse an unpacked file. The `members` of a workspace are its objects."""
    import rdata

    if sum(map(data.count, _TEXT_STARTS)) > limits.R_VALUES:
        raise _too_many(source)
    extension = ".rda" if data.startswith(WORKSPACES) else ".rds"
    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(
                data, extension=extension, altrep_constructor_dict=_bounded_sequences(source)
            )
    except InputError:
        raise
    except RecursionError:
        raise too_deep(source) from None
    except Exception:
        raise damaged(source) from None
    return RValue(parsed.object, Texts(encoding or parsed.extra.encoding, []))


def damaged(source: str) -> InputError:
    return InputError(
        f"{source}: this R file cannot be read; save the web alone with saveRDS or write.csv"
    )


def _bounded_sequences(source: str) -> dict[bytes, Callable[[Any], Any]]:
    """R stores 1:n in a few bytes, so a small file could fill the memory."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    total = 0.0

    def expand(usual: Callable[[Any], Any], state: Any) -> Any:
        nonlocal total
        total += abs(state.value[0])
        if not total <= limits.R_VALUES:  # nor may it be NaN
            raise _too_many(source)
        return usual(state)

    return {
        name: partial(expand, usual) if name.startswith(b"compact_") else usual
        for name, usual in DEFAULT_ALTREP_MAP.items()
    }


def _too_many(source: str) -> InputError:
    return InputError(
        f"{source}: it holds more than {limits.R_VALUES:,} texts or counted numbers, which is the "
        "limit; save the web alone, or save the table with write.csv"
    )
