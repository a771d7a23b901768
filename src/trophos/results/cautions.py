"""The cautions in a study's provenance, in words."""

import json
from collections.abc import Mapping
from typing import Any

from trophos.base.errors import counted


def worded_cautions(about: Mapping[str, Any], most: int | None = None) -> list[str]:
    """Give the first cautions, each with its sweep point, and count the rest."""
    lines = []
    for caution in about["cautions"][:most]:
        where = ", ".join(f"{name} = {_shown(value)}" for name, value in caution["where"].items())
        lines.append(f"At {where}: {caution['text']}" if where else caution["text"])
    if more := about["caution_count"] - len(lines):
        lines.append(f"And {counted(more, 'more such caution')}, at other sweep points.")
    return lines


def _shown(value: Any) -> str:
    if isinstance(value, float):
        value = float(f"{value:.6g}")
    return value if isinstance(value, str) else json.dumps(value)
