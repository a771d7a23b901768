"""`trophos archive`: pack results with all that it takes to compute them again."""

import io
import json
import platform
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError, counted, listing
from trophos.base.version import __version__
from trophos.readers.published.download import FILES
from trophos.results import tables
from trophos.results.tables import METHODS, REFERENCES, Results
from trophos.study.archive import layout
from trophos.study.archive.layout import CHECKSUMS, MANIFEST, README, REQUIREMENTS, RESULTS
from trophos.study.archive.readme import readme
from trophos.study.archive.sources import Source, sources_of
from trophos.study.model import NUMERICAL_PACKAGES
from trophos.writers.targets import new_files

Content = Path | bytes
OF_A_WHOLE_RUN = ("report.html", "claims.parquet", "papers/**/*")
PACKED_ALREADY = (".parquet", ".png", ".xlsx", ".rds")
COMPRESSED_BYTES = layout.UNPACKED_BYTES // 2  # the rest is stored, so that it always verifies
UNDATED = (1980, 1, 1, 0, 0, 0)  # so that the same results give the same archive
PLAIN_FILE = 0o100644 << 16  # a regular file that all may read, as a zip entry says it


def pack(paths: Sequence[Path], out: Path, overwrite: bool) -> list[str]:
    """Write the archive, and give the lines that say what is in it."""
    with new_files([out], overwrite) as (partial,):
        studies = _studies(paths)
        sources = sources_of(studies)
        manifest = _manifest(sources)
        members: dict[str, Content] = {
            README: readme(studies, sources, manifest).encode(),
            MANIFEST: json.dumps(manifest, indent=1).encode(),
            REQUIREMENTS: _requirements(studies).encode(),
        }
        for source in sources:
            members |= source.files | {source.study_file: source.text}
        members |= dict(_results(paths, studies))
        _write(partial, members)
    size = f"{counted(len(members) + 1, 'file')}, {out.stat().st_size / 1e6:,.1f} MB"
    names = listing([study.folder.name for study in studies], layout.MOST_LISTED)
    return [f"Wrote {out}, with {names}: {size}.", *_remarks(studies, sources)]


def _studies(paths: Sequence[Path]) -> list[Results]:
    folders: dict[Path, Path] = {}  # each once, as it was first given
    for path in paths:
        within = [runs.parent for runs in sorted(path.glob("*/runs.parquet"))]
        for folder in within or [path]:
            folders.setdefault(folder.absolute(), folder)
    studies: dict[str, Results] = {}
    for study in map(tables.load, folders.values()):
        twin = studies.setdefault(study.provenance["name"], study)
        if twin is not study:
            raise InputError(
                f"{twin.folder} and {study.folder} are one study by name; leave one out"
            )
    return list(studies.values())


def _manifest(sources: Sequence[Source]) -> dict[str, Any]:
    studies = [study for source in sources for study in source.config.studies.values()]
    calls = [call for study in studies for point in study.points for call in point.calls]
    webs = {
        f"{call.parameters['web']}:{call.parameters['version']}": call.download
        for call in calls
        if call.download in FILES and call.step == "catalog"
    }
    return {
        "format": layout.FORMAT,
        "trophos": __version__,
        "python": platform.python_version(),
        "study_files": {source.study_file: list(source.config.studies) for source in sources},
        "catalog": {
            web: {"file": file, "sha256": FILES[str(file)].sha256}
            for web, file in sorted(webs.items())
        },
    }


def _requirements(studies: Sequence[Results]) -> str:
    """Pin what the results record, and the other dependencies as they are installed."""
    versions = studies[0].provenance["versions"]
    pins = {}
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("trophos") or ():
            name = re.split(r"[^\w.-]", requirement)[0]
            with suppress(metadata.PackageNotFoundError):
                pins[name] = metadata.version(name)
    pins |= {name: versions[name] for name in NUMERICAL_PACKAGES}
    lines = [f"# Install Trophos {versions['trophos']} beside these, from its own repository."]
    return "\n".join([*lines, *(f"{name}=={pin}" for name, pin in sorted(pins.items())), ""])


def _results(paths: Sequence[Path], studies: Sequence[Results]) -> Iterator[tuple[str, Path]]:
    for study in studies:
        files = [*map(study.path, study.tables), study.folder / METHODS, study.folder / REFERENCES]
        for file in _visible([*files, *sorted(study.folder.glob("figures/*"))]):
            inside = file.relative_to(study.folder).as_posix()
            yield f"{RESULTS}/{study.provenance['name']}/{inside}", file
    if len(paths) == 1:
        found = [file for pattern in OF_A_WHOLE_RUN for file in sorted(paths[0].glob(pattern))]
        for file in _visible(found):
            yield f"{RESULTS}/{file.relative_to(paths[0]).as_posix()}", file


def _visible(files: Sequence[Path]) -> list[Path]:
    return [file for file in files if file.is_file() and not file.name.startswith(".")]


def _write(path: Path, members: Mapping[str, Content]) -> None:
    if unsafe := [name for name in members if not layout.is_safe(name)]:
        raise InputError(f"an archive cannot hold a file named {unsafe[0]!r}; rename it")
    if len(members) >= layout.MOST_MEMBERS:
        raise InputError(f"that is {len(members):,} files; archive the studies one by one")
    sums = []
    room = COMPRESSED_BYTES
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            size = len(content) if isinstance(content, bytes) else content.stat().st_size
            compress = size <= room and not name.endswith(PACKED_ALREADY)
            if compress:
                room -= size
            checksum = _add(archive, name, content, size, compress)
            sums.append(f"{checksum}  {name}\n")
        listed = "".join(sums).encode()
        _add(archive, CHECKSUMS, listed, len(listed), compress=True)


def _add(archive: zipfile.ZipFile, name: str, content: Content, size: int, compress: bool) -> str:
    """Add a member, and give its checksum."""
    member = zipfile.ZipInfo(name, UNDATED)
    member.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    member.external_attr = PLAIN_FILE
    member.file_size = size
    source = io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")
    with source, archive.open(member, "w") as packed:
        return layout.copy_with_checksum(source, packed)


def _remarks(studies: Sequence[Results], sources: Sequence[Source]) -> Iterator[str]:
    by_name = {study.provenance["name"]: study for study in studies}
    for source in sources:
        if not source.is_original:
            yield (
                f"{source.study_file} was written from the tables' own record: your study file is "
                "gone, or now gives other studies than just these."
            )
        if not source.is_portable:
            yield (
                f"{source.study_file} has paths from / or ~, so the archive shows your folders' "
                "names. It verifies, but to run it one must change those paths."
            )
        for name, study in source.config.studies.items():
            published = any(call.download for point in study.points for call in point.calls)
            if published and "links" in by_name[name].tables:
                yield f"{name} keeps links, perhaps a catalog web's; see that you may share them."
    lacking = [name for name, study in by_name.items() if not (study.folder / METHODS).exists()]
    if lacking:
        yield f"There are no methods for {listing(lacking)}; a whole run would write them."
    if len({json.dumps(study.provenance["versions"]) for study in studies}) > 1:
        yield f"The studies were run with different versions; {REQUIREMENTS} has the first one's."
