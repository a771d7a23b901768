"""Random matrices have the entries, and the thresholds, that theory gives them."""

import numpy as np
import pytest

import trophos
from tests.helpers import assert_mean, assert_share, step, web
from tests.structure.webs import AWKWARD, pairs, published
from tests.study.design.studies import LAKE, planned
from trophos.theory.random_matrices import critical_complexity

SIGNS = {  # of a pair's two entries
    "random": {(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)},
    "predator_prey": {(0, 0), (-1, 1), (1, -1)},
    "mixture": {(0, 0), (1, 1), (-1, -1)},
    "competition": {(0, 0), (-1, -1)},
    "mutualism": {(0, 0), (1, 1)},
}


def drawn(start=None, seed=0, **parameters):
    return trophos.run(start, simulate={"random_matrix": parameters}, seed=seed)


def leading(community):
    return np.linalg.eigvals(community.interactions).real.max()


@pytest.mark.parametrize("kind", SIGNS)
def test_entries(kind):
    made = drawn(kind=kind, species=150, connectance=0.3, sigma=0.7, self_limitation=2)
    matrix = made.community.interactions
    above = np.triu_indices(150, 1)
    assert set(matrix.diagonal()) == {-2} and set(made.community.density) == {1}
    assert made.community.growth == pytest.approx(-matrix.sum(axis=1))
    one, other = matrix[above], matrix.T[above]
    assert set(zip(np.sign(one), np.sign(other), strict=True)) == SIGNS[kind]
    both = (one != 0) & (other != 0)
    assert_mean(one != 0, 0.3)
    assert_mean(both, 0.3**2 if kind == "random" else 0.3)
    assert_mean(other[other != 0] ** 2, 0.7**2)
    assert_mean(abs(one * other)[both], 0.7**2 * 2 / np.pi)  # so the sizes are independent
    assert_mean(one[one != 0] > 0, {"competition": 0, "mutualism": 1}.get(kind, 0.5))
    filled = np.count_nonzero([one, other]) / (150 * 149)
    assert made.columns["complexity"] == pytest.approx(0.7 * (150 * filled) ** 0.5 / 2)
    eaters, eaten = np.nonzero((matrix > 0) & (matrix.T < 0))
    assert pairs(made.web) == set(zip(eaten, eaters, strict=True))


THRESHOLDS = [  # the theory's and a measured one, for 800 species at a connectance of 0.25
    ("random", "1.000", "1.01"),
    ("predator_prey", "2.752", "2.77"),
    ("mixture", "0.611", "0.613"),
    ("competition", "0.689", "0.70"),
    ("mutualism", "0.0887", "0.0885"),
]


def rounding(text):
    return 0.5 * 10 ** -len(text.partition(".")[2])


@pytest.mark.parametrize(("kind", "theory", "measured"), THRESHOLDS)
def test_thresholds(kind, theory, measured):
    assert critical_complexity(kind, 800, 0.25) == pytest.approx(
        float(theory), abs=rounding(theory)
    )
    found = []
    for seed in range(3):
        made = drawn(seed=seed, kind=kind, species=800, connectance=0.25, sigma=1)
        # Every eigenvalue's distance from the diagonal's value is proportional to sigma.
        found.append(made.columns["complexity"] / (leading(made.community) + 1))
        assert made.columns["critical_complexity"] == pytest.approx(float(theory), rel=0.01)
    assert_mean(found, float(measured), rounding(measured))


def test_an_incoming_web_is_kept():
    one = web((0, 1), (1, 1), (1, 2), (2, 1), size=4)
    made = [drawn(one, seed, kind="predator_prey", sigma=1) for seed in range(12)]
    signs = {str(np.sign(m.community.interactions).astype(int).tolist()) for m in made}
    assert signs == {
        str([[-1, -1, 0, 0], [1, -1, way, 0], [0, -way, -1, 0], [0, 0, 0, -1]]) for way in (-1, 1)
    }
    assert pairs(made[0].web) == pairs(one)
    assert (made[0].columns["complexity"], made[0].columns["critical_complexity"]) == (
        pytest.approx((4 * 4 / 12) ** 0.5),
        None,
    )


def test_on_chesapeake_the_threshold_fails(data):
    bay = published(data, "chesapeake")
    rng = np.random.default_rng(1)
    made = [step("random_matrix")(bay, rng, kind="predator_prey", sigma=1) for _ in range(1000)]
    values = np.array([leading(outcome.subject) for outcome in made])
    assert_share(values < 0, 0.85, 1000)
    assert_mean(values, -0.292, 0.28 / 1000**0.5)
    assert_mean((values - values.mean()) ** 2, 0.28**2, 2 * 0.28 * 0.005)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_webs(name):
    one = AWKWARD[name]
    made = trophos.run(one, simulate={"random_matrix": {"sigma": 0.01}}, check="stability")
    assert made.columns["stability"] == "stable"
    assert (made.columns["complexity"] is None) == (one.richness == 1)


@pytest.mark.parametrize(("check", "advised"), [("stability", False), ("removals", True)])
def test_advice_where_its_growth_rates_would_mislead(tmp_path, check, advised):
    study = planned(tmp_path, LAKE + f"simulate: {{random_matrix: {{sigma: 1}}}}\ncheck: {check}")
    assert any("may live without food" in line for line in study.advice) == advised


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("simulate: {random_matrix: {sigma: 1, species: 9}}", "needs `connectance`"),
        (LAKE + "simulate: {random_matrix: {sigma: 1, species: 9}}", "cannot go with an incoming"),
    ],
)
def test_refusals(tmp_path, body, words):
    with pytest.raises(trophos.InputError, match=rf"study.yaml:\d: .*{words}"):
        planned(tmp_path, body)
