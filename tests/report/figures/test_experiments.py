"""The default figures of each design show its numbers."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from tests.helpers import drawn, page_of, write
from tests.study.design.studies import CHAIN, DYNAMICS, LAKE, computed


def ticks(axes):
    return [label.get_text() for label in axes.get_yticklabels()]


def panel(drawing, words):
    return next(
        axes for axes in drawing.figure.axes if words in axes.get_xlabel().replace("\n", " ")
    )


def test_contrasts(tmp_path):
    body = "replicates: 5\npaired: true\n" + DYNAMICS + "baseline: a\n"
    results = computed(
        tmp_path, body + "cases: {a: {}, '$x^$': {efficiency: 0.1}, <b>: {t_end: 5}}"
    )
    axes = panel(drawing := drawn(results)["contrasts"], "change in mean biomass")
    rows = results.contrasts.query("metric == 'mean_biomass'")
    assert axes.lines[1].get_xdata().tolist() == rows.difference.tolist()
    bars = [segment[:, 0].tolist() for segment in axes.collections[0].get_segments()]
    assert bars == rows[["ci_low", "ci_high"]].to_numpy().tolist()
    FigureCanvasAgg(drawing.figure).draw()
    assert "Contrasts with case = a" in page_of(results)
    assert "<b>" not in (results.folder.parent / "report.html").read_text()


def test_a_sham_says_so(tmp_path):
    results = computed(tmp_path, DYNAMICS + "cases: {a: {}, b: {}}\nbaseline: a")
    assert "No main metric differs" in drawn(results)["contrasts"].caption


def test_a_heat_map_has_each_mean_in_its_cell(tmp_path):
    body = "simulate: tree_assembly\nsweep: {max_species: [5, 3, 4], efficiency: [0.5, 1]}"
    axes = drawn(computed(tmp_path, body))["heatmap"].figure.axes[0]
    assert axes.images[0].get_array().tolist() == [[3, 4, 5]] * 2
    assert (axes.get_xlabel(), ticks(axes)) == ("max species", ["0.5", "1"])


def test_sensitivity(tmp_path):
    ranges = "{efficiency: {from: 0.1, to: 1}, self_limitation: {from: 0.01, to: 1, scale: log}}"
    results = computed(tmp_path, DYNAMICS + f"sample: {{size: 16, ranges: {ranges}}}")
    figures = drawn(results)
    bars = panel(figures["sensitivity"], "mean biomass").containers[0]
    expected = results.sensitivity.query("metric == 'mean_biomass'").correlation
    assert [bar.get_width() for bar in bars] == expected.tolist()
    assert [figures[f"metrics_{n}"].figure.axes[0].get_xscale() for n in (1, 2)] == [
        "linear",
        "log",
    ]
    assert "Partial rank correlations" in page_of(results)


def test_a_sample_in_which_nothing_varies(tmp_path):
    body = LAKE + "simulate: random_rates\ncases: {a: , b: }\nbaseline: a\n"
    results = computed(
        tmp_path, body + "sample: {size: 4, ranges: {efficiency: {from: 0.1, to: 1}}}"
    )
    assert list(drawn(results)) == ["contrasts"] and results.sensitivity.correlation.isna().all()


def test_knockouts_are_ranked(tmp_path):
    results = computed(tmp_path, "replicates: 8\n" + DYNAMICS + "check: knockouts")
    axes = drawn(results)["knockouts"].figure.axes[0]
    means = results.knockouts.groupby("name").secondary_count.mean()
    names = [label.partition(" (n")[0] for label in ticks(axes)]
    widths = [bar.get_width() for bar in axes.containers[0]]
    assert widths == pytest.approx(means[names].tolist()) and widths == sorted(widths)[::-1]


def test_many_points_of_knockouts_share_a_figure(tmp_path):
    body = f"generate: {{community: {CHAIN}}}\ncheck: {{knockouts: {{as: k}}}}\n"
    figures = drawn(computed(tmp_path, body + "sweep: {t_end: {from: 500, to: 900, steps: 9}}"))
    assert ticks(figures["k_knockouts"].figure.axes[0])[:2] == ["500: 0", "550: 0"]


def test_before_and_after(tmp_path):
    body = LAKE + "simulate: [{structure: {as: before}}, {remove_species: {names: Algae}}]"
    axes = drawn(computed(tmp_path, body))["before_after"].figure.axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["before", "final"]
    assert axes.lines[0].get_ydata().tolist() == [10, 5]


def test_forty_webs_are_all_named_without_overlap(tmp_path):
    names = [f"Lake number {number:02}" for number in range(40)]
    for size, name in enumerate(names, 1):
        links = "".join(f"plant,grazer {n}\n" for n in range(size))
        write(tmp_path / f"webs/{name}.csv", "resource,consumer\n" + links)
    body = "generate: file\ncheck: assembly_rules\nsweep: {path: webs/*.csv}"
    figure = drawn(computed(tmp_path, body))["metrics"].figure
    FigureCanvasAgg(figure).draw()
    assert ticks(figure.axes[0]) == names
    assert figure.axes[0].lines[0].get_xdata().tolist() == list(range(2, 42))
    boxes = [label.get_window_extent() for label in figure.axes[0].get_yticklabels()]
    assert all(box.count_overlaps(boxes) == 1 and box.x0 >= 0 for box in boxes)
