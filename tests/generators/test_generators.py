import networkx
import numpy as np
import pytest

import trophos
from tests.helpers import assert_mean, compute, measure, step, write

MODELS = [
    "niche",
    "cascade",
    "random",
    "generalized_cascade",
    "nested_hierarchy",
    "generalized_niche",
    "multi_interval_niche",
    "multi_dimensional_niche",
    "preferential_preying",
]


def draws(model, count, species=40, connectance=0.12, **options):
    rng = np.random.default_rng(1)
    return [
        step(model)(rng, species=species, connectance=connectance, **options).subject
        for _ in range(count)
    ]


def runs_in_diets(one):
    return (np.diff(one.to_numpy().astype(int), axis=0, prepend=0) == 1).sum(axis=0)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("species", "connectance"), [(40, 0.12), (25, 0.3), (100, 0.03)])
def test_mean_link_count_is_on_target(model, species, connectance):
    found = draws(model, 600, species, connectance)
    if "niche" in model:  # a diet lies near its owner, who is in it more often than chance has it
        assert_mean(
            [(one.resources != one.consumers).sum() for one in found],
            connectance * species * (species - 1),
        )
    else:
        assert_mean([one.link_count for one in found], connectance * species**2)
    assert all(one.to_numpy().sum() == one.link_count for one in found)


def test_niche_model_matches_a_plain_one():
    rng = np.random.default_rng(2)
    shares = []
    for _ in range(1500):
        value = np.sort(rng.random(40))
        width = value * rng.beta(1, 1 / 0.24 - 1, 40) * (np.arange(40) > 0)
        centre = rng.uniform(width / 2, np.minimum(value, 1 - width / 2))
        shares.append(abs(value[:, None] - centre) < width / 2)
    ours = np.array([one.to_numpy() for one in draws("niche", 1500)])
    for statistic in (
        lambda m: np.trace(m),
        lambda m: (~m.any(0)).sum(),
        lambda m: (~m.any(1)).sum(),
        lambda m: np.tril(m).sum(),
    ):
        plain = [statistic(matrix) for matrix in shares]
        assert_mean(
            [statistic(matrix) for matrix in ours], np.mean(plain), np.std(plain) / 1500**0.5
        )


def test_defining_properties():
    assert max(runs_in_diets(one).max() for one in draws("niche", 100)) == 1
    assert (
        max(runs_in_diets(one).max() for one in draws("multi_interval_niche", 100, intervals=3))
        == 3
    )
    gaps = [
        np.mean([runs_in_diets(one).mean() for one in draws("generalized_niche", 50, contiguity=c)])
        for c in (1.0, 0.7, 0.2)
    ]
    assert gaps[0] < 1 < gaps[1] < gaps[2]
    assert all((one.resources < one.consumers).all() for one in draws("cascade", 100))
    assert all((one.resources <= one.consumers).all() for one in draws("generalized_cascade", 100))
    assert_mean(
        [(one.resources > one.consumers).sum() for one in draws("random", 300)], 0.12 * 40 * 39 / 2
    )


def test_nested_hierarchy_exhausts_the_diets_of_its_group_first():
    for one in draws("nested_hierarchy", 20):
        diets = [one.resources[one.consumers == i].tolist() for i in range(one.richness)]
        for i, diet in enumerate(diets):
            for count, prey in enumerate(diet):
                group = [other for other in diets[:i] if set(other) & set(diet[:count])]
                pool = {shared for other in group for shared in other} - set(diet[:count])
                assert prey in pool if pool else count or prey < i


def test_temperature_tunes_coherence():
    means = []
    for temperature in (0.01, 0.35, 5.0):
        found = draws("preferential_preying", 40, 60, 0.04, temperature=temperature, basal=20)
        assert {one.basal.sum() for one in found} == {20}
        means.append(np.mean([measure(one, "structure")["incoherence"] for one in found]))
    assert means[0] < 0.2 < means[1] < means[2]


def test_layered_webs_have_sharp_levels():
    made = trophos.run(generate={"layered": {"levels": [3, 5, 2], "links": 12}}, check="structure")
    assert trophos.trophic_levels(made.web).tolist() == [1] * 3 + [2] * 5 + [3] * 2
    assert (made.web.to_numpy().sum(), made.columns["incoherence"]) == (12, 0)


@pytest.mark.parametrize("model", MODELS)
def test_an_accepted_web_passes_every_test(model):
    require = ["connected", "fed", "no_duplicates", "no_loops"]
    for one in draws(model, 10, 10, 0.15, tolerance=0.1, require=require):
        graph = one.to_networkx()
        matrix = one.to_numpy()
        assert 14 <= one.link_count <= 16
        assert networkx.is_weakly_connected(graph)
        assert networkx.is_directed_acyclic_graph(graph)
        assert len(np.unique(np.hstack([matrix, matrix.T]), axis=0)) == 10


def test_a_hard_target_fails_with_its_reasons():
    hard = {
        "species": 60,
        "connectance": 0.02,
        "tolerance": 0.1,
        "require": ["connected"],
        "max_draws": 300,
    }
    row = trophos.run(generate={"niche": hard}, check="structure").columns
    counts = [int(word) for word in row["reason"].split() if word.isdigit()]
    assert (row["status"], row["richness"], row["top_fraction"]) == ("failed", None, None)
    assert counts[0] == sum(counts[1:]) == 300
    assert "not connected" in row["reason"] and "missed the connectance" in row["reason"]


@pytest.mark.parametrize(
    ("model", "given", "words"),
    [
        ("niche", {"connectance": 0.6}, "needs less than 0.5"),
        ("cascade", {"connectance": 0.46}, "0 to 0.45"),
        ("preferential_preying", {"connectance": 0.01}, "0.08 to"),
        ("random", {"connectance": 0.125, "tolerance": 0.001}, "no whole number"),
        ("random", {"connectance": 0.05, "tolerance": 0.2, "require": ["connected"]}, "at least 9"),
        ("random", {"connectance": 0.9, "tolerance": 0.1, "require": ["no_loops"]}, "at most 45"),
    ],
)
def test_impossible_requests_are_refused(model, given, words):
    with pytest.raises(trophos.InputError, match=words):
        trophos.run(generate={model: {"species": 10} | given})


def test_null_models_keep_the_size_and_give_distances(tmp_path):
    write(
        tmp_path / "web.csv",
        draws("niche", 1, 20, 0.15, require=["connected"])[0].to_pandas().to_csv(index=False),
    )
    compute(tmp_path, f"""
        studies:
          s:
            replicates: 12
            generate: [{{file: {{path: web.csv}}}}, null_model]
            check: structure
            sweep: {{model: {["observed", *MODELS]}}}
    """)  # fmt: skip
    results = trophos.load(tmp_path / "results/s")
    assert len(results.runs[["richness", "link_count"]].drop_duplicates()) == 1
    observed, cascade = (
        results.runs.top_fraction[results.runs.model == m] for m in ("observed", "cascade")
    )
    found = results.comparison.query(
        "model == 'cascade' and metric == 'top_fraction'"
    ).z_score.item()
    assert found == pytest.approx((observed.mean() - cascade.mean()) / cascade.std())


def test_no_cannibals_allows_other_loops():
    generate = {"random": {"species": 10, "connectance": 0.2, "require": ["no_cannibals"]}}
    found = [trophos.run(generate=generate, check="structure", replicate=n) for n in range(20)]
    assert not any((made.web.resources == made.web.consumers).any() for made in found)
    assert any(made.columns["loop_fraction"] > 0 for made in found)
