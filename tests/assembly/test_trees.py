import numpy as np
import pytest

import trophos
from tests.helpers import assert_mean, assert_share, measure, step
from tests.twins import trees
from trophos.assembly.tree import assemble_tree, tree_community
from trophos.structure.levels import trophic_levels


def resources_of(tree):
    resource = -1 - tree.nutrient
    resource[tree.web.consumers] = tree.web.resources
    return resource.tolist()


@pytest.mark.parametrize(
    ("min_decay", "efficiency", "richness", "error", "levels", "biomass"),
    [
        (0.02, 0.2, 9.84, 0.06, (2.99, 3.79, 2.42, 0.64), 1.33),
        (0.02, 0.5, 22.21, 0.11, (3.80, 6.54, 5.92, 3.72), 2.18),
        (0.01, 0.2, 15.21, 0.08, (3.49, 5.37, 4.14, 1.76), 1.54),
        (0.01, 0.5, 40.74, 0.18, (4.98, 10.27, 11.04, 7.97), 2.82),
    ],
)
def test_reference_means(min_decay, efficiency, richness, error, levels, biomass):
    rng = np.random.default_rng(1)
    found = [assemble_tree(rng, efficiency=efficiency, min_decay=min_decay) for _ in range(1000)]
    assert_mean([tree.web.richness for tree in found], richness, error)
    totals = [tree.density.sum() for tree in found]
    assert_mean(totals, biomass, np.std(totals) / 1000**0.5)
    for level, expected in enumerate(levels, 1):
        counts = [(trophic_levels(tree.web) == level).sum() for tree in found]
        assert_mean(counts, expected, np.std(counts) / 1000**0.5)


@pytest.mark.parametrize(
    ("min_decay", "nutrients", "richness"),
    [(0.02, 1, 49), (0.01, 1, 99), (0.001, 1, 999), (0.1, 3, 27)],
)
def test_full_efficiency_saturates_exactly(min_decay, nutrients, richness):
    rng = np.random.default_rng(2)
    for _ in range(100):
        tree = assemble_tree(rng, efficiency=1.0, min_decay=min_decay, nutrients=nutrients)
        assert tree.web.richness == richness
        assert tree.density.min() > min_decay / 2


@pytest.mark.parametrize("efficiency", [0.2, 0.5, 0.9, 1.0])
def test_each_addition_agrees_with_dense_solves(efficiency):
    rng = np.random.default_rng(3)
    for trial in range(12):
        tree = assemble_tree(rng, efficiency=efficiency, min_decay=0.04)
        resource, decay = resources_of(tree), tree.decay.tolist()
        for size in range(1, len(decay) + 1):
            stage = resource[:size], decay[:size], efficiency, 0.04
            options = dict(zip(*trees.admitted(*stage), strict=True))
            if trial < 2:
                assert trees.admitted_by_search(*stage) == pytest.approx(options)
            if size < len(decay):
                assert decay[size] == pytest.approx(options[resource[size]])
        assert not options
        growth, matrix = trees.equations(resource, decay, efficiency)
        np.testing.assert_allclose(tree.interactions, matrix)
        np.testing.assert_allclose(tree.density, np.linalg.solve(matrix, -growth), rtol=1e-9)


def test_history_follows_the_recursion_and_the_branching_condition():
    made = trophos.run(
        simulate={"tree_assembly": {"efficiency": 0.5, "nutrients": 2}}, keep="history"
    )
    resource = resources_of(made.community)
    for size, stage in made.tables["history"].groupby("addition"):
        growth, matrix = trees.equations(resource[:size], stage.decay, 0.5)
        np.testing.assert_allclose(stage.density, np.linalg.solve(matrix, -growth), rtol=1e-8)
        assert stage.role.iloc[-1] == "free"
        held = stage[stage.role == "controlled"].groupby("resource").density.sum()
        stage = stage.assign(effective=stage.decay + stage.species_id.map(held).fillna(0))  # Eq. 6
        for prey, eaters in stage.groupby("resource"):
            free, others = (
                eaters[eaters.role == role].effective for role in ("free", "controlled")
            )
            row = stage[stage.species_id == prey].iloc[0]
            assert len(free) == (row.role == "controlled")
            if len(free):
                assert row.density == pytest.approx(free.item() / 0.5)  # Eq. 5
                assert (others < free.item()).all()  # Eq. 10


