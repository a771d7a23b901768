"""One run at a time in a folder, and recovery from one that died.

Snakemake's lock is a file that outlives a killed run. Ours is dropped by the system when its holder
dies, so whoever gets ours knows that Snakemake's is stale.
"""

import fcntl
import os
import socket
from functools import cache
from pathlib import Path
from typing import TextIO

from trophos.base.errors import InputError


@cache
def claim_folder(folder: Path, results: Path) -> TextIO:
    """Take the folder until this process ends, and clear what a dead run on this computer left.

    Where the file system has no locks, or that run was on another computer, nothing is cleared:
    Snakemake then says how to unlock by hand.
    """
    state = folder / ".snakemake"
    host = socket.gethostname()
    state.mkdir(exist_ok=True)
    file = (state / "trophos.lock").open("a+", encoding="utf-8")
    file.seek(0)
    holder = file.read().strip()
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"another run is working in {folder} ({holder or 'just started'}); wait for it to end, "
            "stop it, or run in another folder"
        ) from None
    except OSError:
        return file
    ours = [lock for lock in (state / "locks").glob("*.output.lock") if _covers(lock, results)]
    if ours and not holder.endswith(f" on {host}"):
        return file
    for lock in ours:
        lock.with_name(lock.name.replace("output", "input")).unlink(missing_ok=True)
        lock.unlink()
    file.truncate(0)
    print(f"process {os.getpid()} on {host}", file=file, flush=True)
    return file


def _covers(lock: Path, results: Path) -> bool:
    """Tell our locks from those of another workflow in the same folder."""
    listed = lock.read_text(encoding="utf-8", errors="replace").splitlines()
    return not listed or any(Path(line).is_relative_to(results) for line in listed)
