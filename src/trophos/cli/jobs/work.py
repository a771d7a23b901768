"""What the workflow's jobs do. Each imports only what it needs, since start-up is paid per job."""

import errno
import gc
import json
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from trophos.base.errors import InputError

THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
AFTER_SHARDS = (
    "scipy.special",
    "trophos.study.running.tables.aggregate",
    "trophos.report.figures.defaults",
    "trophos.report.methods.document",
    "trophos.report.page",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_pdf",
)
RARE_COLLECTION = 200_000, 50, 50  # collecting garbage during imports is a fifth of a short job
INTERRUPTED = 130  # the exit status after Ctrl-C


def use_one_thread() -> None:
    """Keep libraries to the one core a job is given. Threads could also change last digits."""
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))


def prepare_process() -> None:
    use_one_thread()
    gc.set_threshold(*RARE_COLLECTION)


@cache
def load_for_computing() -> None:
    """Do ahead of time what every job would have to, up to numba's own start."""
    import numpy as np

    from trophos.model.graph import grouped
    from trophos.steps import built_in_steps

    import_module("trophos.study.running.worker")
    import_module("pandas")  # pyarrow does, for its first array
    built_in_steps()
    grouped(0, np.empty(0, np.int64), np.empty(0, np.int64))


@cache
def load_for_drawing() -> None:
    for module in AFTER_SHARDS:
        import_module(module)


def run(job: str, *arguments: str) -> None:
    """Run one of `JOBS`. Only a bug gets a traceback."""
    prepare_process()
    try:
        JOBS[job](*arguments)
    except InputError as error:
        sys.exit("\n".join([f"error: {error}", *getattr(error, "__notes__", [])]))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.exit(
            "error: the disk is full. Finished work and earlier tables are safe. Free some space "
            "(`trophos clean` finds shards that are no longer used) and run the same command again"
        )
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    gc.freeze()  # spares the interpreter a last sweep over every imported module


def run_shard(output: str) -> None:
    from trophos.study.running import worker
    from trophos.study.running.plan import Store

    path = Path(output)
    store = Store(path.parents[2])
    worker.run_shard(store, store.load(path.parent.name), path.stem)


def aggregate(stamp: str) -> None:
    from trophos.study.running.plan import STAMP, Store
    from trophos.study.running.tables import aggregate

    path = Path(stamp)
    store = Store(path.parents[1])
    aggregate.aggregate(store, store.load(path.name.removeprefix(STAMP)))


def plot(folder: str) -> None:
    from trophos.report.figures.defaults import draw_study
    from trophos.report.figures.kinds.choice import Figures
    from trophos.report.methods.document import write_methods
    from trophos.results.tables import load
    from trophos.study.running.plan import Store

    study = Path(folder).parent
    results = load(study)
    draw_study(results, Figures.read(Store(study.parent).figures_file(study.name)))
    write_methods(results)


def report(page: str, stamp: str, contents: str) -> None:
    from trophos.base.files import write_text
    from trophos.report.page import write_report

    root = Path(page).parent
    wanted = json.loads(contents)
    for earlier in Path(stamp).parent.glob("report-*"):
        earlier.unlink()
    papers = []
    if wanted["papers"]:
        from trophos.papers.judge import reproduce

        papers = reproduce(root, wanted["papers"], wanted["studies"], _shipped_studies())
    write_report(Path(page), wanted["studies"], papers)
    write_text(Path(stamp), contents)


def _shipped_studies() -> dict[str, Any]:
    from trophos.cli.project import HOME, PAPERS
    from trophos.study.reading.source import read_yaml

    return dict(read_yaml(HOME / PAPERS).plain()["studies"])


def retrieve(output: str) -> None:
    import shutil

    from trophos.base.files import atomic
    from trophos.readers.published.download import data_file

    source = data_file(Path(output).name)
    with atomic(Path(output)) as partial:
        shutil.copyfile(source, partial)


JOBS: dict[str, Callable[..., None]] = {
    job.__name__: job for job in (run_shard, aggregate, plot, report, retrieve)
}
