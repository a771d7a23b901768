"""What a user waits for before any real work: imports, and compiling."""

import sys
import tempfile
from functools import partial

import numpy as np

import trophos
from benchmarks.commands import TROPHOS, best_seconds, command, workflow
from benchmarks.timing import Result

WEB = {"niche": {"species": 100, "connectance": 0.1, "require": ["connected", "fed"]}}


def tour_twice():
    with tempfile.TemporaryDirectory() as cache:
        return [workflow(None, 2, TROPHOS_CACHE=cache).seconds for _ in range(2)]


def results():
    links = trophos.run(generate=WEB).web.to_pandas().map("species {}".format)
    words = [TROPHOS, "check", "web.csv"]
    check = partial(command, words, files={"web.csv": links.to_csv(index=False)})
    importing = partial(command, [sys.executable, "-c", "import numpy"])
    times = best_seconds(check, importing, rounds=15)
    yield Result("`trophos check` on 100 species", "importing NumPy", *times, 4, growth=True)

    cold, warm = np.min([tour_twice() for _ in range(2)], axis=0)
    yield Result("the first tour, with nothing compiled", "the next", cold, warm, 1.5, growth=True)
