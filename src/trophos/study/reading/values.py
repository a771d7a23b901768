"""Check one value against a parameter's type, and say in words what a type allows."""

import json
import math
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import PydanticUserError, TypeAdapter, ValidationError

from trophos.base.errors import listing, unknown
from trophos.study.reading.source import Located

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_WORDS = {
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    str: "text",
    Path: "a file's path",
    NoneType: "null",
}


@cache
def adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation)


def validated(name: str, annotation: Any, given: Located) -> Any:
    """Return the value in its parameter's type, or refuse it. Text is never taken for a number."""
    value = given.plain()
    for candidate in (value, _whole(value)):  # 1e3 is a fair way to write 1000
        try:
            text = json.dumps(candidate, allow_nan=False)
            return adapter(annotation).validate_json(text, strict=True)
        except PydanticUserError:
            raise given.refuse(
                f"{name} has a type that YAML cannot give; change the step"
            ) from None
        except (ValidationError, ValueError, TypeError):
            continue
    if isinstance(value, str) and (choices := _choices(annotation)):
        message = unknown("value", value, choices)
        if message.endswith("?"):  # what is spelt alike may mean the opposite
            message += f" The choices are {listing(choices, 40)}"
        raise given.refuse(f"{name}: {message}")
    hint = ""
    if isinstance(value, list) and "list" not in described(annotation):
        hint = "; to try several values, put the list under `sweep`"
    raise given.refuse(f"{name} is {given.shown()}, but it must be {described(annotation)}{hint}")


def described(annotation: Any) -> str:
    """Say what values a type allows."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        kind, *notes = arguments
        return f"{described(kind)}{_length(notes)} {_bounds(notes)}".strip()
    if origin in (Union, UnionType):
        return ", or ".join(described(option) for option in arguments)
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (list, tuple):
        return f"a list (each {described(arguments[0])})"
    if origin is dict:
        return f"`name: value` pairs (each {described(arguments[1])})"
    return _WORDS.get(annotation) or getattr(annotation, "__name__", str(annotation))


def _bounds(notes: list[Any]) -> str:
    return " and ".join(
        f"{words} {getattr(note, bound):,}"
        for note in notes
        for bound, words in _BOUNDS.items()
        if hasattr(note, bound)
    )


def _length(notes: list[Any]) -> str:
    least = next((note.min_length for note in notes if hasattr(note, "min_length")), None)
    most = next((note.max_length for note in notes if hasattr(note, "max_length")), None)
    if not least:
        return ""
    if most is None:
        return " that is not empty"
    return f" of length {least}" if least == most else f" of length {least} to {most:,}"


def is_whole_number(annotation: Any) -> bool:
    """Say whether a parameter takes whole numbers."""
    return described(annotation).startswith(_WORDS[int])


def takes_fractions(annotation: Any) -> bool:
    return float in _kinds(annotation)


def takes_path(annotation: Any) -> bool:
    return Path in _kinds(annotation)


def _kinds(annotation: Any) -> list[Any]:
    """List the types that a parameter's value may have."""
    if get_origin(annotation) is Annotated:
        return _kinds(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [kind for option in get_args(annotation) for kind in _kinds(option)]
    return [annotation]


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return [str(choice) for choice in get_args(annotation)]
    if get_origin(annotation) in (Union, UnionType):
        return [choice for option in get_args(annotation) for choice in _choices(option)]
    return []


def _whole(value: Any) -> Any:
    if isinstance(value, list):
        return [_whole(item) for item in value]
    whole = isinstance(value, float) and math.isfinite(value) and value.is_integer()
    return int(value) if whole else value
