"""Chosen figures are fit for a journal, whatever they are asked to show."""

import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

import trophos
from tests.awkward_study import NAMES, chosen, drawing_of
from tests.helpers import assert_valid_or_refused_with_its_line, damaged
from tests.study.design.studies import computed, planned
from trophos.report.figures import fonts
from trophos.report.figures.kinds.choice import KINDS, Chosen, listing_in
from trophos.report.figures.kinds.drawing import draw
from trophos.report.figures.saving import save_figures
from trophos.report.figures.style import log_ticks, spaced_by_ratio, styled
from trophos.report.figures.webs.routes import routes
from trophos.study.reading.config import read_config

LONG = "a label that goes on and on, to say at length what was measured, and in which units"
COLUMNS = ["connectance", "shift", "noise", "mood", "wild", "outcome", "stability=stable"]
COLUMNS += ["richness", "lyapunov_certificate", "status", "replicate", "mood=sad", "return_time"]


def assert_legible(figure):
    """No text is small, or cut off by the edge."""
    with fonts.without_glyph_warnings():
        figure.draw_without_rendering()
        box = figure.get_tightbbox()
    assert box.x0 > -0.01 and box.x1 < figure.get_figwidth() + 0.01
    assert box.y0 > -0.01 and box.y1 < figure.get_figheight() + 0.01
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 6.5


@pytest.mark.parametrize(
    "figure",
    [
        f"kind: line, x: case, y: persistence, labels: {{y: '{LONG}', control: '{LONG}'}}",
        f"kind: heatmap, x: case, y: replicate, value: richness, labels: {{value: '{LONG}'}}",
        f"kind: distribution, x: case, y: mean_biomass, labels: {{title: '{LONG}'}}",
        "kind: scatter, x: case, y: persistence, color: case",
        "kind: series, facet: case",
        "kind: web",
    ],
    ids=KINDS,
)
def test_awkward_names_fit_in_one_column(odd, figure):
    drawing = drawing_of(odd, f"{{{figure}, width: 89}}")
    assert drawing.figure.get_figwidth() * 25.4 == pytest.approx(89)
    assert_legible(drawing.figure)


