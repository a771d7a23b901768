"""The commands that work on a folder of studies: init, replay and clean."""

import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError, counted, unknown
from trophos.base.files import PACKAGE
from trophos.cli.lock import claim_folder
from trophos.study.model import Study
from trophos.study.running.plan import STAMP, Store

CONFIG = Path("config") / "config.yaml"
PAPERS = Path("config") / "papers.yaml"
README = Path("config") / "README.md"
LINK_TO_DOCS = re.compile(r"\[([^]]+)\]\(\.\./(docs/[^)]+)\)")
# The wheel carries the workflow inside the package; a checkout has it at the top.
HOME = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]


def init(folder: Path) -> None:
    """Copy the study files and the cluster profile, overwriting nothing."""
    if (folder / CONFIG).exists():
        raise InputError(f"{folder / CONFIG} exists already; choose another folder, or move it")
    try:
        for source in sorted([*(HOME / "config").rglob("*"), HOME / "profiles/slurm/config.yaml"]):
            target = folder / source.relative_to(HOME)
            if source.is_file() and source.suffix != ".pyc" and not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                _copy(source, target)
    except OSError as error:
        raise InputError(
            f"cannot write in {folder} ({error.strerror}); choose another folder"
        ) from None


def _copy(source: Path, target: Path) -> None:
    """A new folder has no `docs/`, so its README names those pages without linking to them."""
    if source != HOME / README:
        shutil.copyfile(source, target)
        return
    text = LINK_TO_DOCS.sub(r"\1 (`\2`)", source.read_text(encoding="utf-8"))
    text += "\nThe pages under `docs/` are in Trophos's own repository.\n"
    target.write_text(text, encoding="utf-8")


def replay(
    name: str, replicate: int, point: int, results: Path, plan: str | None, config: Path | None
) -> dict[str, Any]:
    """Run one replicate in this process, and give its row."""
    from trophos.study.running.rerun import rerun

    store = Store(results)
    study = _study(name, store, plan, config)
    if point >= len(study.points):
        raise InputError(f"--point is {point}, but {name} has points 0 to {len(study.points) - 1}")
    if replicate >= study.replicates:
        print(f"note: {name} has only replicates 0 to {study.replicates - 1}", file=sys.stderr)
    chosen = study.points[point]
    row = rerun(study, chosen, replicate, store).columns
    return chosen.values | {"replicate": replicate} | row


def _study(name: str, store: Store, plan: str | None, config: Path | None) -> Study:
    from trophos.study.reading.config import read_config

    if plan is None and config is None:
        plan = next((stamp.name.removeprefix(STAMP) for stamp in store.stamps(name)), None)
    if plan is not None:
        return store.load(plan).study
    studies = read_config(config or CONFIG).studies
    if name not in studies:
        raise InputError(f"{config or CONFIG}: {unknown('study', name, studies)}")
    return studies[name]


def clean(configs: list[Path], results: Path, delete: bool) -> str:
    """Count, or delete, the working files that no study needs."""
    from trophos.study.reading.config import read_config
    from trophos.study.running.cleanup import unused_files

    if not (store := Store(results)).work.is_dir():
        raise InputError(f"{results} holds no results; run this where you ran the workflow")
    claim_folder(results.absolute().parent, Path(results.name))
    files = unused_files(store, [read_config(config) for config in configs])
    if not files:
        return "Every working file is in use."
    amount = f"{counted(len(files), 'file')}, {sum(f.stat().st_size for f in files) / 1e6:,.1f} MB"
    if not delete:
        return f"No study uses {amount}. Delete them with `trophos clean --delete`."
    for file in files:
        file.unlink()
        with suppress(OSError):
            file.parent.rmdir()
    return f"Deleted {amount}. Tables and figures are untouched."
