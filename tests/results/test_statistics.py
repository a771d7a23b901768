"""Contrasts and partial rank correlations, against SciPy, closed forms and known truths."""

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from tests.study.design.studies import NICHE, computed
from trophos.results.contrasts import contrast
from trophos.results.sensitivity import group_pulls, sensitivities
from trophos.results.summary import Sample

TRIALS = 1500
COVERAGE_ERROR = (0.95 * 0.05 / TRIALS) ** 0.5


def contrasted(treated, baseline):
    return contrast(
        *(Sample("m", np.array(v, float).copy, False, 0, 0, 0, True) for v in (treated, baseline))
    )


def correlations(inputs, output):
    return list(sensitivities(dict(enumerate(inputs.T)), "m", np.asarray(output, float)))


def test_contrasts_of_a_study_are_paired_t_tests(tmp_path):
    """Some replicates fail, some diverge, and some have no feasible equilibrium."""
    body = "replicates: 60\ngenerate: {niche: {species: 25, require: [fed], max_draws: 1}}\n"
    body += "simulate: [overlap_competition, {integrate: {t_end: 30}}]\ncheck: feasibility\n"
    body += "cases: {a: {}, b: {capacity: 2}}\nsweep: {connectance: [0.1, 0.12, 0.14]}\n"
    results = computed(tmp_path, body + "baseline: {connectance: 0.12}")
    runs = results.runs.query("status == 'ok'").assign(blown=lambda r: r.outcome == "diverged")
    assert 0 < runs.blown.sum() < len(runs) < len(results.runs)
    sound = runs[~runs.blown]
    assert set(results.contrasts.connectance) == {0.1, 0.14}
    for metric, values, column in (
        ("mean_biomass", sound, "mean_biomass"),
        ("richness", sound, "richness"),
        ("min_density", sound, "min_density"),
        ("outcome=diverged", runs, "blown"),
    ):
        wide = values.pivot(index="replicate", columns=["case", "connectance"], values=column)
        for row in results.contrasts[results.contrasts.metric == metric].itertuples():
            pairs = wide[row.case][[row.connectance, 0.12]].dropna().to_numpy(float)
            test = scipy.stats.ttest_rel(*pairs.T)
            expected = len(pairs), *test.confidence_interval(), test.pvalue, pairs[:, 1].mean()
            found = row.n, row.ci_low, row.ci_high, row.p_value, row.baseline_mean
            assert found == pytest.approx(expected)
            assert row.difference == pytest.approx(np.subtract(*pairs.T).mean())


def test_intervals_of_contrasts_cover_the_truth():
    rng = np.random.default_rng(1)
    shared = rng.exponential(5, (TRIALS, 6))
    rows = [contrasted(base + rng.normal(0.7, 1, 6), base) for base in shared]
    covered = np.mean([row["ci_low"] < 0.7 < row["ci_high"] for row in rows])
    assert abs(covered - 0.95) < 3 * COVERAGE_ERROR


def test_contrasts_with_little_to_go_on():
    assert contrasted([1, np.nan], [np.nan, 1])["n"] == 0
    one = contrasted([3, np.nan], [1, 1])
    assert (one["difference"], one["ci_low"], one["baseline_mean"]) == (2, None, 1)
    assert "p_value" not in contrasted([0.3, 0.4, 0.8], [0.2, 0.3, 0.7])  # only rounding varies
    assert "p_value" not in contrasted([np.inf, 1, 2], [np.inf, 0, 0])


@given(st.lists(st.tuples(*[st.floats(-1e200, 1e200)] * 2), min_size=2, max_size=9))
def test_swapping_the_baseline_turns_the_sign(pairs):
    first, second = np.array(pairs).T
    one, other = contrasted(first, second), contrasted(second, first)
    assert one["difference"] == -other["difference"] and one["ci_low"] == -other["ci_high"]
    assert one.get("p_value") == other.get("p_value")


def test_correlations_match_the_inverse_of_spearmans_matrix():
    rng = np.random.default_rng(2)
    inputs = rng.random((50, 4))
    inputs[:, 3] = np.floor(inputs[:, 3] * 5)
    output = np.round(inputs @ [3, -2, 0, 0.3] + rng.normal(size=50))
    inverse = np.linalg.inv(scipy.stats.spearmanr(inputs, output).statistic)
    expected = -inverse[-1, :-1] / np.sqrt(inverse[-1, -1] * np.diag(inverse)[:-1])
    assert [row["correlation"] for row in correlations(inputs, output)] == pytest.approx(expected)


