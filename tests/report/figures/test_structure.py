"""The figures of structure show the numbers of the tables, and call a bound a bound."""

import numpy as np
import pytest

from tests.helpers import drawn, page_of, write
from tests.study.design.studies import LAKE, computed
from trophos.structure.measures.motifs import MOTIFS

SEARCHES = "check: [{intervality: {moves: 2000}}, modularity]\n"
CIRCLE = "resource,consumer\na,$x^$\nb,$x^$\nb,y\nc,y\nc,z\na,z\n"  # whose diets need one gap


def texts(figure):
    return [text.get_text() for text in figure.findobj(lambda found: hasattr(found, "get_text"))]


def cells(collection):
    """Count the unit cells that a matrix's rectangles cover."""
    return sum(np.ptp(path.vertices[:, 0]) for path in collection.get_paths())


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    return computed(
        tmp_path_factory.mktemp("compared"),
        "replicates: 12\ngenerate: [{file: {path: lake.csv}}, null_model]\n"
        "check: [motifs, modularity, degrees]\nkeep: degrees\nsweep: {model: [observed, rewire]}",
    )


@pytest.fixture(scope="module")
def figures(compared):
    return drawn(compared)


def test_the_motif_profile(compared, figures):
    z = compared.comparison.set_index("metric").z_score[[f"motif_{name}" for name in MOTIFS]]
    lines = figures["motifs"].figure.axes[1].lines[:2]
    shown = dict(point[::-1] for line in lines for point in line.get_xydata())
    np.testing.assert_array_equal([shown[row] for row in range(13)], z)
    assert sum("no z" in text for text in texts(figures["motifs"].figure)) == z.isna().sum() > 0


def test_cumulative_degrees(compared, figures):
    rows = compared.degrees.query("model == 'observed' and replicate == 0 and direction == 'both'")
    shown = dict(figures["degrees"].figure.axes[2].lines[0].get_xydata())
    assert shown == pytest.approx(dict(zip(rows.degree, rows.cumulative_fraction, strict=True)))


def test_a_bound_is_called_one_wherever_it_is_shown(compared, figures):
    words = [" ".join(text.split()) for d in figures.values() for text in texts(d.figure)]
    named = [text for text in words if text.startswith("modularity")]
    assert len(named) > 1 and all("lower bound" in text for text in named)
    page = page_of(compared)
    assert page.count("modularity (lower bound)") > 1 and ">modularity</td>" not in page


def test_the_matrices_show_what_the_searches_found(tmp_path):
    write(tmp_path / "web.csv", CIRCLE)
    body = f"generate: {{file: {{path: web.csv}}}}\n{SEARCHES}keep: [gap_orders, modules]"
    figures = drawn(results := computed(tmp_path, body))
    (axes,) = figures["diet_gaps"].figure.axes
    spans, links = map(cells, axes.collections)
    assert (spans - links, links, axes.get_title("left")) == (1, 6, "1 diet gap (an upper bound)")
    (axes,) = figures["modules"].figure.axes
    sizes = results.modules.module.value_counts().tolist()
    assert [square.get_width() for square in axes.patches] == sizes
    assert "lower bound" in axes.get_title("left")
    figures["modules"].figure.draw_without_rendering()  # a name is not taken for a formula


def test_the_proofs_are_written_unasked(tmp_path):
    assert {"gap_orders", "modules"} <= set(computed(tmp_path, LAKE + SEARCHES).tables)


def test_abundance_against_mass(tmp_path):
    write(tmp_path / "web.csv", "resource,consumer\na,b\nb,c\nc,d\n")
    write(tmp_path / "species.csv", "name,mass,biomass\na,1,100\nb,10,100\nc,100,100\nd,5,\n")
    body = "generate: {file: {path: web.csv, species_table: species.csv}}\ncheck: size_structure\n"
    drawing = drawn(computed(tmp_path, body + "keep: species"))["abundance_mass"]
    axes = drawing.figure.axes[0]
    assert axes.collections[0].get_offsets().tolist() == [[1, 100], [10, 10], [100, 1]]
    np.testing.assert_allclose(axes.lines[0].get_xydata(), [[1, 100], [100, 1]])
    assert "Left out are 1 of 4 species" in drawing.caption
