"""The whole workflow, from the command to Parquet and figures, with compiled code cached."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import trophos
from benchmarks.timing import Result, on_cores, race
from benchmarks.trees import numpy_tree

STUDY = (
    "studies: {{s: {{replicates: {}, simulate: {{tree_assembly: {{min_decay: {}}}}}, check: "
    "[assembly_rules, feasibility]}}}}"
)


def workflow(text, cores, *flags, replicates=None):
    """Give the seconds taken, the largest process's memory in MB, and the sizes written."""
    with tempfile.TemporaryDirectory() as name, on_cores(cores):
        folder = Path(name)
        (folder / "study.yaml").write_text(text)
        words = [sys.executable, "-m", "snakemake", "-s", Path(__file__).parents[1] / "Snakefile"]
        words += ["--configfile", "study.yaml", "--cores", str(cores), *flags]
        began = time.perf_counter()
        process = subprocess.Popen(
            words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        taken = time.perf_counter() - began
        assert status == 0
        if replicates:
            feasible = trophos.load(folder / "results/s").summary.query("metric == 'feasible'")
            assert (feasible.n.item(), feasible["mean"].item()) == (replicates, 1)
        sizes = {
            kind: sum(f.stat().st_size for f in folder.rglob(f"*.{kind}")) / 1e6
            for kind in ("zip", "parquet")
        }
        return taken, usage.ru_maxrss / 1024, sizes


def results():
    workflow(STUDY.format(10, 0.01), 1)
    study, rng = STUDY.format(100_000, 0.01), np.random.default_rng(0)
    rounds = [[workflow(study, cores, replicates=100_000)[0] for cores in (1, 2)] for _ in range(3)]
    (one, two), (plain,) = np.min(rounds, axis=0), race(lambda: numpy_tree(rng))
    yield Result(
        "100,000 trees, checked, to Parquet and figures",
        "the NumPy loop alone",
        one,
        100_000 * plain,
        30,
    )
    yield Result("the same on two cores", "one core", two, one, 1.7)