def test_files_have_the_size_asked_for_and_keep_text_as_text(odd, tmp_path):
    drawing = drawing_of(odd, "{kind: series, width: 100, height: 90, formats: [svg, tiff]}")
    save_figures([drawing], folder := tmp_path / "figures")
    assert Image.open(folder / "f.png").size == pytest.approx((1181, 1063), abs=1)
    assert Image.open(folder / "f.tiff").width == pytest.approx(2362, abs=1)
    pdf = (folder / "f.pdf").read_bytes()
    assert float(re.search(rb"MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(100 / 25.4 * 72)
    assert b"/ToUnicode" in pdf or b"/Type3" in pdf
    texts = {text.strip() for text in ElementTree.parse(folder / "f.svg").getroot().itertext()}
    assert {*NAMES[:-1], "time", "density"} <= texts


def test_letters_that_no_font_has_are_told_of(odd, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "_font_for", lambda letters: None)
    save_figures([drawing_of(odd, "{kind: web}")], tmp_path / "figures")
    (caution,) = listing_in(tmp_path / "figures")["cautions"]
    assert all(letter in caution for letter in NAMES[0]) and "Install one" in caution


def test_a_letter_is_borrowed_from_an_installed_font(odd, monkeypatch):
    """Matplotlib ships STIX, which has a script R that DejaVu Sans lacks."""
    stix = fonts.font_manager.findfont("STIXGeneral")
    monkeypatch.setattr(fonts, "_installed", lambda: [stix])
    figure = drawing_of(odd, "{kind: line, x: case, y: richness, labels: {y: 𝒮}}").figure
    assert fonts.lend_fonts(figure).missing == ""
    assert figure.axes[0].yaxis.label.get_fontfamily() == [fonts.FAMILY, "STIXGeneral"]


def test_two_hundred_colours_get_a_bar_and_not_a_legend(tmp_path):
    body = "simulate: random_overlap\n"
    body += "sweep: {prey_count: [1, 2], prey_pool: {from: 5, to: 204, steps: 200}}"
    asked = Chosen("f", "line", x="prey_count", y="exact_zero_overlap", color="prey_pool")
    drawing = draw(computed(tmp_path, body), asked)
    assert len(drawing.figure.axes) == 2 and not drawing.figure.legends
    assert len(drawing.numbers[""]) == 400


def test_no_circles_overlap_at_a_hundred_species(tmp_path):
    body = "simulate: {tree_assembly: {min_decay: 0.01}}\nfigures: {f: {kind: web}}"
    drawing = draw(computed(tmp_path, body), Chosen("f", "web", width=89))
    assert_legible(figure := drawing.figure)
    circles = figure.axes[0].collections[-1]
    middles = figure.axes[0].transData.transform(circles.get_offsets()) * 72 / figure.dpi
    radii = np.sqrt(circles.get_sizes()) / 2
    assert len(radii) == 99
    for a, b in combinations(range(99), 2):
        assert np.hypot(*(middles[a] - middles[b])) > 0.95 * (radii[a] + radii[b])


def test_a_link_goes_around_a_species_that_is_not_its_end():
    axes = Figure().add_subplot()
    place = np.array([[0.5, 1], [0.5, 2], [0.5, 3]])
    straight, around, back = routes(axes, place, np.array([0, 0, 2]), np.array([1, 2, 0]))
    assert len(straight) == 2 and np.abs(around[:, 0] - 0.5).max() > 0.03
    np.testing.assert_allclose([around[0], around[-1]], place[[0, 2]])
    np.testing.assert_array_equal(back, around[::-1])


def test_limits_and_absent_species_are_noted(odd):
    drawing = drawing_of(odd, "{kind: distribution, x: persistence, limits: {x: [0.5, 2]}}")
    assert drawing.figure.axes[0].get_xlim() == (0.5, 2) and "cut off" in drawing.caption
    drawing = drawing_of(odd, "{kind: line, x: case, y: richness, limits: {y: [-50, 50]}}")
    assert drawing.figure.axes[0].get_ylim() == (-50, 50) and "cut off" not in drawing.caption
    assert "There is no Pike here" in drawing_of(odd, "{kind: series, species: [Pike]}").caption


def test_every_kind_says_so_when_all_replicates_failed(tmp_path):
    body = """replicates: 2
generate: {niche: {species: 40, connectance: 0.01, require: [connected], max_draws: 1}}
simulate: [random_rates, integrate]
sweep: {efficiency: [0.5, 1]}
figures:
  a: {kind: line, x: efficiency, y: outcome}
  b: {kind: heatmap, x: efficiency, y: richness, value: persistence}
  c: {kind: distribution, y: persistence, log: true}
  d: {kind: scatter, x: richness, y: persistence, color: outcome}
  e: {kind: series, log: y}
  f: {kind: web}"""
    results = computed(tmp_path, body)
    config = read_config(tmp_path / "study.yaml")
    for asked in config.figures["s"].chosen:
        drawing = draw(results, asked)
        assert "failed" in drawing.caption
        assert "no values" in [text.get_text() for text in drawing.figure.axes[0].texts]


@st.composite
def figures(draw):
    kind = draw(st.sampled_from(["line", "heatmap", "distribution", "scatter"]))
    optional = {"facet", *KINDS[kind].takes} - {"log", "limits", "y"}
    roles = [*KINDS[kind].needs, "y", *draw(st.sets(st.sampled_from(sorted(optional))))]
    keys = {role: draw(st.sampled_from(COLUMNS)) for role in sorted(roles)}
    keys["log"] = draw(st.sampled_from(["false", "true"]))
    keys["where"] = draw(
        st.sampled_from(["{}", "{shift: 0}", "{noise: {from: 99}}", "{mood: sad}"])
    )
    return (
        "{" + ", ".join(f"{key}: {value}" for key, value in (keys | {"kind": kind}).items()) + "}"
    )


@settings(max_examples=25)
@given(figure=figures())
def test_any_columns_are_drawn_or_refused_with_their_line(mixed, figure):
    try:
        drawing = drawing_of(mixed, figure)
    except trophos.InputError as error:
        assert re.match(r"f\.yaml:\d+: studies.mixed: figure f: ", str(error))
    else:
        assert "n = " in drawing.caption and drawing.numbers[""].columns.is_unique


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        (
            "{kind: line, x: efficency, y: richness}",
            "unknown column 'efficency'; did you mean 'efficiency'",
        ),
        ("{kind: lines}", "did you mean 'line'"),
        ("{x: case}", "needs a `kind`"),
        ("{kind: heatmap, x: efficiency, y: richness}", "needs `value`"),
        ("{kind: line, x: efficiency, y: richness, colour: x}", "did you mean 'color'"),
        ("{kind: web, x: richness}", "a web has no `x`"),
        ("{kind: line, x: efficiency, y: stability=stabel}", "did you mean 'stable'"),
        ("{kind: line, x: efficiency, y: richness=3}", "has no categories"),
        (
            "{kind: heatmap, x: efficiency, y: richness, value: stability}",
            "value: stability=stable",
        ),
        ("{kind: web, where: {efficiency: 0.4}}", "never 0.4; its values are 0.1, 0.2, 0.3"),
        ("{kind: web, where: {efficiency: [0.1, 0.4]}}", "efficiency is never"),
        ("{kind: web, where: {richness: many}}", "holds numbers"),
        ("{kind: web, where: {richnes: 3}}", "did you mean 'richness'"),
        ("{kind: web, replicate: 2}", "has replicates 0 to 1"),
        ("{kind: web, facet: richness}", "richness is neither"),
        ("{kind: web, width: 3.5}", "width (in mm) is 3.5"),
        ("{kind: line, x: efficiency, y: [richness, link_count]}", "one column, not a list"),
        ("{kind: line, x: efficiency, y: richness, limits: {y: [1, 0]}}", "[lowest, highest]"),
        ("{kind: series, log: y, limits: {y: [0, 1]}}", "start its limits above 0"),
        ("{kind: web, formats: [jpg]}", "formats: unknown value 'jpg'"),
        ("{kind: series, table: trajectory}", "unknown table 'trajectory'"),
        ("{kind: line, x: stability, y: richness, log: x}", "not a number"),
        (
            "{kind: line, x: efficiency, y: richness, labels: {richnes: S}}",
            "did you mean 'richness'",
        ),
    ],
)
def test_what_can_be_known_is_refused_before_any_job(tmp_path, figure, words):
    body = "replicates: 2\nsimulate: tree_assembly\ncheck: stability\n"
    body += "sweep: {efficiency: {from: 0.1, to: 0.3, steps: 3}}\nfigures:\n  f: "
    with pytest.raises(trophos.InputError, match=f"study.yaml:8: .*{re.escape(words)}"):
        planned(tmp_path, body + figure)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            "generate: {niche: {species: 5, connectance: 0.1}}\nfigures: {f: {kind: series}}",
            "needs a step that follows",
        ),
        ("simulate: tree_assembly\nfigures: {../f: {kind: web}}", "not safe as a file name"),
        ("simulate: tree_assembly\nfigures: {f: {kind: web}, F: {kind: web}}", "are one file"),
    ],
)
def test_names_and_steps_that_cannot_serve(tmp_path, body, words):
    with pytest.raises(trophos.InputError, match=words):
        planned(tmp_path, body)


