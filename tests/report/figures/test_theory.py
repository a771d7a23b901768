"""The figures of the general theory show the numbers of the tables."""

import numpy as np
import pytest

from tests.dynamics.pools import chain, may_leonard, pair
from tests.helpers import drawn, page_of
from tests.study.design.studies import computed


def of_pool(folder, pool, rest):
    given = {"growth": pool.growth.tolist(), "interactions": pool.interactions.tolist()}
    return computed(folder, f"generate: {{community: {given}}}\n{rest}")


def legend(drawing):
    return [text.get_text() for text in drawing.figure.legends[0].get_texts()]


def test_an_assembly_graph_marks_its_ends_and_cycles(tmp_path):
    results = of_pool(tmp_path, may_leonard(0.5, 1.3), "check: assembly_graph\nkeep: states")
    assert (len(results.states), len(results.transitions)) == (5, 6)
    drawing = drawn(results)["assembly_graph"]
    (axes,) = drawing.figure.axes
    sizes = {line.get_label(): line.get_ydata().tolist() for line in axes.lines}
    assert (sizes["on a cycle"], sizes["state"], len(axes.patches)) == ([1, 1, 1], [0], 6)
    hollow = [line for line in axes.lines if line.get_markerfacecolor() == "white"]
    assert [(s.get_marker(), y) for s in hollow for y in s.get_ydata()] == [("s", 3)]
    assert "end state" in legend(drawing)


def test_unresolved_invasions_are_marked_and_named(tmp_path):
    results = of_pool(tmp_path, pair(2), "check: assembly_graph\nkeep: transitions")
    assert results.transitions.next_state.isna().sum() == 2
    assert "an invasion is unresolved" in legend(drawn(results)["assembly_graph"])
    assert "some invasions were unresolved" in page_of(results)


def test_net_effects_are_centred_on_0(tmp_path):
    results = of_pool(tmp_path, pool := chain(0.1), "check: press\nkeep: net_effects")
    axes = drawn(results)["net_effects"].figure.axes[0]
    np.testing.assert_allclose(axes.images[0].get_array(), -np.linalg.inv(pool.interactions))
    assert axes.images[0].norm(0) == 0.5 and len(axes.lines[0].get_xdata()) == 2


def test_no_net_effects_to_draw(tmp_path):
    results = of_pool(tmp_path, pair(-2), "check: press\nkeep: net_effects")
    assert "need a feasible equilibrium" in drawn(results)["net_effects"].caption


def test_the_share_stable_against_complexity(tmp_path):
    results = computed(
        tmp_path,
        "replicates: 4\nsimulate: {random_matrix: {kind: mixture, species: 20, connectance: 0.5}}\n"
        "check: stability\nsweep: {sigma: [0.05, 0.2, 1]}",
    )
    (axes,) = drawn(results)["complexity"].figure.axes
    runs = results.runs.assign(stable=results.runs.stability == "stable")
    expected = runs.groupby("sigma")[["complexity", "stable"]].mean()
    np.testing.assert_allclose(axes.lines[0].get_xydata(), expected)
    assert axes.lines[-1].get_xdata()[0] == pytest.approx(np.pi / (np.pi + 2))


def test_a_threshold_that_varies_is_drawn_where_the_curve_passes_it(tmp_path):
    """Mutualists at full connectance turn unstable at sigma (S - 1) sqrt(2 / pi) = 1."""
    body = "simulate: {random_matrix: {kind: mutualism, sigma: 0.1, connectance: 1}}\n"
    results = computed(tmp_path, body + "check: stability\nsweep: {species: [5, 13, 14, 40]}")
    figures = drawn(results)
    line = figures["complexity"].figure.axes[0].lines[-1]
    assert line.get_xdata()[0] == pytest.approx(0.1 * (1 + 10 * (np.pi / 2) ** 0.5) ** 0.5, 1e-3)
    assert "levels" not in figures


def test_a_check_that_overwrites_integrated_count_is_named(tmp_path):
    results = computed(
        tmp_path, "simulate: {invasion_assembly: {events: 3}}\ncheck: assembly_graph"
    )
    assert "column integrated_count" in page_of(results)
