"""Unpack a stranger's archive: only into its own folder, and only up to a bound."""

import json
import math
import re
import shutil
import stat
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError, listing
from trophos.study.archive import layout
from trophos.study.archive.layout import CHECKSUMS, MANIFEST

MOST_BYTES = {CHECKSUMS: 64 * 2**20, MANIFEST: 8 * 2**20}
METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others unpack without a bound
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


@dataclass(frozen=True)
class Unpacked:
    manifest: dict[str, Any]
    count: int  # of the files that have a checksum
    faults: dict[str, str]  # what is wrong with a file


def unpack(path: Path, folder: Path) -> Unpacked:
    try:
        with zipfile.ZipFile(path) as archive:
            members = _members(path, archive, folder)
            expected = _checksums(path, archive, members)
            faults = dict.fromkeys(members.keys() - {CHECKSUMS, *expected}, "has no checksum")
            for name, checksum in expected.items():
                if name not in members:
                    faults[name] = "is missing"
                elif _extract(archive, members[name], folder / name) != checksum:
                    faults[name] = "does not match its checksum"
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot unpack it ({error.strerror})") from None
    except DAMAGE as error:
        raise InputError(f"{path}: this is no whole zip file ({error}); fetch it again") from None
    return Unpacked(_manifest(path, folder / MANIFEST), len(expected), faults)


def _members(path: Path, archive: zipfile.ZipFile, folder: Path) -> dict[str, zipfile.ZipInfo]:
    """Judge the table of contents, before anything is written."""
    listed = archive.infolist()
    if len(listed) > layout.MOST_MEMBERS:
        raise InputError(f"{path}: it has {len(listed):,} files, which no Trophos archive has")
    members = {}
    for member in listed:
        name = member.filename
        kind = stat.S_IFMT(member.external_attr >> 16)
        if not layout.is_safe(name.removesuffix("/")):
            raise InputError(f"{path}: {name[:200]!r} would lie outside the archive's folder")
        if kind not in (0, stat.S_IFREG, stat.S_IFDIR) or member.compress_type not in METHODS:
            raise InputError(f"{path}: {name[:200]!r} is a link, or not packed as Trophos packs")
        if name in members:
            raise InputError(f"{path}: it holds {name[:200]!r} twice")
        if not member.is_dir():
            members[name] = member
    _require_room(path, folder, sum(member.file_size for member in members.values()))
    return members


def _require_room(path: Path, folder: Path, size: int) -> None:
    limit = max(layout.UNPACKED_BYTES, layout.UNPACKED_RATIO * path.stat().st_size)
    if size > limit:
        raise InputError(
            f"{path}: it would unpack to {math.ceil(size / 1e6):,} MB, past the limit of "
            f"{limit // 10**6:,} MB for its size; Trophos makes no such archive"
        )
    if size > shutil.disk_usage(folder).free:
        raise InputError(
            f"{path}: it needs {size / 1e6:,.0f} MB in {folder.parent}; free some space, or set "
            "TMPDIR to another folder"
        )


def _checksums(
    path: Path, archive: zipfile.ZipFile, members: dict[str, zipfile.ZipInfo]
) -> dict[str, str]:
    for name, most in MOST_BYTES.items():
        if name not in members or members[name].file_size > most:
            raise InputError(f"{path}: it has no usable {name}; give a file from `trophos archive`")
    with archive.open(members[CHECKSUMS]) as file:
        text = file.read().decode(errors="replace")
    damaged = InputError(f"{path}: {CHECKSUMS} is damaged, or names a file outside the archive")
    if text.count("\n") > layout.MOST_MEMBERS:
        raise damaged
    lines = [
        re.fullmatch(r"([0-9a-f]{64}) [ *](.+?)\r?", line) for line in text.split("\n") if line
    ]
    if not lines or not all(line and layout.is_safe(line[2]) for line in lines):
        raise damaged
    return {line[2]: line[1] for line in lines if line}


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> str:
    """`zipfile` gives no more bytes than the table of contents declares."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as packed, target.open("wb") as file:
        return layout.copy_with_checksum(packed, file)


def _manifest(path: Path, file: Path) -> dict[str, Any]:
    try:
        manifest = dict(json.loads(file.read_bytes()))
        if manifest["format"] != layout.FORMAT:
            raise InputError(
                f"{path}: its format is {str(manifest['format'])[:20]}, but this Trophos reads "
                f"format {layout.FORMAT}; upgrade Trophos"
            )
        files = {name: list(map(str, studies)) for name, studies in manifest["study_files"].items()}
        checksums = {web["file"]: str(web["sha256"]) for web in manifest["catalog"].values()}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path}: {MANIFEST} is damaged; fetch the archive again") from None
    if unsafe := [name for name in files if not layout.is_safe(name) or "/" not in name]:
        raise InputError(f"{path}: the study file {listing(unsafe)[:200]!r} is outside its folder")
    return {"study_files": files, "catalog": checksums}