def test_max_species_stops_the_same_tree_early():
    short, full = (
        assemble_tree(np.random.default_rng(4), efficiency=1.0, min_decay=0.02, max_species=n)
        for n in (7, None)
    )
    assert resources_of(short) == resources_of(full)[:7]


def test_feasibility_tells_singular_from_infeasible():
    def verdict(resource, decay):
        return measure(tree_community(np.array(resource), np.array(decay), 1.0), "feasibility")

    good = verdict([-1, 0], [0.1, 0.3])
    assert good["min_density"] == pytest.approx(0.3)
    assert good["total_biomass"] == pytest.approx(0.9)
    assert good["diversity"] == pytest.approx(3 / 2 ** (2 / 3))
    assert verdict([-1, 0], [0.1, 0.95])["equilibrium"] == "infeasible"
    assert verdict([-1, 0], [0.1, 0.9])["feasible"] is False
    assert verdict([-1, 0, 0], [0.1, 0.2, 0.3])["equilibrium"] == "not_unique"


def test_eight_additions():
    tree = {
        "resources": [0, 1, 0, 3, 2, 1, 4, 7],
        "decay": [0.1, 0.1, 0.16, 0.1, 0.12, 0.15, 0.1, 0.1],
    }
    made = trophos.run(
        simulate={"sequential_addition": tree}, check="stability", keep=["trajectory", "lyapunov"]
    )
    np.testing.assert_allclose(
        made.community.density, [0.15, 0.12, 0.2, 0.49, 0.05, 0.43, 0.1, 0.39], rtol=1e-6
    )
    assert made.columns["leading_eigenvalue"] == pytest.approx(-0.001055, abs=5e-7)
    entering = made.tables["trajectory"].query("time == 0 and species_id == addition - 1")
    np.testing.assert_allclose(entering.density, [1e-4] * 8)
    for _, stage in made.tables["lyapunov"].groupby("addition"):
        assert (
            stage.lyapunov.diff().max() < 1e-10 < stage.lyapunov.iloc[0] - stage.lyapunov.iloc[-1]
        )


@pytest.mark.parametrize(
    ("efficiency", "between", "shares"),
    [
        (1.0, "adjacent", [(1, 1), (1, 1), (0.75, 0.75)]),
        (1.0, "all", [(1, 1), (1, 1), (0.01, 0.01)]),
        (0.5, "adjacent", [(1, 1), (1, 1), (0.98, 0.98)]),
        (0.5, "all", [(1, 0.65), (1, 0.33), (0.77, 0.10)]),
    ],
)
def test_weak_link_table(efficiency, between, shares):
    rng = np.random.default_rng(5)
    for strength, (feasible, sustainable) in zip((0.0002, 0.002, 0.02), shares, strict=True):
        verdicts = []
        for _ in range(200):
            tree = assemble_tree(rng, efficiency=efficiency, min_decay=0.02)
            linked = step("weak_links")(tree, rng, strength=strength, between=between).subject
            verdicts.append(step("stability")(linked).columns.get("stability"))
        assert_share([v is not None for v in verdicts], feasible, 150)
        assert_share([v in ("stable", "neutral") for v in verdicts], sustainable, 150)


def test_weak_links_of_no_strength_change_nothing():
    moving = trophos.run(
        simulate=["tree_assembly", {"integrate": {"perturbation": 0.5, "t_end": 1}}]
    ).community
    after = trophos.run(moving, simulate={"weak_links": {"strength": 0}}).community
    assert (after.web.link_count, after.density.tolist()) == (
        moving.web.link_count,
        moving.density.tolist(),
    )
    linked = trophos.run(simulate=["tree_assembly", "weak_links"]).community
    np.testing.assert_allclose(linked.interactions @ linked.density, -linked.growth, atol=1e-12)
