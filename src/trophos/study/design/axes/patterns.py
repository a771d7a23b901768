"""Expand a pattern such as `webs/*.csv` into the files that it matches."""

import os
import re
from collections.abc import Callable
from itertools import islice, takewhile
from pathlib import Path, PurePath

from trophos.base import limits
from trophos.study.reading.source import Located

_WILDCARD = re.compile(r"[*?]|\[.+\]")
_ENDING = re.compile(r"(?<=\.)[A-Za-z]+$")
_HIDDEN = (".", "~$")  # the second starts the lock that Excel keeps beside an open workbook


def expanded(written: Located, locate: Callable[[str], Path]) -> list[Located]:
    """Give the paths that a value stands for, sorted, and as the study file would write them."""
    pattern = written.value
    if not isinstance(pattern, str) or not _WILDCARD.search(pattern):
        return [written]
    if os.path.lexists(locate(pattern)):
        return [written]
    parts = PurePath(pattern).parts
    fixed = list(takewhile(lambda part: not _WILDCARD.search(part), parts))
    start = locate(str(PurePath(*fixed)))
    wanted = _ENDING.sub(_in_either_case, "/".join(parts[len(fixed) :]))
    try:
        matches = (path.relative_to(start) for path in start.glob(wanted))
        found = list(islice(filter(_is_visible, matches), limits.SWEEP_POINTS + 1))
    except (OSError, ValueError) as error:
        raise written.refuse(f"the pattern {pattern!r} cannot be used ({error}); mend it") from None
    if not found:
        there = "" if start.is_dir() else ", which does not exist"
        raise written.refuse(
            f"the pattern {pattern!r} matches no file in {start}{there}; paths start at the study "
            "file's folder"
        )
    if len(found) > limits.SWEEP_POINTS:
        raise written.refuse(
            f"the pattern {pattern!r} matches more than {limits.SWEEP_POINTS:,} files, which is "
            "the limit; narrow it, or split the study"
        )
    paths = sorted(PurePath(*fixed, match).as_posix() for match in found)
    if unreadable := [path for path in paths if path != path.encode(errors="replace").decode()]:
        raise written.refuse(f"the name of {unreadable[0]!r} is not UTF-8; rename the file")
    return [Located(path, written.place, written.context) for path in paths]


def _is_visible(path: Path) -> bool:
    return not any(part.startswith(_HIDDEN) for part in path.parts)


def _in_either_case(ending: re.Match[str]) -> str:
    return "".join(f"[{letter.lower()}{letter.upper()}]" for letter in ending[0])
