"""Statistics are the same, and memory stays small, when metrics wait on disk."""

import tracemalloc

import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import compute, tables
from trophos.results import comparison, spool, summary
from trophos.results.columns import Column
from trophos.results.contrasts import contrast

STUDIES = """
studies:
  treated:
    replicates: 25
    shard_size: 9
    generate: {niche: {species: 8}}
    simulate: random_rates
    check: [feasibility, assembly_rules]
    sweep: {connectance: [0.1, 0.2]}
    baseline: {connectance: 0.1}
  against_a_model:
    replicates: 12
    generate: [{niche: {species: 12, connectance: 0.2, require: [fed]}}, null_model]
    check: structure
    sweep: {model: [observed, random]}
"""


def test_tables_do_not_depend_on_what_is_on_disk(tmp_path, monkeypatch):
    compute(tmp_path / "memory", STUDIES)
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 30)
    monkeypatch.setattr(summary, "BLOCK", 4)
    monkeypatch.setattr(comparison, "BLOCK", 5)
    compute(tmp_path / "disk", STUDIES)
    assert tables(tmp_path / "disk/results") == tables(tmp_path / "memory/results")


@given(st.lists(st.floats(-1e100, 1e100), min_size=2, max_size=300, unique=True))
def test_the_mean_and_sd_are_numpys_to_the_last_digit(values):
    values = np.array(values)
    found = summary.describe(values)
    assert (found["mean"], found["sd"]) == (values.mean(), values.std(ddof=1))


def test_many_metrics_take_the_memory_of_a_few(tmp_path, monkeypatch):
    chunk, chunks, metrics = 5000, 60, 12
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 0)
    monkeypatch.setattr(summary, "BLOCK", chunk)
    values = np.random.default_rng(0).normal(size=chunk)
    values[::50] = np.nan
    columns = {f"metric_{number}": values for number in range(metrics)}
    rows = pa.table({"status": ["ok"] * chunk, "kind": ["a", "b"] * (chunk // 2), **columns})
    declared = (Column("kind", str, "", categories=("a", "b")),)
    summary.describe(np.arange(3.0))  # loads SciPy
    summariser = summary.Summariser(rows.schema, declared, tmp_path)
    summariser.add(rows, None)

    tracemalloc.start()
    for _ in range(chunks - 1):
        summariser.add(rows, None)
    found = [sample.row() for sample in summariser.samples()]
    summary_peak = tracemalloc.get_traced_memory()[1]
    for sample in summariser.samples():
        contrast(sample, sample)
    contrast_peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    one_metric = 8 * chunk * chunks
    assert summary_peak < 1.2 * one_metric and contrast_peak < 3.6 * one_metric
    assert found[0]["mean"] == 0.5
    assert found[-1]["q05"] == np.nanquantile(np.tile(values, chunks), 0.05)
    assert not list(tmp_path.iterdir())
