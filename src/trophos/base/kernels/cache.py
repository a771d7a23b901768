"""Keep a folder of compiled code sound, however many jobs share it and however they end."""

import fcntl
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from trophos.base.files import file_digest, write_text

CHECKSUMS = "checksums.json"


@contextmanager
def guarded(folder: Path) -> Iterator[None]:
    """Hold a kernel's folder while numba loads from it or adds to it.

    Of the jobs that start together, one compiles for all. Files that are not as numba left them are
    removed first, so that it compiles again and never runs damaged machine code.
    """
    with ExitStack() as stack:
        with suppress(OSError):  # some shared file systems have no locks
            fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
        recorded = _recorded(folder)
        if (found := _checksums(folder)) != recorded:
            for name in found:
                (folder / name).unlink(missing_ok=True)
        yield
        if (found := _checksums(folder)) != recorded:
            write_text(folder / CHECKSUMS, json.dumps(found))


def _checksums(folder: Path) -> dict[str, str]:
    found = {}
    for path in folder.rglob("*.nb[ic]"):
        with suppress(FileNotFoundError):  # without locks, another job may have just removed it
            found[str(path.relative_to(folder))] = file_digest(path)
    return found


def _recorded(folder: Path) -> object:
    try:
        return json.loads((folder / CHECKSUMS).read_bytes())
    except (OSError, ValueError):
        return None
