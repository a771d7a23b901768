"""Time whole commands, each in a folder of its own."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import trophos
from benchmarks.timing import on_cores

TOUR = Path(__file__).parents[1] / "config/config.yaml"
TROPHOS = Path(sys.executable).with_name("trophos")
TREES = (
    "studies: {{s: {{replicates: {}, simulate: {{tree_assembly: {{min_decay: {}}}}}, check: "
    "[assembly_rules, feasibility]}}}}"
)


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory: float  # of the largest process, in MB
    shards: float  # MB
    tables: float  # MB


def command(words, cores=1, files=None, inspect=None, **environment):
    """Run a command beside some files. `inspect` is given the folder afterwards."""
    with tempfile.TemporaryDirectory() as name, on_cores(cores):
        folder = Path(name)
        for file, text in (files or {}).items():
            (folder / file).write_text(text)
        began = time.perf_counter()
        process = subprocess.Popen(
            words,
            cwd=folder,
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        assert status == 0, words
        if inspect:
            inspect(folder)
        memory = usage.ru_maxrss * 1024 / 1e6
        return Cost(seconds, memory, _size(folder, "*.zip"), _size(folder, "*.parquet"))


def workflow(study, cores, *flags, inspect=None, **environment):
    """Run a study file's text, or the tour for None."""
    file = TOUR if study is None else "study.yaml"
    words = [TROPHOS, "run", file, "--cores", str(cores), *flags]
    return command(words, cores, {"study.yaml": study or ""}, inspect, **environment)


def trees(replicates, cores, min_decay=0.01):
    """Run a study of checked trees, and see that all are there and feasible."""

    def inspect(folder):
        assert (folder / "results/report.html").exists()
        feasible = trophos.load(folder / "results/s").summary.query("metric == 'feasible'")
        assert (feasible.n.item(), feasible["mean"].item()) == (replicates, 1)

    return workflow(TREES.format(replicates, min_decay), cores, inspect=inspect)


def best_seconds(*commands, rounds):
    """Let commands take turns, and give each one's best time."""
    times = [[run().seconds for run in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def _size(folder, pattern):
    return sum(file.stat().st_size for file in folder.rglob(pattern)) / 1e6
