"""`trophos run`: turn its words into Snakemake's, and run that calmly or as it is."""

import argparse
import contextlib
import io
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

from trophos.base.errors import InputError
from trophos.cli.jobs import server
from trophos.cli.project import CONFIG, HOME, PAPERS
from trophos.study.reading.source import read_yaml

STUDY_ENDINGS = (".yaml", ".yml")
TAKE_A_YAML_FILE = ("--profile", "--workflow-profile", "--report-metadata")
NAME_THE_STUDY = ("--configfile", "--configfiles")
SET_CORES = ("--cores", "-c")
SET_CONFIG = ("--config", "-C")
TAKEN_APART = ("--paper", *NAME_THE_STUDY, *SET_CONFIG)  # if written as --flag=value
# With these, or with any flag that only reads, Snakemake's own output is what was asked for.
SPEAK_FOR_THEMSELVES = (
    *("quiet_given", "printshellcmds", "debug", "debug_dag", "unlock", "cleanup_metadata"),
    *("cleanup_shadow", "conda_cleanup_envs", "conda_create_envs_only", "delete_temp_output"),
    *("immediate_submit", "report", "reporter", "logger"),
)


@dataclass(frozen=True)
class Asked:
    words: list[str] = field(default_factory=list)  # for Snakemake
    study_files: list[str] = field(default_factory=list)
    papers: list[str] = field(default_factory=list)
    verbose: bool = False


def run(arguments: list[str]) -> None:
    """The study file is parsed first, since Snakemake's errors lack its lines."""
    asked = split(arguments)
    study_file = _study_file(asked)
    read_yaml(study_file)
    own = ["--configfile", str(study_file), "--snakefile", str(HOME / "Snakefile")]
    words = own + _with_papers(asked.words, asked.papers)
    likely_local = not asked.words or asked.words[0] in SET_CORES
    if likely_local:
        server.start()  # so that it loads while Snakemake does
    flags = _flags(words)
    if flags.get("cores") is None and flags.get("jobs") is None:
        words = ["--cores", "all", *words]
    flags["quiet_given"] = any(word in ("-q", "--quiet") for word in words)
    from trophos.cli.invocation import ONLY_READING
    from trophos.cli.run import calm

    if asked.verbose or any(flags.get(flag) for flag in (*ONLY_READING, *SPEAK_FOR_THEMSELVES)):
        os.execv(sys.executable, [sys.executable, "-m", "snakemake", *words])
    calm.run(words)


def split(arguments: list[str]) -> Asked:
    """Take out the study file, `--paper NAME` and the first `--verbose`.

    The study file follows `--configfile`, or is any word that ends as YAML files do. Snakemake's
    parser cannot find it: in `--config seed=5 study.yaml` it would be a second setting.
    """
    asked = Asked()
    verbose = False
    words = [part for word in arguments for part in _unjoined(word)]
    for place, (before, word) in enumerate(zip(["", *words], words, strict=False)):
        if before == "--paper":
            asked.papers.append(word)
        elif before in NAME_THE_STUDY or _is_study_file(word, before, place):
            asked.study_files.append(word)
        elif word in ("--paper", *NAME_THE_STUDY):
            if place + 1 == len(words):
                raise InputError(f"{word} needs a name after it")
        elif word == "--verbose" and not verbose:
            verbose = True
        else:
            asked.words.append(word)
    return Asked(asked.words, asked.study_files, asked.papers, verbose)


def _unjoined(word: str) -> list[str]:
    flag, _, value = word.partition("=")
    return [flag, value] if flag in TAKEN_APART and value else [word]


def _is_study_file(word: str, before: str, place: int) -> bool:
    """Any other word that is no flag is a target, such as `results/pike/runs.parquet`."""
    if word.startswith("-") or before in TAKE_A_YAML_FILE:
        return False
    path = Path(word)
    if path.suffix.lower() in STUDY_ENDINGS:
        return "=" not in word or os.path.isfile(word)  # noqa: PTH113 - never raises
    return place == 0 and path.suffix.lower() in (".json", ".txt") and os.path.isfile(word)  # noqa: PTH113


def _study_file(asked: Asked) -> Path:
    if len(asked.study_files) > 1:
        raise InputError(
            "a run takes one study file; put all the studies in it, or run each in turn"
        )
    if asked.study_files:
        return Path(asked.study_files[0])
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--directory", "-d", nargs="?", type=Path)
    folder: Path = parser.parse_known_args(asked.words)[0].directory or Path()
    if asked.papers:
        return folder / PAPERS if (folder / PAPERS).exists() else HOME / PAPERS
    if not (folder / CONFIG).exists():
        raise InputError(
            f"there is no {folder / CONFIG}; name a study file, as in `trophos run study.yaml`, or "
            "make one with `trophos init .`"
        )
    return folder / CONFIG


def _with_papers(words: list[str], papers: list[str]) -> list[str]:
    """Snakemake heeds only the last `--config`."""
    if not papers:
        return words
    setting = f"paper={','.join(papers)}"
    places = [place for place, word in enumerate(words) if word in SET_CONFIG]
    if places:
        return [*words[: places[-1] + 1], setting, *words[places[-1] + 1 :]]
    return ["--config", setting, "--show-failed-logs", *words]  # a flag ends that list


def _flags(words: list[str]) -> dict[str, object]:
    """Parse as Snakemake will, with its profiles."""
    from snakemake.cli import parse_args

    said = io.StringIO()
    try:
        with contextlib.redirect_stderr(said):
            return vars(parse_args(words)[1])
    except SystemExit as ending:
        if not ending.code:  # it has answered -h or --version
            raise
        problem = said.getvalue().rpartition("error: ")[2].strip()
        raise InputError(f"{problem}; `trophos run -h` lists the flags") from None
    except Exception as error:  # such as a profile that is not there
        raise InputError(str(error)) from None
