"""Small studies on the example lake."""

import shutil
import textwrap

import trophos
from tests.helpers import ROOT, compute, write
from trophos.study.reading.config import read_config

LAKE = "generate: {file: {path: lake.csv}}\n"
DYNAMICS = LAKE + "simulate: [random_rates, integrate]\n"
NICHE = "generate: {niche: {species: 12, connectance: 0.15}}\n"
CHAIN = {"growth": [1, -0.1, -0.1], "interactions": [[-1, -1, 0], [0.5, 0, -1], [0, 0.5, 0]]}


def study_text(folder, body, plugin=None):
    """Make a file's text of one study, `s`, whose body starts on line 3."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "config/examples/lake.csv", folder)
    text = "studies:\n  s:\n" + textwrap.indent(body, "    ")
    if plugin:
        write(folder / "mine.py", "import numpy as np, trophos\n" + textwrap.dedent(plugin))
        text += "\nplugins: [mine.py]\n"
    return text


def planned(folder, body, plugin=None):
    return read_config(write(folder / "study.yaml", study_text(folder, body, plugin))).studies["s"]


def computed(folder, body, plugin=None):
    compute(folder, study_text(folder, body, plugin))
    return trophos.load(folder / "results/s")
