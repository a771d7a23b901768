"""What an archive holds, and where in it a study file's paths lead."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from trophos.base.errors import InputError

FORMAT = 1
MANIFEST = "manifest.json"
CHECKSUMS = "SHA256SUMS"
README = "README.md"
REQUIREMENTS = "requirements.txt"
RESULTS = "results"
ABSOLUTE, HOME = "_absolute", "_home"  # where the files are that a study names from / or from ~
UNPACKED_BYTES, UNPACKED_RATIO = 256 * 2**20, 20  # an archive may unpack to the larger of these
MOST_MEMBERS = 200_000
MOST_LISTED = 20  # studies or faults, in one message
CHUNK = 2**20
_UNSAFE = re.compile(r"[\\\x00-\x1f\x7f]|^[A-Za-z]:")


def is_safe(member: str) -> bool:
    """Say whether a name stays inside the archive's folder on every system."""
    parts = member.split("/")
    return not _UNSAFE.search(member) and not {"", ".", ".."} & set(parts)


def copy_with_checksum(source: IO[bytes], target: IO[bytes]) -> str:
    """Copy a file into or out of an archive, and give its entry in `CHECKSUMS`."""
    checksum = hashlib.sha256()
    while chunk := source.read(CHUNK):
        checksum.update(chunk)
        target.write(chunk)
    return checksum.hexdigest()


@dataclass(frozen=True)
class Inside:
    """Finds a study file's paths within `root`, which stands in for the whole computer."""

    root: Path
    folder: Path  # of the study file

    def __call__(self, written: str | Path) -> Path:
        text = str(written)
        start = self.folder
        if text.startswith("/"):
            text = text.lstrip("/")
            start = self.root / ABSOLUTE
        elif text.startswith("~/"):
            text = text[2:].lstrip("/")
            start = self.root / HOME
        found = Path(os.path.normpath(start / text))
        climbs_from_a_match = re.search(r"[*?\[].*/\.\.(/|$)", str(PurePosixPath(text)))
        if climbs_from_a_match or not found.is_relative_to(self.root):
            raise InputError(f"the path {str(written)[:200]!r} leads outside the archive")
        return found
