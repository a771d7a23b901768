"""The whole workflow, from the command to the report, with compiled code cached."""

import sys
from functools import partial

import numpy as np

from benchmarks.commands import best_seconds, command, trees
from benchmarks.timing import Result, race
from benchmarks.trees import numpy_tree

MANY, FEW = 500_000, 100
ONE_JOB = """
rule one:
    output: touch("done")
    shell: "{python:q} -c 'import numpy, pyarrow.parquet, matplotlib.pyplot'"
"""


def results():
    for replicates in (FEW, MANY // 10):  # compiles both ways of running them
        trees(replicates, 1)
    one, two = best_seconds(partial(trees, MANY, 1), partial(trees, MANY, 2), rounds=5)
    (plain,) = race(partial(numpy_tree, np.random.default_rng(0)))
    work = f"{MANY:,} checked trees, from the command to the report"
    yield Result(work, "the NumPy loop alone", one, MANY * plain, 300)
    yield Result("the same on two cores", "one core", two, one, 1.7)

    snakefile = f"python = {sys.executable!r}\n{ONE_JOB}"
    words = [sys.executable, "-m", "snakemake", "--cores", "1"]
    least = partial(command, words, files={"Snakefile": snakefile})
    times = best_seconds(partial(trees, FEW, 1), least, rounds=7)
    yield Result(f"{FEW} such trees", "one job that only imports", *times, 2, growth=True)