def test_a_plugins_misspelt_column_is_refused_once_the_tables_are_there(home, mixed):
    assert chosen(home, "mixed", "{kind: line, x: shift, y: noize}").y == "noize"
    with pytest.raises(trophos.InputError, match=r"f.yaml:\d+: .*did you mean 'noise'"):
        drawing_of(mixed, "{kind: line, x: shift, y: noize}")


def test_a_figure_is_no_part_of_what_is_computed(tmp_path):
    body = "simulate: tree_assembly\nfigures: {f: {kind: series, log: %s}%s}"
    first, second = body % ("y", ""), body % ("x", ", g: {kind: distribution, x: richness}")
    assert planned(tmp_path, first).identity == planned(tmp_path, second).identity
    assert planned(tmp_path, first).keep == ["history"]


@given(
    damaged(
        "studies:\n s:\n  simulate: tree_assembly\n  sweep: {efficiency: [0.5, 1]}\n  figures:\n"
        "   a: {kind: line, x: efficiency, y: richness, log: [x], labels: {x: b}, formats: [svg]}\n"
        "   b: {kind: web, where: {efficiency: 1, richness: {from: 2}}, species: [1], width: 89}\n"
    )
)
def test_damaged_figures_are_read_or_refused(text):
    assert_valid_or_refused_with_its_line(text)


@pytest.mark.parametrize(
    ("values", "is_log"),
    [([1, 2, 4, 8], True), ([1, 10, 100], True), ([1, 2, 4], False), ([0, 1, 10, 100], False),
     (np.linspace(0.01, 1, 20), False), (np.random.default_rng(0).uniform(0.01, 1, 50), False)],
)  # fmt: skip
def test_which_sweeps_get_a_log_axis(values, is_log):
    assert spaced_by_ratio(values) == is_log


@given(st.text(max_size=60), st.integers(30, 200), st.integers(1, 3))
def test_wrapped_text_fits(text, width, lines):
    found = fonts.wrapped(text, width, 7, lines)
    assert found.count("\n") < lines and fonts.text_width(found, 7) <= width


@pytest.mark.parametrize("ends", [(0.055, 0.5), (0.05, 0.12), (0.072, 0.098), (600, 1500)])
def test_the_labels_of_a_short_log_axis_stand_apart(ends):
    with styled():
        figure = Figure(figsize=(3.5, 2))
        axes = figure.add_subplot(xscale="log", xlim=ends)
        log_ticks(axes.xaxis)
        figure.draw_without_rendering()
    labels = [
        text for text in axes.get_xticklabels() if ends[0] <= text.get_position()[0] <= ends[1]
    ]
    boxes = [label.get_window_extent() for label in labels]
    assert len(boxes) > 1 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