def test_the_interval_is_bonett_and_wrights():
    """The worked example of `ci.spear` in the R package statpsych."""
    y = [21, 4, 9, 12, 35, 18, 10, 22, 24, 1, 6, 8, 13, 16, 19]
    x = [67, 28, 30, 28, 52, 40, 25, 37, 44, 10, 14, 20, 28, 40, 51]
    (row,) = correlations(np.array([x], float).T, y)
    found = row["correlation"], row["ci_low"], row["ci_high"]
    assert found == pytest.approx((0.8699639, 0.5840951, 0.9638297))


def test_intervals_of_correlations_cover_the_truth():
    """For normal variables with correlation ρ, that of their ranks is (6 / π) asin(ρ / 2)."""
    rng, slopes = np.random.default_rng(3), np.array([0.8, -0.4, 0.0])
    ranks = 6 / np.pi * np.arcsin(slopes / np.sqrt(slopes @ slopes + 1) / 2)
    truth = ranks / np.sqrt(1 - ranks @ ranks + ranks**2)
    covered = []
    for _ in range(TRIALS):
        inputs = scipy.stats.norm.ppf(qmc.LatinHypercube(3, rng=rng).random(64))
        rows = correlations(inputs, inputs @ slopes + rng.normal(size=64))
        covered.append([r["ci_low"] < t < r["ci_high"] for r, t in zip(rows, truth, strict=True)])
    strong, weak, none = np.mean(covered, axis=0)
    assert abs(none - 0.95) < 3 * COVERAGE_ERROR and abs(weak - 0.95) < 3 * COVERAGE_ERROR
    assert 0.95 - 3 * COVERAGE_ERROR < strong < 0.99  # a hypercube is more even than chance


@pytest.mark.parametrize("replicates", [2, 10, 50])
def test_intervals_allow_for_draws_that_the_points_share(replicates):
    """The first parameter helps in some replicates and harms in others, but not on average."""
    rng, trials, covered = np.random.default_rng(5), 300, []
    for _ in range(trials):
        inputs = qmc.LatinHypercube(2, rng=rng).random(40)
        values = np.outer(inputs[:, 0], rng.normal(size=replicates)) + inputs[:, 1:] / 4
        pulls = np.array([group_pulls(row) for row in values])
        shared, _ = sensitivities(dict(enumerate(inputs.T)), "m", values.mean(axis=1), pulls)
        plain, _ = correlations(inputs, values.mean(axis=1))
        covered.append(
            [row.get("ci_low", -1) <= 0 <= row.get("ci_high", 1) for row in (shared, plain)]
        )
    allowing, ignoring = np.mean(covered, axis=0)
    assert abs(allowing - 0.95) < 3 * (0.95 * 0.05 / trials) ** 0.5
    assert ignoring < 0.3


def test_a_study_widens_only_the_intervals_of_points_that_share_draws(tmp_path):
    plugin = """
        @trophos.step("check")
        def tilted(rng: np.random.Generator, *, x: float = 0.0) -> dict:
            return {"y": x * rng.normal() + 0.1 * np.sin(99 * x)}
    """
    body = "replicates: 3\ncheck: tilted\nsample: {size: 30, ranges: {x: {from: 0, to: 1}}}\n"
    for paired in (False, True):
        results = computed(tmp_path, body + f"paired: {paired}", plugin)
        means = results.summary.query("metric == 'y'")
        (plain,) = correlations(means[["x"]].to_numpy(), means["mean"])
        (found,) = results.sensitivity.query("metric == 'y'").itertuples()
        assert (found.ci_high - found.ci_low > plain["ci_high"] - plain["ci_low"] + 0.1) == paired


def test_correlations_with_nothing_to_explain():
    inputs = np.random.default_rng(4).random((20, 2))
    decided, idle = correlations(inputs, inputs[:, 0] ** 3)
    assert decided["correlation"] == pytest.approx(1) and np.isnan(idle["correlation"])
    for output in (np.ones(20), 1 + 1e-15 * inputs[:, 0], np.full(20, np.nan)):
        assert all("correlation" not in row for row in correlations(inputs, output))


def test_sensitivity_of_a_study_is_over_the_means_of_each_case(tmp_path):
    body = "replicates: 3\n" + NICHE + "simulate: [random_rates, {integrate: {t_end: 99}}]\n"
    body += "cases: {a: {}, b: {nutrients: shared}}\n"
    results = computed(
        tmp_path, body + "sample: {size: 12, ranges: {efficiency: {from: 0.1, to: 1}}}"
    )
    means = results.runs.groupby(["case", "efficiency"]).mean_biomass.mean()
    expected = [scipy.stats.spearmanr(means[c].index, means[c]).statistic for c in "ab"]
    found = results.sensitivity.query("metric == 'mean_biomass'")
    assert found.correlation.tolist() == pytest.approx(expected)
    assert found.n.tolist() == [12, 12]
