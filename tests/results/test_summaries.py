"""Which replicates a summary counts, and what figures and the report say of the others."""

import json
from html import unescape

import numpy as np
import pytest
from scipy import stats

import trophos
from tests.helpers import compute, drawn, page_of, tables, write
from trophos.results.summary import describe

PLUGIN = """
import trophos

@trophos.step("simulate")
def before(community: trophos.Community) -> dict:
    return {"early": community.web.richness}

@trophos.step("check")
def after(community: trophos.Community) -> dict:
    return {"late": float(community.density.max())}
"""
BLOW_UPS = """
plugins: [mine.py]
studies:
  s:
    replicates: 30
    %s
    generate: {niche: {species: 30}}
    simulate: [overlap_competition, before, integrate%s]
    check: [structure, feasibility, removals, after]
    sweep: {connectance: [0.45, 0.1, 0.03]}
    keep: [species, links, robustness, trajectory]
"""
PARTLY_FEASIBLE = """
studies:
  s:
    replicates: 60
    generate: {niche: {species: 6, connectance: 0.15}}
    simulate: {random_rates: {%s}}
    check: [feasibility, stability]
    %s
"""


def study(folder, text):
    write(folder / "mine.py", PLUGIN)
    compute(folder, text)
    return trophos.load(folder / "results/s")


@pytest.fixture(scope="module")
def blown(tmp_path_factory):
    return study(tmp_path_factory.mktemp("blown"), BLOW_UPS % ("", ""))


def test_a_wreck_is_in_runs_but_in_no_mean(blown):
    for connectance, runs in blown.runs.groupby("connectance"):
        summary = blown.summary[blown.summary.connectance == connectance].set_index("metric")
        intact = runs[runs.outcome != "diverged"]
        assert runs.richness.notna().all() and runs.late.notna().all()
        for name in ("richness", "link_count", "survivors", "top_fraction", "feasible", "late"):
            assert (summary.n[name], summary.diverged[name]) == (len(intact), 30 - len(intact))
            assert summary["mean"][name] == pytest.approx(intact[name].mean(), nan_ok=True)
        for name in ("draws", "positive_definite", "early", "end_time"):
            assert (summary.n[name], summary.diverged[name]) == (30, 0)
            assert summary["mean"][name] == pytest.approx(runs[name].mean())
        assert summary["mean"]["outcome=diverged"] == pytest.approx(1 - len(intact) / 30)
        assert (summary.n + summary.failed + summary.diverged + summary.undefined == 30).all()
        levels = blown.levels[blown.levels.connectance == connectance]
        assert set(levels.replicate) == set(intact.replicate)
    counts = blown.summary.query("metric == 'richness'").n.tolist()
    assert counts[0] < counts[1] < counts[2] == 30
    assert not any(name.startswith("trophos:") for name in blown.runs)


def test_shards_do_not_change_who_is_left_out(blown, tmp_path):
    study(tmp_path, BLOW_UPS % ("shard_size: 7", ""))
    assert tables(tmp_path / "results") == tables(blown.folder.parent)


@pytest.mark.parametrize(
    "then", [", uninvadable_equilibrium", ", {integrate: {initial: 1e-8, t_end: 1}}"]
)
def test_no_later_step_hides_a_blow_up(blown, tmp_path, then):
    later = study(tmp_path, BLOW_UPS % ("", then))
    wrecked = blown.runs.outcome == "diverged"
    assert later.runs.end_time[wrecked].tolist() == blown.runs.end_time[wrecked].tolist()
    rows = later.summary.query("metric == 'outcome=diverged'")
    assert (rows.share_of_all * 30).sum() == pytest.approx(wrecked.sum())


