"""Large tables are read in parts, which must neither stay in memory nor change a result."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

import trophos
from trophos.report import replicates
from trophos.report.figures.kinds.choice import Chosen
from trophos.report.figures.kinds.contents import selection


def test_the_parts_of_a_table_do_not_stay_in_memory(mixed, tmp_path):
    values = np.random.default_rng(0).random(2**21)
    parquet.write_table(pa.table({"value": values}), tmp_path / "runs.parquet", 2**15)
    before = pa.total_allocated_bytes()
    parts = replicates.batches(replace(mixed, folder=tmp_path), "runs")
    assert max(pa.total_allocated_bytes() for _ in parts) - before < values.nbytes / 4


@pytest.mark.parametrize("batch", [7, replicates.SUMMED_BATCH])
def test_sums_leave_out_just_the_spoilt_replicates(mixed, batch, monkeypatch):
    monkeypatch.setattr(replicates, "SUMMED_BATCH", batch)
    keys = [*mixed.swept, "level"]
    found = replicates.summed(mixed, "levels", keys, ["richness", "absent"], sound_only=True)
    runs = mixed.runs
    diverged = (runs[mixed.provenance["outcomes"]] == "diverged").any(axis=1)
    sound = runs[(runs.status == "ok") & ~diverged][[*mixed.swept, "replicate"]]
    rows = mixed.levels.merge(sound)
    expected = rows.groupby(keys, sort=False, dropna=False).richness.agg(["sum", "size"])
    assert 0 < len(rows) < len(mixed.levels)
    assert found[["richness", "_count"]].to_numpy().tolist() == expected.to_numpy().tolist()
    assert found.absent.isna().all()


def test_a_figure_finds_its_rows_among_many_row_groups(mixed, tmp_path, monkeypatch):
    monkeypatch.setattr(selection, "MOST_ROWS", 20)
    folder = shutil.copytree(mixed.folder, tmp_path / "copy")
    parquet.write_table(parquet.read_table(mixed.path("runs")), folder / "runs.parquet", 7)
    chosen = Chosen("f", "scatter", x="noise", y="replicate", where={"connectance": [0.3]})
    whole, split = (selection.Selection(one, chosen).rows for one in (mixed, trophos.load(folder)))
    assert whole.replicate.tolist() == 2 * list(range(10))
    pd.testing.assert_frame_equal(split, whole)


def test_a_figures_numbers_read_the_same_however_the_table_is_divided(mixed, tmp_path):
    """Only a point that the figure does not show, and a later row group, lacks a whole number."""
    runs = parquet.read_table(mixed.path("runs"))
    counts = pa.array([None if point == 0.1 else 3 for point in runs["connectance"].to_pylist()])
    runs = runs.set_column(runs.column_names.index("link_count"), "link_count", counts)
    folder = shutil.copytree(mixed.folder, tmp_path / "copy")
    chosen = Chosen("f", "scatter", x="link_count", y="replicate", where={"connectance": [0.3]})
    texts = []
    for size in (len(runs), 8):
        parquet.write_table(runs, folder / "runs.parquet", size)
        texts.append(selection.Selection(trophos.load(folder), chosen).rows.to_csv())
    assert texts[0] == texts[1]
