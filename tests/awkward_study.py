"""One study with failures, blow-ups, a plug-in and awkward names, which many tests read."""

import csv

import pytest

import trophos
from tests.helpers import compute, write
from trophos.report.figures.kinds.drawing import chosen_figures
from trophos.report.figures.style import styled
from trophos.study.reading.config import validate_config
from trophos.study.reading.source import parse_yaml

NAMES = ["浮游植物", "=1+1", "$x^$ <b>", "_under", '<r>"a", b</r>', "Long name " * 8 + "end"]
PLUGIN = """
import numpy as np, trophos

@trophos.step("check", method="Moods are invented [@own2020].", bibtex="@misc{own2020, year={1}}")
def moods(web: trophos.FoodWeb, rng: np.random.Generator, *, shift: float = 0.0) -> dict:
    if rng.random() < 0.15:
        raise trophos.ReplicateFailed("no mood")
    mood = ["glad", "sad"][rng.integers(2)]
    return {"noise": rng.normal() + shift, "mood": mood, "wild": np.inf if mood == "sad" else 0.0}
"""
STUDY = """
seed: 5
plugins: [mine.py]
studies:
  mixed:
    replicates: 24
    generate:
      - niche: {species: 20, require: [connected], max_draws: 2}
      - structure: {as: before}
    simulate:
      - overlap_competition
      - integrate: {t_end: 3, as: early}
      - structure: {as: middle}
      - integrate: {t_end: 200}
    check: [stability, moods]
    sweep: {connectance: [0.06, 0.1, 0.3], shift: [0, 5]}
    figures: {kept: {kind: series}, whole: {kind: web}}
  odd:
    replicates: 3
    generate: {file: {path: odd.csv}}
    simulate: [random_rates, integrate]
    cases: {control: {}, $poor$ <i>: {min_decay: 0.6, max_decay: 0.9}}
    figures: {kept: {kind: series}, whole: {kind: web}}
"""


def chosen(home, study, figure):
    """Read one figure, written as in the file, for a study of `STUDY`."""
    text = STUDY.replace("figures: {", f"figures: {{f: {figure}, ", 1)
    if study == "odd":
        text = f"figures: {{f: {figure}, ".join(STUDY.rsplit("figures: {", 1))
    config = validate_config(parse_yaml(text, "f.yaml"), home / "study.yaml", {})
    return config.figures[study].chosen[0]


def drawing_of(results, figure):
    wanted = chosen(results.folder.parents[1], results.folder.name, figure)
    with styled():
        return next(chosen_figures(results, [wanted]))


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("publishing")
    write(folder / "mine.py", PLUGIN)
    with (folder / "odd.csv").open("w", encoding="utf-8", newline="") as file:
        pairs = (0, 1), (0, 2), (0, 3), (1, 4), (2, 4), (3, 5), (4, 4)
        rows = [(NAMES[a], NAMES[b], 0.1 + a + b / 7) for a, b in pairs]
        csv.writer(file).writerows([("resource", "consumer", "weight"), *rows])
    compute(folder, STUDY)
    return folder


@pytest.fixture(scope="session")
def mixed(home):
    return trophos.load(home / "results/mixed")


@pytest.fixture(scope="session")
def odd(home):
    return trophos.load(home / "results/odd")
