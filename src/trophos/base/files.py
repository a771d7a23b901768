"""Content hashes, and writing files so that no reader ever sees half of one."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

PACKAGE = Path(__file__).parents[1]
SOURCE_ENDINGS = (".py", ".html", ".toml")
PARTIAL = ".partial"


def digest(value: object) -> str:
    """Hash a JSON value to 128 bits."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def files_within(path: Path) -> list[Path]:
    """List the files that an input is made of: itself, or those directly inside a folder.

    A cheddar collection keeps its data two folders down, so those files count too.
    """
    if not path.is_dir():
        return [path]
    inside = (*path.iterdir(), *path.glob("communities/*/*"))
    return sorted(file for file in inside if file.is_file() and not file.name.startswith("."))


def source_files(folder: Path = PACKAGE) -> Iterator[Path]:
    """Yield the files that the package is made of."""
    for entry in os.scandir(folder):
        if entry.name.endswith(SOURCE_ENDINGS):
            yield folder / entry.name
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from source_files(folder / entry.name)


def file_digest(path: Path) -> str:
    """Give the SHA-256 of a file, or a hash of the files of a folder."""
    if path.is_dir():
        files = files_within(path)
        return digest({file.relative_to(path).as_posix(): file_digest(file) for file in files})
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path that becomes `path`, flushed to disk, only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid4().hex[:8]}{PARTIAL}")
    try:
        yield partial
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write a UTF-8 text file atomically."""
    with atomic(path) as partial:
        partial.write_text(text, encoding="utf-8")


def cache_folder() -> Path:
    """Name the per-user folder for downloads and compiled code. It may not exist yet."""
    if chosen := os.environ.get("TROPHOS_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "trophos"