def test_figures_leave_wrecks_out_and_say_so(blown):
    figures, page = drawn(blown), page_of(blown)
    richness = figures["metrics"].figure.axes[0]
    intact = blown.runs.query("outcome != 'diverged'")
    means = intact.groupby("connectance").richness.mean()
    assert richness.lines[0].get_ydata()[: len(means)] == pytest.approx(means)
    note = f"of 90 in all: {90 - len(intact)} that diverged"
    assert note in " ".join(richness.get_title("left").split()) and note in page
    outcome = next(a for a in figures["metrics"].figure.axes if a.get_ylabel() == "share diverged")
    assert outcome.get_title("left") == ""
    first = intact.iloc[0]
    where = f"replicate {first.replicate}, at connectance = {first.connectance}"
    assert where in figures["web"].caption
    starts = [line.get_ydata()[0] for line in figures["robustness_richness"].figure.axes[0].lines]
    assert sorted(starts) == pytest.approx(sorted(means))
    assert "This replicate diverged" in figures["trajectory_density"].caption
    placed = blown.levels.dropna().query("connectance == 0.1")
    count = (intact.connectance == 0.1).sum()
    (line,) = (
        line for line in figures["levels"].figure.axes[0].lines if "0.1 " in line.get_label()
    )
    assert f"n = {count}" in line.get_label()
    assert line.get_ydata().sum() == pytest.approx(placed.richness.sum() / count)


def test_a_share_is_also_given_of_all(tmp_path):
    results = study(tmp_path, PARTLY_FEASIBLE % ("self_limitation: 0.5", ""))
    row = results.summary.set_index("metric").loc["stability=stable"]
    feasible, stable = results.runs.feasible.sum(), (results.runs.stability == "stable").sum()
    assert 0 < row.n == feasible == 60 - row.undefined < 60
    assert (row["mean"], row.share_of_all) == pytest.approx((stable / feasible, stable / 60))
    assert (row.share_of_all_low, row.share_of_all_high) == pytest.approx(
        stats.binomtest(stable, 60).proportion_ci(method="wilson")
    )
    note = f"n = {feasible} of 60. Left out: {60 - feasible} with no feasible equilibrium."
    page, panels = page_of(results), drawn(results)["distributions"].figure.axes
    assert note in page and f"feasible and stable, of all replicates: {stable / 60:.3g}" in page
    titles = {axes.get_xlabel(): " ".join(axes.get_title("left").split()) for axes in panels}
    assert (titles["feasible"], titles["total biomass"]) == ("", note)
    assert "richness" not in titles and "The same in every replicate: richness 6" in page


def test_a_sweep_draws_the_share_of_all(tmp_path):
    results = study(tmp_path, PARTLY_FEASIBLE % ("", "sweep: {self_limitation: [0.1, 1]}"))
    panels = {" ".join(a.get_ylabel().split()): a for a in drawn(results)["metrics"].figure.axes}
    shares = (results.runs.stability == "stable").groupby(results.runs.self_limitation).mean()
    line = panels["share feasible and stable, of all replicates"].lines[0]
    assert line.get_ydata() == pytest.approx(shares)


def test_a_share_that_no_step_measures_is_not_zero(tmp_path):
    text = "studies: {s: {simulate: tree_assembly, sweep: {check: [feasibility, structure]}}}"
    results = study(tmp_path, text)
    shares = results.summary.query("metric == 'feasible'").share_of_all
    np.testing.assert_array_equal(shares, [1, np.nan])
    assert "no step that measures it" in page_of(results)


def test_no_varying_metric_is_dropped(tmp_path):
    write(tmp_path / "many.py", """
        import numpy as np, trophos

        @trophos.step("check")
        def many(web: trophos.FoodWeb, rng: np.random.Generator) -> dict:
            if rng.random() < 0.3:
                raise trophos.ReplicateFailed("by chance")
            return {f"m{n}": rng.random() for n in range(14)}
    """)  # fmt: skip
    text = (
        "plugins: [many.py]\nstudies: {s: {replicates: 20, simulate: tree_assembly, check: many}}"
    )
    figures = drawn(study(tmp_path, text))
    pages = (figures[name].figure.axes for name in ("distributions", "distributions_page_2"))
    assert {axes.get_xlabel() for page in pages for axes in page} == {f"m{n}" for n in range(14)}
    assert figures["levels"].figure.axes[0].lines[0].get_ydata().sum() == pytest.approx(49)


