import os
import re
import subprocess
import sys
import textwrap
from html import unescape
from pathlib import Path

import numpy as np
import pyarrow.parquet as parquet
from hypothesis import strategies as st

import trophos
from trophos.report.figures.defaults import study_figures
from trophos.report.figures.saving import save_figures
from trophos.report.figures.style import styled
from trophos.report.page import write_report
from trophos.steps import built_in_steps
from trophos.study.reading.config import read_config, validate_config
from trophos.study.reading.source import parse_yaml
from trophos.study.running.plan import Store
from trophos.study.running.planner import Planner
from trophos.study.running.tables.aggregate import aggregate
from trophos.study.running.worker import run_shard

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("TROPHOS_TEST_DATA", ROOT.parent / "shared" / "data"))
BIN = Path(sys.executable).parent


def web(*links, size=None, **fields):
    """Build a web from (resource, consumer) numbers."""
    ends = np.array(links, dtype=int).reshape(-1, 2)
    return trophos.FoodWeb(size or ends.max() + 1, ends[:, 0], ends[:, 1], **fields)


def links_of(found):
    return {
        (found.labels[a], found.labels[b])
        for a, b in zip(found.resources, found.consumers, strict=True)
    }


@st.composite
def webs(draw, most=9, kinds=False):
    size = draw(st.integers(1, most))
    species = st.integers(0, size - 1)
    links = sorted(draw(st.sets(st.tuples(species, species), max_size=2 * size + 2)))
    marks = [draw(st.sampled_from([0, 0, 1, 2])) * (a != b) for a, b in links] if kinds else None
    return web(*links, size=size, kinds=marks)


@st.composite
def damaged(draw, text):
    """Cut and add a little YAML here and there."""
    for _ in range(draw(st.integers(1, 3))):
        place, cut = draw(st.integers(0, len(text))), draw(st.integers(0, 12))
        text = (
            text[:place] + draw(st.text(":-[]{}&*!,\n 0.e'aé?<", max_size=4)) + text[place + cut :]
        )
    return text


def assert_valid_or_refused_with_its_line(text):
    try:
        root = parse_yaml(text, "f.yaml")
        assert validate_config(root, ROOT / "config/examples/f.yaml", {}).studies
    except trophos.InputError as error:
        assert re.match(r"f\.yaml:\d+:", str(error))


def step(name):
    """Give a step's function, for loops that need no validation."""
    return built_in_steps()[name].function


def measure(subject, *checks):
    return trophos.run(subject, check=list(checks)).columns


def assert_mean(values, expected, reference_error=0.0, limit=4):
    """Require a sample's mean to lie within `limit` standard errors of a reference value."""
    values = np.asarray(values, float)
    error = np.hypot(values.std(ddof=1) / len(values) ** 0.5, reference_error)
    assert abs(values.mean() - expected) <= limit * error + 1e-12, (values.mean(), expected, error)


def assert_share(flags, expected, reference_count):
    """The same for a share, rounded to two digits, from `reference_count` trials."""
    pooled = (np.sum(flags) + expected * reference_count) / (len(flags) + reference_count)
    error = (pooled * (1 - pooled) * (1 / len(flags) + 1 / reference_count)) ** 0.5
    assert abs(np.mean(flags) - expected) <= 4 * error + 0.005, (np.mean(flags), expected)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def compute(folder, text, **settings):
    """Do in this process what the workflow's jobs do. Give the shards that were computed."""
    config = read_config(write(folder / "study.yaml", text), settings)
    store, computed, environment = Store(folder / "results"), [], dict(os.environ)
    for study in config.studies.values():
        plan = Planner(store, config.shard_seconds).plan(study)
        if not store.stamp(study.name, plan.name).exists():
            store.save(plan)
            for shard, pieces in plan.shards.items():
                run_shard(store, plan, shard)
                computed += [(study.name, shard.split("-")[0], p.stop - p.start) for p in pieces]
            aggregate(store, plan)
    os.environ.clear()
    os.environ.update(environment)
    return computed


def tables(results):
    """Give every table under a results folder, as values that compare exactly."""
    found = {
        str(path.relative_to(results)): parquet.read_table(path)
        for path in results.glob("*/*.parquet")
    }
    assert found
    return {name: table.to_pydict() for name, table in found.items()}


def drawn(results):
    """Give a study's default figures by name."""
    with styled():
        return {drawing.name: drawing for drawing in study_figures(results)}


def page_of(results):
    """Give the text of a study's report, less its figures."""
    save_figures([], results.folder / "figures")
    write_report(page := results.folder.parent / "report.html", [results.folder.name], [])
    return unescape(page.read_text(encoding="utf-8"))


def command(*words, cwd=None, ok=True, **options):
    """Run a command of this environment; its `stdout` holds both streams."""
    program = BIN / str(words[0]) if (BIN / str(words[0])).exists() else words[0]
    done = subprocess.run(
        [program, *map(str, words[1:])], cwd=cwd, text=True, timeout=600,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options,
    )  # fmt: skip
    assert ok is None or (done.returncode == 0) == ok, done.stdout[-4000:]
    return done


def snakemake(folder, *flags, **options):
    words = ["-s", ROOT / "Snakefile", "--configfile", "study.yaml", "--cores", "2", *flags]
    return command("snakemake", *words, cwd=folder, **options)
