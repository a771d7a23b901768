"""Put users' text into Markdown so that it stays text."""

import json
import re
from typing import Any

from trophos.base.errors import printable

_MARKUP = re.compile(r"([\\`*<>\[\]$&~|#@]|(?<!\w)_|_(?!\w))")


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\1", printable(text))


def code(text: str) -> str:
    """Set a name as code, whatever backticks it holds. An @ in it is no citation."""
    text = printable(text)
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    pad = " " if "`" in text or not text else ""
    return f"{fence}{pad}{text}{pad}{fence}"


def value_text(value: Any) -> str:
    """Write a parameter's value, to 12 digits, which hides only a range's rounding."""
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, bool | int) or value is None:
        return json.dumps(value)
    return code(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
