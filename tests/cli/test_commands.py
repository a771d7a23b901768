"""The calm command line."""

import io
import os
import pty
import re
import shutil
import subprocess

import pytest

import trophos
from tests.helpers import BIN, ROOT, command, write
from trophos.cli.run.progress import Lines, Meter
from trophos.cli.run.words import _with_papers, split
from trophos.papers import REQUIRED_STUDIES, studies_of
from trophos.steps import built_in_steps
from trophos.steps.questions import QUESTIONS
from trophos.study.questions import answer
from trophos.study.reading.config import read_config
from trophos.study.reading.source import read_yaml
from trophos.study.running.plan import Store
from trophos.study.running.planner import Planner

PAPERS = ROOT / "config/papers.yaml"
STUDY = """
plugins: [mine.py]
studies:
  s:
    replicates: 3
    generate: {file: {path: web.csv}}
    check: mine
    figures: {levels: {kind: distribution, x: %s}}
"""
PLUGIN = """
import numpy as np, trophos
@trophos.step("check")
def mine(rng: np.random.Generator) -> dict:
    return {"noise": rng.random()}
"""


def test_a_run_is_calm_and_a_changed_figure_costs_only_its_drawing(tmp_path):
    write(tmp_path / "mine.py", PLUGIN)
    write(tmp_path / "web.csv", "resource,consumer\nAlgae,Snail\n")
    write(tmp_path / "study.yaml", STUDY % "noize")
    said = command("trophos", "run", "study.yaml", cwd=tmp_path, ok=False).stdout
    assert "web.csv: Read as a list of links" in said and "3 of 3 replicates done" in said
    assert "study.yaml:7: studies.s: figure levels: unknown column 'noize'" in said
    assert len(said.splitlines()) < 10
    computed = [*tmp_path.glob("results/.work/*/*.zip"), *tmp_path.glob("results/s/*.parquet")]
    times = [path.stat().st_mtime_ns for path in computed]

    write(tmp_path / "study.yaml", STUDY % "noise")
    said = command(
        "trophos", "run", tmp_path / "study.yaml", "-d", tmp_path, cwd=tmp_path.parent
    ).stdout
    assert said.splitlines()[-1] == f"Done. The report is {tmp_path}/results/report.html"
    assert "Drawn in results/s/figures: levels." in said and len(said.splitlines()) < 8
    assert times == [path.stat().st_mtime_ns for path in computed] and len(times) == 5
    figures = tmp_path / "results/s/figures"
    assert {"levels.csv", "levels.default.png"} <= {path.name for path in figures.iterdir()}
    assert "**levels.** The distribution of noise." in (figures.parent / "methods.md").read_text()


@pytest.mark.extended
def test_a_terminal_gets_a_bar_and_verbose_gets_snakemake(tmp_path):
    study = "studies: {s: {simulate: tree_assembly, figures: {f: {kind: web, width: %d}}}}"
    write(tmp_path / "study.yaml", study % 89)
    ours, theirs = pty.openpty()
    words, environment = [BIN / "trophos", "run", "study.yaml"], os.environ | {"TERM": "xterm"}
    subprocess.run(words, cwd=tmp_path, stderr=theirs, env=environment, check=True, timeout=300)
    said = os.read(ours, 2**16).decode()
    assert "━━━" in said and "1 of 1 replicate done" in said and "rule" not in said
    write(tmp_path / "study.yaml", study % 120)
    shutil.rmtree(tmp_path / ".snakemake")  # so that it remembers nothing
    said = command("trophos", "run", "--verbose", "study.yaml", cwd=tmp_path).stdout
    assert "draw the figures" in said and "simulate 1 replicate" not in said


@pytest.mark.parametrize(
    ("words", "files", "rest"),
    [
        ("a.yaml -n", ["a.yaml"], "-n"),
        ("--config seed=5 a.yml", ["a.yml"], "--config seed=5"),
        ("--configfile=a.json -R plot", ["a.json"], "-R plot"),
        ("--profile p.yaml results/s/runs.parquet", [], "--profile p.yaml results/s/runs.parquet"),
        ("--config=seed=5", [], "--config seed=5"),
        ("--verbose --paper x --verbose", [], "--verbose"),
    ],
)
def test_the_study_file_is_told_from_targets_and_flags(words, files, rest):
    asked = split(words.split())
    assert (asked.study_files, asked.words) == (files, rest.split())


def test_a_paper_alone_has_just_its_studies():
    every = set(read_yaml(PAPERS).plain()["studies"])
    assert {name for paper in REQUIRED_STUDIES for name in studies_of(paper)} == every
    for paper in REQUIRED_STUDIES:
        files = (ROOT / "src/trophos/papers" / paper).glob("*.py")
        code = "".join(path.read_text(encoding="utf-8") for path in files)
        named = set(re.findall(r'"(\w+)"', code)) & every
        assert named - set(studies_of(paper)) <= {"resource"}  # which is also a column
    config = read_config(PAPERS, {"paper": "haerter2017"})
    assert (config.papers, set(config.studies)) == (["haerter2017"], set(studies_of("haerter2017")))
    with pytest.raises(trophos.InputError, match="did you mean 'palamara2011'"):
        read_config(PAPERS, {"paper": "palamara"})
    assert _with_papers(["--config", "seed=1"], ["a", "b"]) == ["--config", "paper=a,b", "seed=1"]


def test_progress_counts_finished_shards_and_running_ones(tmp_path):
    text = "studies: {s: {replicates: 400, shard_size: 100, simulate: tree_assembly}}"
    store = Store(tmp_path / "results")
    plan = Planner(store, 30).plan(read_config(write(tmp_path / "study.yaml", text)).studies["s"])
    meter, (first, second, *others) = Meter.of(store, [plan]), plan.shards
    assert meter.reading(0) == (0, "0 of 400 replicates done")
    write(store.shard_file(plan.name, first), "")
    assert meter.reading(100) == (0.25, "100 of 400 replicates done")
    write(store.progress_file(plan.name, second), "50")
    assert meter.reading(160) == (0.375, "150 of 400 replicates done, about 5 min left")
    for shard in (second, *others):
        write(store.shard_file(plan.name, shard), "")
    assert meter.reading(200) == (1, "400 of 400 replicates done; writing tables and figures")
    lines = Lines(stream := io.StringIO())
    for done in range(101):
        lines.show(done / 100, str(done))
    assert stream.getvalue().split() == ["25.", "50.", "75.", "100."]


def test_steps_stand_under_one_question_each_and_are_found_by_a_word():
    assert sorted(" ".join(QUESTIONS.values()).split()) == sorted(built_in_steps())
    assert all(question in answer([]) for question in QUESTIONS)
    assert "  knockouts" in answer(["Keystone"]) and "  niche" not in answer(["Keystone"])
    assert "  thermal_rates" in answer(["body", "mass"]) and "  attractor" in answer(["chaos"])
    assert "Parameters:" in answer(["niche"]) and "See also generalized_niche" in answer(["niche"])
    with pytest.raises(trophos.InputError, match="did you mean 'tree_assembly'"):
        answer(["tree_asembly"])
    with pytest.raises(trophos.InputError, match="no step mentions 'xylophone'"):
        answer(["xylophone"])