def test_every_missing_value_has_a_reason(tmp_path):
    checks = ["structure", "projection", "overlap", "level_rules", "removals", "feasibility"]
    checks += ["stability", "feasibility_volume"]
    results = study(tmp_path, f"""
        studies:
          s:
            replicates: 40
            generate: [{{random: {{species: 3, connectance: 0.3}}}}, remove_species]
            simulate: random_rates
            check: {checks}
            sweep: {{count: [0, 3]}}
    """)  # fmt: skip
    missing = {metric.partition("=")[0] for metric in results.summary.query("undefined > 0").metric}
    assert len(missing) > 50 and missing <= set(results.provenance["undefined"])


def test_huge_values_have_a_mean_and_a_spread():
    found = describe(np.array([1e308, 1.5e308, 1.7e308]))
    assert (found["mean"], found["sd"]) == pytest.approx((1.4e308, 0.13**0.5 * 1e308))


@pytest.mark.parametrize(
    ("given", "warned"),
    [
        ("require: [connected]", True),
        ("require: [connected], tolerance: 0.06", False),
        ("max_draws: 1", False),
    ],
)
def test_a_shift_in_connectance_is_reported(tmp_path, given, warned):
    """Merging changes the connectance too, but that is no fault of the generator."""
    results = study(tmp_path, f"""
        studies:
          s:
            replicates: 40
            generate:
              - niche: {{species: 20, connectance: 0.06, {given}}}
              - merge_trophic_species
    """)  # fmt: skip
    assert len(results.provenance["cautions"]) == warned
    assert ("Connectance 0.06 was asked for" in page_of(results)) == warned


def test_a_species_lost_to_its_units_is_reported(tmp_path):
    source = "{community: {growth: [1], interactions: [[-%s]]}}"
    text = f"studies: {{s: {{generate: {source}, simulate: integrate}}}}"
    assert "not small in that species' units" in page_of(study(tmp_path, text % "1e12"))
    dying = text.replace("[1]", "[-1]") % "1"
    assert study(tmp_path, dying).provenance["cautions"] == []


@pytest.mark.parametrize(("initial", "warned"), [("null", True), ("[1, 0.001]", False)])
def test_a_random_start_that_does_not_suit_the_units_is_reported(tmp_path, initial, warned):
    results = study(tmp_path, f"""
        studies:
          s:
            generate: {{community: {{growth: [2, -0.3], interactions: [[-1, -1000], [0.6, 0]]}}}}
            simulate: {{integrate: {{initial: {initial}}}}}
    """)  # fmt: skip
    assert results.runs.survivors.item() == (0 if warned else 2)
    assert ("Give <code>initial</code> in your units" in page_of(results)) == warned


def test_unfed_species_are_reported_where_no_niche_is_lacking(tmp_path):
    write(tmp_path / "web.csv", "prey,predator\na,b\nc,d\nd,c\n")
    text = "studies: {s: {generate: {file: {path: web.csv}}, check: assembly_rules}}"
    assert "cannot coexist though the lack of niches is 0" in page_of(study(tmp_path, text))


def test_provenance_names_no_folder_of_the_author(tmp_path):
    home = tmp_path / "private name"
    write(home / "data/web.csv", "prey,predator\na,b\n")
    write(home / "data/species.csv", "name,parasite\na,no\nb,yes\n")
    write(home / "code/mine.py", PLUGIN)
    generate = {"file": {"path": "../data/web.csv", "species_table": f"{home}/data/species.csv"}}
    given = {"generate": generate, "simulate": ["random_rates", "before"]}
    compute(
        home / "study", json.dumps({"plugins": [f"{home}/code/mine.py"], "studies": {"s": given}})
    )
    results = trophos.load(home / "study/results/s")
    assert set(results.provenance["files"]) == {
        "../data/web.csv",
        "../data/species.csv",
        "../code/mine.py",
    }
    assert results.provenance["resolved"][0]["steps"][0]["file"]["path"] == "../data/web.csv"
    assert "private name" not in unescape(page_of(results))
    for table in results.tables:
        assert b"private name" not in results.path(table).read_bytes()
