"""Read a study file as YAML 1.2, remembering the line of every value."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from trophos.base import limits
from trophos.base.errors import InputError, unknown

_CORE = "tag:yaml.org,2002:"
_TYPED = ("int", "float", "bool", "null")
_SCALARS = (*_TYPED, "str", "timestamp", "value")  # the last three stay text


@dataclass(frozen=True)
class Located:
    """A value, and where it stands. Lists and mappings hold further `Located` values."""

    value: Any
    place: str  # such as "study.yaml:9"
    context: str = ""  # such as "studies.complexity"
    keys: dict[str, "Located"] = field(default_factory=dict)  # where a mapping's keys stand

    def refuse(self, problem: str) -> InputError:
        """Build the error for a problem with this value."""
        return InputError(": ".join(filter(None, (self.place, self.context, problem))))

    def plain(self) -> Any:
        """Give the value without its places."""
        if isinstance(self.value, dict):
            return {key: item.plain() for key, item in self.value.items()}
        if isinstance(self.value, list):
            return [item.plain() for item in self.value]
        return self.value

    def mapping(self, what: str, known: Any = None, kind: str = "key") -> dict[str, "Located"]:
        """Require a mapping, of `known` keys only if they are given."""
        if not isinstance(self.value, dict):
            raise self.refuse(f"{what} must be `name: value` lines, but it is {self.shown()}")
        for key in self.value:
            if known is not None and key not in known:
                raise self.keys[key].refuse(unknown(kind, key, known))
        return self.value

    def items(self) -> list["Located"]:
        """Take one value, or a list of them, as a list."""
        return self.value if isinstance(self.value, list) else [self]

    def shown(self) -> str:
        """Show the value briefly."""
        text = "empty" if self.value is None else repr(self.plain())
        return text if len(text) <= 60 else text[:57] + "..."


def items_under(parts: Mapping[str, Located], key: str) -> list[Located]:
    """List what a mapping has under a key that it may lack."""
    return parts[key].items() if key in parts else []


def located(value: Any, place: str) -> Located:
    """Give one place to a value that comes from a program or the command line."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, dict):
        keys = {str(key): Located(str(key), place) for key in value}
        items = {str(key): located(item, place) for key, item in value.items()}
        return Located(items, place, keys=keys)
    if isinstance(value, list | tuple):
        return Located([located(item, place) for item in value], place)
    return Located(str(value) if isinstance(value, Path) else value, place)


def read_yaml(path: Path) -> Located:
    """Read a study file."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file ({error.strerror})") from None
    if len(data) > limits.YAML_BYTES:
        raise InputError(
            f"{path}:1: a study file may hold {limits.YAML_BYTES:,} bytes; move long lists of "
            "numbers into files of their own, or split the studies"
        )
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line}: this is not UTF-8 text; save it as UTF-8") from None
    return parse_yaml(text, str(path))


def parse_yaml(text: str, name: str) -> Located:
    """Parse YAML 1.2, refusing repeated keys, tags and runaway aliases."""
    if re.search(r"^%YAML(?!\s+1\.2\b)", text, re.MULTILINE):
        raise InputError(f"{name}:1: study files are YAML 1.2; remove the %YAML line")
    yaml = YAML(typ="safe", pure=True)
    yaml.max_depth = limits.YAML_DEPTH
    try:
        with warnings.catch_warnings(action="ignore"):
            root = yaml.compose(text)
    except (YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or "it holds a character that YAML forbids"
        if "depth" in problem or isinstance(error, RecursionError):
            problem = f"it is nested more than {limits.YAML_DEPTH} deep"
        raise InputError(
            f"{name}:{mark.line + 1 if mark else 1}: this is not valid YAML ({problem}); "
            "check the indentation, brackets and quotes on this line and the one before"
        ) from None
    if root is None:
        raise InputError(f"{name}:1: the file is empty; it needs a `studies:` section")
    return _Converter(yaml, name).convert(root, ())


class _Converter:
    def __init__(self, yaml: YAML, name: str) -> None:
        self.yaml = yaml
        self.name = name
        self.count = 0

    def convert(self, node: Node, path: tuple[str, ...]) -> Located:
        here = Located(None, f"{self.name}:{node.start_mark.line + 1}", ".".join(path[:2]))
        self.count += 1
        if self.count > limits.YAML_VALUES or len(path) > limits.YAML_DEPTH:
            raise here.refuse(
                f"aliases expand to more than {limits.YAML_VALUES:,} values or "
                f"{limits.YAML_DEPTH} levels; write the values out, or use a range"
            )
        kind = str(node.tag).removeprefix(_CORE)
        if isinstance(node, MappingNode) and kind == "map":
            return self.convert_mapping(node, path, here)
        value: Any = node.value
        if isinstance(node, SequenceNode) and kind == "seq":
            value = [self.convert(item, (*path, "item")) for item in node.value]
        elif not isinstance(value, str) or kind not in _SCALARS:
            raise here.refuse(f"the tag {node.tag} is not allowed; write a plain value")
        elif kind in _TYPED:
            try:
                with warnings.catch_warnings(action="ignore"):
                    value = self.yaml.constructor.construct_object(node)
            except (ValueError, KeyError, IndexError, YAMLError):
                raise here.refuse(f"{value[:40]!r} cannot be read as a {kind}") from None
        return Located(value, here.place, here.context)

    def convert_mapping(self, node: Node, path: tuple[str, ...], here: Located) -> Located:
        values: dict[str, Located] = {}
        keys: dict[str, Located] = {}
        merged: list[Located] = []
        for key_node, value_node in node.value:
            key = key_node.value
            place = Located(key, f"{self.name}:{key_node.start_mark.line + 1}", here.context)
            if not isinstance(key, str):
                raise place.refuse("a key must be a plain name")
            if key in keys:
                raise place.refuse(f"{key!r} is repeated (first at {keys[key].place}); keep one")
            keys[key] = place
            value = self.convert(value_node, (*path, key))
            if key == "<<":
                merged = value.items()
            elif value.value is None:  # YAML marks it where the next value starts
                values[key] = Located(None, place.place, value.context)
            else:
                values[key] = value
        for source in merged:
            for key, value in source.mapping("what `<<` merges").items():
                values.setdefault(key, value)
                keys.setdefault(key, source.keys[key])
        return Located(values, here.place, here.context, keys)
