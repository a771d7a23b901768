"""An observed web against null models."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.helpers import ROOT, assert_share, compute, drawn, page_of
from trophos.report.figures.null_models import comparison
from trophos.results.comparison import compare
from trophos.results.summary import describe

STUDY = f"""
studies:
  s:
    replicates: 60
    generate: [{{file: {{path: "{ROOT}/config/examples/pond.csv"}}}}, %s]
    check: [%s, assembly_rules]
    sweep: {{%smodel: [niche, observed, cascade, random]}}
"""


def compared(observed, values):
    values = np.array(values, float)
    return compare(
        np.atleast_1d(observed).astype(float), values, {"metric": "m"} | describe(values)
    )


def study(folder, generate="null_model", check="structure", sweep=""):
    compute(folder, STUDY % (generate, check, sweep))
    return trophos.load(folder / "results/s")


def texts(drawing):
    return [text.get_text() for text in drawing.figure.axes[0].texts]


@pytest.fixture(scope="module")
def pond(tmp_path_factory):
    return study(tmp_path_factory.mktemp("pond"), check="{structure: {max_chain_steps: 0}}")


@given(st.integers(-3, 3), st.lists(st.integers(-3, 3), min_size=1, max_size=30))
def test_the_p_value_counts_the_rarer_side(observed, values):
    beyond = min(sum(v >= observed for v in values), sum(v <= observed for v in values))
    assert compared(observed, values)["p_value"] == min(1, 2 * (beyond + 1) / (len(values) + 1))


def test_a_web_of_the_model_is_rejected_one_time_in_twenty():
    rng = np.random.default_rng(1)
    found = [compared(rng.normal(), rng.normal(size=199))["p_value"] for _ in range(2000)]
    assert_share(np.less_equal(found, 0.05), 0.05, 10**9)


def test_a_mean_share_is_not_ranked_among_true_and_false():
    assert compared([1] * 2 + [0] * 198, [1] + [0] * 199)["p_value"] == 1
    assert compared([1] * 199 + [0], [0] * 199)["p_value"] == pytest.approx(2 * 1.995 / 200)


def test_rounding_is_no_departure():
    row = compared(3.0, [3.0000000000000004] * 50 + [3.000000000000001] * 50)
    assert (row["p_value"], row.get("z_score")) == (1, None)


def test_the_table_agrees_with_the_runs(pond):
    runs = dict(list(pond.runs.groupby("model")))
    assert len(pond.comparison) == 3 * pond.summary.metric.nunique()
    for row in pond.comparison.query("metric != 'draws'").itertuples():
        values, observed = (
            runs[row.model][row.metric].dropna(),
            runs["observed"][row.metric].iloc[0],
        )
        ends = np.quantile(values, [0.025, 0.975])
        assert (row.n, row.model_low, row.model_high) == pytest.approx((len(values), *ends))
        beyond = min((values >= observed - 1e-13).sum(), (values <= observed + 1e-13).sum())
        assert row.p_value == pytest.approx(min(1, 2 * (beyond + 1) / (len(values) + 1)))


def test_every_row_is_drawn_with_what_it_leaves_out(pond):
    shown, page = texts(drawn(pond)["comparison"]), page_of(pond)
    assert {metric.replace("_", " ") for metric in pond.comparison.metric} <= set(shown)
    n = pond.comparison.query("model == 'random' and metric == 'chain_count'").n.item()
    assert n < 60 and sum(f"(n = {n} of 60)" in text for text in shown) == 4
    reason = f"{60 - n} with too many chains to count within"
    assert reason in " ".join(shown) and reason in page and "sd is 0" in page


def test_bars_show_the_spread_of_the_webs(pond):
    axes = next(a for a in drawn(pond)["metrics"].figure.axes if a.get_ylabel() == "max level")
    row = pond.comparison.query("model == 'niche' and metric == 'max_level'").iloc[0]
    bar = axes.collections[0].get_segments()[0]
    assert bar[:, 1] == pytest.approx([row.model_low, row.model_high])


def test_webs_of_another_kind_are_named_with_the_mend(pond, tmp_path):
    share = (pond.runs.query("model == 'niche'").components > 1).mean()
    (text,) = (
        caution["text"]
        for caution in pond.provenance["cautions"]
        if (caution["where"], caution["topic"]) == ({"model": "niche"}, "kind")
    )
    assert f"of 60 ({share:.0%}) are disconnected" in text
    mend = text.split("`")[1]
    mended = study(tmp_path, f"{{null_model: {{{mend}}}}}", "overlap").provenance["cautions"]
    assert not [c for c in mended if (c["where"], c["topic"]) == ({"model": "niche"}, "kind")]


def test_a_model_is_not_of_another_kind_than_itself(tmp_path):
    compute(tmp_path, """
        studies:
          s:
            replicates: 60
            generate: [{niche: {species: 12, connectance: 0.15}}, {null_model: {tolerance: 0.2}}]
            simulate: random_rates
            check: [feasibility, structure]
            sweep: {model: [observed, niche]}
    """)  # fmt: skip
    results = trophos.load(tmp_path / "results/s")
    assert results.provenance["cautions"] == [] and results.comparison.p_value.min() > 0.05
    axes = next(a for a in drawn(results)["metrics"].figure.axes if a.get_ylabel() == "max level")
    observed = results.runs.query("model == 'observed'").max_level
    assert axes.collections[0].get_segments()[0][:, 1] == pytest.approx(
        observed.agg(["min", "max"])
    )


def test_a_requirement_that_the_observed_web_fails_is_named(tmp_path):
    results = study(tmp_path, "{null_model: {require: [no_duplicates]}}", "overlap")
    assert "itself fails <code>require: [no_duplicates]</code>" in page_of(results)


def test_duplicates_in_the_observed_web_are_named_with_the_mend(tmp_path):
    text = "studies: {s: {replicates: 20, generate: [%s, null_model], "
    text += "sweep: {model: [observed, cascade]}}}"
    for steps, warned in (("", True), (", merge_trophic_species", False)):
        compute(tmp_path, text % ("{layered: {levels: [5, 5, 5]}}" + steps))
        page = page_of(trophos.load(tmp_path / "results/s"))
        assert ("put <code>merge_trophic_species</code> before" in page) == warned


def test_every_web_is_drawn(tmp_path, monkeypatch):
    counts = f"count: {list(range(10))}, "
    results = study(tmp_path, "add_omnivory, {null_model: {tolerance: 0.3}}", "overlap", counts)
    figures = drawn(results)
    assert all(f"count = {n}" in figures[f"comparison_{n + 1}"].caption for n in range(10))
    assert "mean over replicates for mean_overlap" in figures["comparison_5"].caption
    monkeypatch.setattr(comparison, "MOST_WEBS", 2)
    overview = drawn(results)["comparison_niche"]
    measures = set(results.comparison.metric) - {"draws"}
    assert overview.figure.axes[0].collections[0].get_array().shape == (10, len(measures))
    assert "0.033 for 60 webs" in overview.caption
