"""Net effects, against closed forms and against pressing a species."""

import numpy as np
import pandas as pd
import pytest

import trophos
from tests.dynamics.pools import chain, competitors, pair
from tests.helpers import measure, page_of, web
from tests.study.design.studies import computed
from trophos import Community
from trophos.dynamics.equilibrium import feasible_equilibrium
from trophos.dynamics.net_effects import press_effects

COLUMNS = ("reversed_fraction", "positive_effect_fraction", "hydra_count")


def effects(community, column="net_effect"):
    rows = trophos.run(community, check="press", keep="net_effects").tables["net_effects"]
    return pd.DataFrame(rows).pivot(index="species_id", columns="pressed_id")[column].to_numpy()


def summary(community):
    row = measure(community, "press")
    return [row[name] for name in COLUMNS]


def test_the_chain():
    assert effects(chain()).tolist() == [[1, 0, 2], [0, 0, -2], [0.5, 1, 1]]
    assert effects(chain(), "direct_effect").tolist() == chain().interactions.tolist()
    assert summary(chain()) == [0, 0.5, 0]


def test_omnivory_reverses_a_third_of_the_effects():
    assert summary(chain(loss_to_top=0.1))[0] == pytest.approx(1 / 3)


def test_a_predator_of_self_helping_prey_is_a_hydra():
    community = Community.from_matrix([1, 0, 1], [[0.2, -1, 0], [1, -1, 0], [0, 0, -1]])
    assert effects(community)[1, 1] == pytest.approx(-0.2 / 0.8)
    assert summary(community)[2] == 1


@pytest.mark.parametrize("community", [pair(2), pair(-2)], ids=["infeasible", "unstable"])
def test_without_a_stable_equilibrium_all_is_null(community):
    made = trophos.run(community, check="press", keep="net_effects")
    assert [made.columns[name] for name in COLUMNS] == [None] * 3
    assert not len(made.tables["net_effects"]["net_effect"])


def test_one_species():
    assert summary(Community.from_matrix([1], [[-2]])) == [None, None, 0]


def bioenergetic_chain():
    rates = {"allometric_rates": {"interference": 1}}
    made = trophos.run(web((0, 1), (1, 2)), generate="body_masses", simulate=[rates, "integrate"])
    return made.community


@pytest.mark.parametrize(
    "make", [lambda: competitors(np.random.default_rng(1), 4, 0.3), bioenergetic_chain]
)
def test_a_small_press_shifts_the_equilibrium_by_the_net_effect(make):
    community = make()
    nudge = 1e-7
    net = effects(community)
    before = feasible_equilibrium(community)
    for species, column in enumerate(net.T):
        pressed = trophos.run(community, simulate={"perturb": {"names": species, "growth": nudge}})
        shift = (feasible_equilibrium(pressed.community) - before) / nudge
        assert shift == pytest.approx(column, abs=1e-3 * abs(column).max())


def test_distant_effects_are_told_from_rounding():
    def doubted(matrix):
        return press_effects(Community.from_matrix(-matrix.sum(axis=1), matrix)).lopsided

    assert doubted(-np.eye(20) + 0.1 * np.eye(20, k=1))
    for matrix in np.random.default_rng(0).uniform(0.5, 3, (50, 5, 5)):
        assert not doubted(-np.tril(matrix))  # its inverse has exact zeros


@pytest.mark.parametrize(("unit", "warned"), [(1, False), (1e12, True)])
def test_the_report_says_if_units_hide_an_effect(tmp_path, unit, warned):
    pool = {"growth": [1, 1], "interactions": [[-1, -0.5 * unit], [-0.5, -unit]]}
    results = computed(tmp_path, f"generate: {{community: {pool}}}\ncheck: press")
    assert ("are no rounding errors" in page_of(results)) == warned
