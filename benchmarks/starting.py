"""What a user waits for before any real work: imports, and compiling."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import trophos
from benchmarks.commands import best_seconds, command, workflow
from benchmarks.timing import Result

WEB = {"niche": {"species": 100, "connectance": 0.1, "require": ["connected", "fed"]}}


def results():
    links = trophos.run(generate=WEB).web.to_pandas().map("species {}".format)
    words = [Path(sys.executable).with_name("trophos"), "check", "web.csv"]
    check = partial(command, words, files={"web.csv": links.to_csv(index=False)})
    importing = partial(command, [sys.executable, "-c", "import numpy"])
    times = best_seconds(check, importing, rounds=15)
    yield Result("`trophos check` on 100 species", "importing NumPy", *times, 4, growth=True)

    with tempfile.TemporaryDirectory() as cache:
        tour = partial(workflow, None, 2, TROPHOS_CACHE=cache)
        cold = tour().seconds
        (warm,) = best_seconds(tour, rounds=2)
    yield Result("the first tour, with nothing compiled", "the next", cold, warm, 1.5, growth=True)
