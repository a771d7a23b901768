"""The numbers that chosen figures plot, beside the tables' own."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.awkward_study import NAMES, drawing_of
from tests.helpers import assert_mean
from tests.study.design.studies import computed
from trophos.report.figures.kinds.choice import Chosen
from trophos.report.figures.kinds.contents import selection
from trophos.report.figures.kinds.contents.groups import MEANS, grouped
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.results.summary import describe, describe_clustered

MEANS = list(MEANS)


def test_means_from_single_replicates_are_the_summarys(mixed):
    """Some replicates fail, and others blow up at one of two steps."""
    summary = mixed.summary
    assert summary.failed.any() and summary.groupby("metric").diverged.sum().nunique() == 3
    for metric in ("before_omnivory", "middle_omnivory", "persistence", "noise", "richness",
                   "stability=stable", "outcome=diverged", "lyapunov_certificate"):  # fmt: skip
        chosen = Chosen("f", "line", x="connectance", y=metric, color="shift")
        by_rows, by_points = (
            grouped(Selection(mixed, chosen), metric, ("x", "color"), with_rows)
            for with_rows in (True, False)
        )
        expected = summary[summary.metric == metric][MEANS].to_numpy(float)
        np.testing.assert_allclose(by_rows.table[MEANS].to_numpy(float), expected, rtol=1e-12)
        assert by_rows.note == by_points.note


def test_a_line_plots_what_its_file_holds_and_says_what_it_leaves_out(mixed):
    drawing = drawing_of(mixed, "{kind: line, x: connectance, y: noise, where: {shift: 5}}")
    rows = mixed.summary.query("metric == 'noise' and shift == 5")
    numbers = drawing.numbers[""]
    assert list(numbers) == ["connectance", *MEANS]
    np.testing.assert_array_equal(numbers[MEANS], rows[MEANS])
    line, hollow = drawing.figure.axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), rows["mean"])
    assert len(hollow.get_xdata()) == (rows.n < 24).sum()
    assert (
        f"{rows.failed.sum()} that failed; {rows.diverged.sum()} that diverged" in drawing.caption
    )
    assert "Only where shift is 5" in drawing.caption


def test_pooling_copies_of_the_same_replicates_does_not_narrow_an_interval(mixed):
    """Both values of `shift` see the very same webs."""
    pooled = drawing_of(mixed, "{kind: line, x: connectance, y: before_omnivory}")
    assert "pooled over shift" in pooled.caption
    alone = mixed.summary.query("metric == 'before_omnivory' and shift == 0").iloc[-1]
    row = pooled.numbers[""].iloc[-1]
    assert alone.diverged == 0 and row.n == 2 * alone.n > 0  # all blew up before any could fail
    assert (row.ci_low, row.ci_high) == pytest.approx((alone.ci_low, alone.ci_high))


def test_a_clustered_interval_is_that_of_the_replicates_means():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(12, 1)) + rng.normal(size=(12, 5))
    found = describe_clustered(values.ravel(), np.repeat(np.arange(12), 5))
    expected = stats.ttest_1samp(values.mean(axis=1), 0).confidence_interval()
    assert (found["ci_low"], found["ci_high"]) == pytest.approx(expected)
    assert "ci_low" not in describe_clustered(values[0], np.zeros(5, int))
    flags = (values[:, 0] > 0).astype(float)
    tripled = describe_clustered(np.tile(flags, 3), np.tile(np.arange(12), 3), share=True)
    assert 0 < tripled["ci_low"] < describe(flags, share=True)["ci_low"]  # as t is above z


def test_a_clustered_interval_covers_the_mean_with_unequal_clusters():
    rng, covered = np.random.default_rng(2), []
    for _ in range(600):
        replicates = np.repeat(np.arange(40), rng.integers(1, 5, 40))
        values = rng.normal(size=40)[replicates] + rng.normal(size=len(replicates))
        found = describe_clustered(values, replicates)
        covered.append(found["ci_low"] < 0 < found["ci_high"])
    assert_mean(covered, 0.95)


@pytest.mark.parametrize(("replicates", "share"), [(20, False), (3, True)])
def test_intervals_over_a_sample_with_shared_draws_cover_the_mean(replicates, share):
    rng, covered = np.random.default_rng(3), []
    by_replicate, by_point = np.indices((replicates, 20)).reshape(2, -1)
    for _ in range(400):
        values = rng.normal(size=replicates)[by_replicate] + rng.normal(size=20)[by_point]
        found = describe_clustered(
            (values > 0) * 1.0 if share else values, by_replicate, by_point, share=share
        )
        covered.append(found["ci_low"] < 0.5 * share < found["ci_high"])
    assert np.mean(covered) > 0.95 - 3 * (0.95 * 0.05 / 400) ** 0.5
    assert "ci_low" not in describe_clustered(values[:20], by_replicate[:20], by_point[:20])


def test_text_from_before_a_blow_up_counts_like_the_same_fact_as_a_flag(tmp_path):
    plugin = """
    @trophos.step("check")
    def coin(rng: np.random.Generator) -> dict:
        heads = bool(rng.integers(2))
        return {"heads": heads, "side": "heads" if heads else "tails"}
    """
    body = """replicates: 30
