"""Count the links in a long text before reading them, which would take minutes and gigabytes."""

import re
from collections import Counter

from trophos.base import limits
from trophos.readers.draft import past_limit

PIECE_LETTERS = 2**20


def is_long(text: str) -> bool:
    """Say whether a text has lines enough to list more links than a web may have."""
    return text.count("\n") >= limits.LINKS


def refuse_many_links(source: str, text: str, link: str, start: int = 0) -> None:
    """Refuse a text if, from `start` on, too many of its lines begin with the pattern `link`.

    Lines that differ in the pattern's groups belong to different webs.
    """
    if not is_long(text):
        return
    pattern = re.compile(f"^{link}()", re.M)  # the empty group spares a copy of each line
    counts = Counter[object]()
    while start < len(text):
        end = text.find("\n", start + PIECE_LETTERS) + 1 or len(text)
        webs = pattern.findall(text, start, end)
        counts.update(webs)
        if any(counts[web] > limits.LINKS for web in set(webs)):
            raise past_limit(source, limits.LINKS, "links")
        start = end
