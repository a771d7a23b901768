"""Find the study files behind some results, and every file that they read."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from trophos.base.errors import InputError
from trophos.base.files import files_within
from trophos.report.study_text import recorded_figures, recorded_study_file, yaml_text
from trophos.results.tables import Results
from trophos.study.archive.layout import ABSOLUTE, HOME, Inside
from trophos.study.model import Config
from trophos.study.reading.chain import located_from
from trophos.study.reading.config import validate_config
from trophos.study.reading.source import parse_yaml, read_yaml
from trophos.study.running.tables.provenance import as_written
from trophos.study.stored import input_folder, study_files

REWRITTEN = "# Written from the tables' own record, since no study file gives just these results.\n"


@dataclass(frozen=True)
class Source:
    """A study file in the archive, with its studies and its files by their places there."""

    study_file: str
    text: bytes
    config: Config
    files: dict[str, Path]
    is_original: bool

    @property
    def is_portable(self) -> bool:
        """Whether it runs as it stands once unpacked."""
        return not any(name.split("/")[1] in (ABSOLUTE, HOME) for name in self.files)


@dataclass(frozen=True)
class _Recorder:
    """Finds paths as a run does, and notes how each was written."""

    folder: Path
    found: dict[str, Path] = field(default_factory=dict)

    def __call__(self, written: str | Path) -> Path:
        path = located_from(self.folder, written)
        self.found[str(written)] = path
        return path


def sources_of(studies: Sequence[Results]) -> list[Source]:
    groups: dict[tuple[Path, Path | None, int], list[Results]] = {}
    for study in studies:
        folder = input_folder(study)
        beside = (file for file in study_files(study) if file.parent == folder and file.is_file())
        file = next(beside, None)
        groups.setdefault((folder, file, study.provenance["seed"]), []).append(study)
    roots = ["study", *(f"study_{number}" for number in range(2, len(groups) + 1))]
    return [
        _original(root, file, group) or _rewritten(root, folder, group)
        for root, ((folder, file, _), group) in zip(roots, groups.items(), strict=True)
    ]


def _original(root: str, file: Path | None, studies: Sequence[Results]) -> Source | None:
    """Take the study file itself, unless it was edited or overridden, or has other studies."""
    if file is None:
        return None
    recorder = _Recorder(file.parent)
    with suppress(InputError):
        config = validate_config(read_yaml(file), file, {}, recorder)
        names = {study.provenance["name"] for study in studies}
        if config.studies.keys() == names and all(_gives(config, study) for study in studies):
            return _source(root, file.name, file.read_bytes(), config, recorder, is_original=True)
    return None


def _gives(config: Config, results: Results) -> bool:
    about = results.provenance
    study = config.studies[about["name"]]
    same_figures = config.figures[study.name].written == recorded_figures(results)
    same = as_written(study) == {key: about[key] for key in ("seed", "study", "plugins", "files")}
    return same and same_figures


def _rewritten(root: str, folder: Path, studies: Sequence[Results]) -> Source:
    text = REWRITTEN + yaml_text(recorded_study_file(studies))
    recorder = _Recorder(folder)
    name = f"the study stored in {studies[0].folder}"
    config = validate_config(parse_yaml(text, name), folder / "study.yaml", {}, recorder)
    for study in studies:
        if len(config.studies[study.provenance["name"]].points) != study.provenance["points"]:
            raise InputError(
                f"{study.folder}: a pattern now matches other files than when this was run; "
                "run the workflow again"
            )
    return _source(root, "study.yaml", text.encode(), config, recorder, is_original=False)


def _source(
    root: str, name: str, text: bytes, config: Config, recorder: _Recorder, is_original: bool
) -> Source:
    """The study file sits as deep in `root` as its paths climb.

    If /home/me/paper/study.yaml reads ../data/web.csv, they become study/paper/study.yaml and
    study/data/web.csv.
    """
    used = dict(_used(config, recorder))
    climbs = [PurePath(os.path.normpath(written)).parts.count("..") for written in used]
    depth = max(climbs, default=0)
    top = Path("/", root)
    folders = recorder.folder.parts[1:][-depth:] if depth else ()
    padding = ["_"] * (depth - len(folders))  # for paths that climb past /
    inside = Inside(top, top.joinpath(*padding, *folders))
    files = {}
    for written, path in used.items():
        place = inside(written).relative_to("/")
        for file in files_within(path):
            files[(place / file.relative_to(path)).as_posix()] = file
    study_file = (inside.folder / name).relative_to("/").as_posix()
    return Source(study_file, text, config, files, is_original)


def _used(config: Config, recorder: _Recorder) -> Iterator[tuple[str, Path]]:
    """Yield each input as it is written, and where it is. A plug-in brings its own modules."""
    studies = config.studies.values()
    calls = [call for study in studies for point in study.points for call in point.calls]
    read = {call.parameters[name] for call in calls for name in call.files}
    read.update(file for study in studies for file in study.case_files)
    for written, path in recorder.found.items():
        if str(path) in read:
            yield written, path
        for file in config.plugin_files.get(str(path), ()):
            yield str(PurePath(written).parent / Path(file).relative_to(path.parent)), Path(file)