generate: [{niche: {species: 20, connectance: 0.12}}, coin]
simulate: [overlap_competition, {integrate: {t_end: 200}}]
check: {coin: {as: late}}"""
    results = computed(tmp_path, body, plugin)
    counts = []
    for metric in ("heads", "side=heads", "late_heads", "late_side=heads"):
        table = grouped(Selection(results, Chosen("f", "line", y=metric)), metric, []).table
        counts.append(table[MEANS].to_numpy(float).tolist())
    assert counts[0] == counts[1] != counts[2] == counts[3]


def test_bins_of_a_sample_allow_for_where_its_points_fell(tmp_path):
    """Replicates of one point agree exactly here, so only the points can give an interval."""
    plugin = """
    @trophos.step("check")
    def add(*, a: float = 0, b: float = 0) -> dict:
        return {"total": a + 10 * b}
    """
    body = "replicates: 2\ncheck: add\nsample: {size: 60, ranges: {a: &r {from: 0, to: 1}, b: *r}}"
    results = computed(tmp_path, body, plugin)
    groups = grouped(Selection(results, Chosen("f", "line", x="a", y="total")), "total", ["x"])
    assert len(groups.table) == 12 and groups.table.n.sum() == 120
    assert (groups.table.ci_high - groups.table.ci_low > 1).all()
    assert "The sample also varies b" in groups.note and "bins: a in 12" in groups.note


def test_text_gives_the_share_of_each_value(mixed):
    numbers = drawing_of(
        mixed, "{kind: distribution, x: shift, y: mood, where: {connectance: 0.06}}"
    ).numbers[""]
    runs = mixed.runs.query("connectance == 0.06 and status == 'ok' and outcome != 'diverged'")
    expected = runs.groupby("shift").mood.value_counts(normalize=True).unstack(fill_value=0).stack()
    assert numbers.set_index(["shift", "mood"])["mean"].to_dict() == pytest.approx(
        expected.to_dict()
    )


def test_a_scatter_accounts_for_every_replicate(mixed):
    drawing = drawing_of(mixed, "{kind: scatter, x: noise, y: wild, where: {noise: {from: 0}}}")
    runs = mixed.runs.query("status == 'ok' and outcome != 'diverged' and noise >= 0 and wild == 0")
    columns = ["connectance", "shift", "replicate", "noise", "wild"]
    pd.testing.assert_frame_equal(
        drawing.numbers[""].reset_index(drop=True), runs[columns].reset_index(drop=True)
    )
    left_out = re.search(r"of 144 in all: (.*?)\.", drawing.caption)[1]
    assert sum(map(int, re.findall(r"\d+", left_out))) == 144 - len(runs)


@pytest.mark.parametrize("log", ["true", "false"])
def test_a_histogram_counts_every_value(mixed, log):
    numbers = drawing_of(mixed, f"{{kind: distribution, x: mean_biomass, log: {log}}}").numbers
    assert numbers[""]["count"].sum() == numbers["means."].n.sum() > 0


def test_too_many_rows_are_cut_evenly_and_that_is_said(mixed, monkeypatch):
    monkeypatch.setattr(selection, "MOST_ROWS", 30)
    drawing = drawing_of(mixed, "{kind: scatter, x: connectance, y: replicate}")
    assert drawing.numbers[""].replicate.value_counts().to_dict() == dict.fromkeys(range(5), 6)
    assert "Only the first 5 replicates" in drawing.caption


def test_a_series_names_its_species_and_marks_their_extinctions(odd):
    drawing = drawing_of(odd, "{kind: series, replicate: 2, log: y, where: {case: $poor$ <i>}}")
    own = "replicate == 2 and case != 'control'"
    np.testing.assert_array_equal(drawing.numbers[""].density, odd.trajectory.query(own).density)
    assert set(drawing.numbers[""].name) == set(NAMES)
    (axes,) = drawing.figure.axes
    crosses = sorted(line.get_xdata()[0] for line in axes.lines if line.get_marker() == "x")
    assert crosses == sorted(odd.extinctions.query(own).time) != []
    assert axes.get_yscale() == "log" and len(drawing.figure.legends[0].texts) == len(NAMES) + 1


def test_a_web_puts_species_at_their_levels_with_areas_for_densities(odd):
    drawing = drawing_of(odd, "{kind: web, replicate: 1}")
    species = odd.species.query("replicate == 1 and case == 'control'")
    circles = drawing.figure.axes[0].collections[-1]
    np.testing.assert_array_equal(circles.get_offsets()[:, 1], species.level)
    assert stats.spearmanr(circles.get_sizes(), species.density).statistic == pytest.approx(1)
    assert "replicate 1, at case = control" in drawing.caption
