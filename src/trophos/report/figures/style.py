"""One look for every figure, and the helpers that keep it so."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from trophos.base.errors import printable
from trophos.base.types import Floats, Ints
from trophos.report.replicates import Key, named
from trophos.report.wording import power_words, setting, short_labels

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, BLACK, GREY = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999999",
)  # fmt: skip
QUIET = "#55606a"
STRIPE = "#f2f5f7"
MARKERS = "osD^vPX*"
MOST_MARKED = 40  # points of a line, past which markers would hide it
MOST_WHOLE_BINS = 40
LARGEST_WHOLE = 2**50  # below which a float can hold a whole number's halves
FOOTNOTE_LETTERS = 17  # in an inch
NO_VALUE = "#dddddd"  # of a heatmap's cell
MOST_DOTTED_CELLS = 2500  # past which a dot would hide its cell
SHARE_LIMITS = (-0.04, 1.04)
MOST_PANELS = 12
MOST_NAMED_SPECIES, SPECIES_LETTERS = 60, 26  # along a matrix
NOTE_HEIGHT = 0.4  # inches above a panel, for what it leaves out
WIDE_NOTE, NARROW_NOTE = 46, 34  # letters in a line of that, above a usual panel and a narrow one
WIDE_RATIO = 30  # of the greatest swept value to the least
STYLE: Any = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "image.cmap": "viridis",
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "trophos",
    "savefig.dpi": 160,
}


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    figure: Figure
    formats: Sequence[str] = ("png", "pdf")
    numbers: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # by what precedes "csv"
    style: Any = field(default_factory=dict)  # where it departs from `STYLE`


def panels(
    count: int = 1, columns: int = 3, width: float = 3.1, height: float = 2.6
) -> tuple[Figure, list[Axes]]:
    """Start a figure with a grid of panels."""
    columns = 2 if (count, columns) == (4, 3) else min(count, columns)
    rows = math.ceil(count / columns)
    size = (max(columns * width, 5.0), max(rows * height, 3.3))
    figure = Figure(figsize=size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def message_drawing(name: str, message: str) -> Drawing:
    """Say in a figure's place why there is nothing to draw."""
    figure = Figure(figsize=(6, 0.8))
    figure.text(0.5, 0.5, message, ha="center", va="center")
    return Drawing(name, message, figure)


def in_pages(names: Sequence[str], most: int = MOST_PANELS) -> Iterator[tuple[str, Sequence[str]]]:
    """Share panels out over figures, each with the ending of its file's name."""
    for page, start in enumerate(range(0, len(names), most), 1):
        suffix = f"_page_{page}" if page > 1 else ""
        yield suffix, names[start : start + most]


def evenly_picked(count: int) -> Ints:
    """Choose among so many series as many as there are colours, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, len(COLOURS)).round().astype(int))


def side_by_side(place: int, count: int, spread: float) -> float:
    """Give how far one of `count` series stands from the tick that they share."""
    return spread * (place - (count - 1) / 2) / count


def heading(figure: Figure, where: str) -> None:
    """Name above a figure the sweep point that it shows, if any."""
    if where:
        figure.suptitle(plain(where, 100), x=0.01, ha="left", fontsize=10)


def stripes(axes: Axes, rows: int) -> None:
    """Shade every other row."""
    for row in range(1, rows, 2):
        axes.axhspan(row - 0.5, row + 0.5, color=STRIPE, linewidth=0, zorder=0)


def panel_note(axes: Axes, note: str, letters: int = WIDE_NOTE) -> None:
    """Say above a panel which replicates it leaves out."""
    if note:
        words = textwrap.fill(plain(note.replace("`", ""), 300), letters)
        axes.set_title(words, fontsize=7, color=QUIET)


def footnote(figure: Figure, key: str) -> None:
    """Write under a figure how to read it, since it travels without its caption."""
    words = textwrap.fill(key, int(FOOTNOTE_LETTERS * figure.get_figwidth()))
    figure.supxlabel(words, x=0.01, ha="left", fontsize=7, color=QUIET)


def swept_to(key: Key) -> str:
    """Give the sentence by which a figure of one replicate names it, if a sweep has others."""
    return f" Shown is {plain(named(key), 200)}." if len(key) > 1 else ""


def model_look(series: int) -> dict[str, Any]:
    """Give a null model's colour and marker. Black is kept for the observed web."""
    colours = [colour for colour in COLOURS if colour != BLACK]
    return {"color": colours[series % len(colours)], "marker": MARKERS[series % len(MARKERS)]}


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and bool(values.notna().all())


def series_of(rows: pd.DataFrame, names: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    """Split rows by some swept parameters, and label each part."""
    if not names:
        return [("all", rows)] if len(rows) else []
    groups = rows.groupby(list(names), sort=False, dropna=False)
    # The leading space keeps matplotlib from hiding a label that starts with an underscore.
    return [(" " + ", ".join(plain(setting(v)) for v in key), group) for key, group in groups]


def row_labels(rows: pd.DataFrame, names: Sequence[str]) -> pd.Series:
    """Word each row's values of some swept parameters."""
    words = zip(*(short_labels(list(rows[name].map(setting))) for name in names), strict=True)
    return pd.Series([", ".join(parts) for parts in words], rows.index)


def legend_title(names: Sequence[str]) -> str:
    return textwrap.fill(", ".join(plain(name.replace("_", " ")) for name in names), 24)


def plain(text: object, most: int = 40) -> str:
    """Make a user's text safe to draw: short, and never read as mathematics."""
    words = printable(f"{text:.6g}" if isinstance(text, float) else str(text))
    return shortened(words, most).replace("$", r"\$")


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else f"{words[: most // 2]}…{words[1 - most // 2 :]}"


def axis_label(name: str) -> str:
    """Word a column's name."""
    return textwrap.fill(plain(name.replace("_", " ").replace("=", ": "), 60), 28)


def whole_ticks(axis: Any) -> None:
    axis.set_major_locator(
        MaxNLocator(integer=True, min_n_ticks=1, nbins="auto", steps=[1, 2, 5, 10])
    )


def whole_bins(values: Floats) -> Floats | None:
    """Give a histogram's edges halfway between whole numbers, if the values are such."""
    if not len(values) or (values % 1 != 0).any() or np.abs(values).max() >= LARGEST_WHOLE:
        return None
    width = 1 + np.ptp(values) // MOST_WHOLE_BINS
    return np.arange(values.min() - 0.5, values.max() + width, width)


def slanted_names(axes: Axes, names: Sequence[str], every: int = 1) -> None:
    """Name the places 0, 1, ... along x, or one in `every`."""
    ticks = range(0, len(names), every)
    axes.set_xticks(ticks, names[::every], rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.6, len(names) - 0.4)


def name_species(axes: Axes, names: Sequence[str]) -> None:
    """Label the rows and columns of a species-by-species image, unless they are too many."""
    if len(names) > MOST_NAMED_SPECIES:
        return
    labels = [plain(name, SPECIES_LETTERS) for name in names]
    size = 8 if len(names) <= MOST_NAMED_SPECIES / 3 else 6
    axes.set_xticks(range(len(names)), labels, rotation=90, fontsize=size)
    axes.set_yticks(range(len(names)), labels, fontsize=size)
    axes.tick_params(length=0)


def matrix_side(names: Sequence[str]) -> float:
    """Give the inches that such an image needs, with its names."""
    if len(names) > MOST_NAMED_SPECIES:
        return 6.0
    return max(3.0, 0.1 * len(names)) + 0.055 * min(max(map(len, names)), SPECIES_LETTERS) + 0.6


def numeric_axis(axes: Axes, values: pd.Series) -> None:
    """Span every swept value, so that a point without a mean shows as a gap."""
    points = np.unique(values)
    axes.update_datalim(np.column_stack([points, points]), updatey=False)
    if spaced_by_ratio(points):
        axes.set_xscale("log")
        log_ticks(axes.xaxis)
    elif (points % 1 == 0).all():
        whole_ticks(axes.xaxis)


def spaced_by_ratio(values: Any) -> bool:
    """Say whether swept values want a log axis: they form a geometric series, or roughly so."""
    points = np.unique(np.asarray(values, float))
    if len(points) < 3 or points[0] <= 0:
        return False
    logs = np.log(points)
    if len(points) > 3 and np.allclose(np.diff(logs), logs[1] - logs[0]):
        return True
    even = np.linspace(0, 1, len(points))
    linear, log = (np.abs((v - v[0]) / (v[-1] - v[0]) - even).max() for v in (points, logs))
    return bool(points[-1] / points[0] >= WIDE_RATIO and log < linear)


def log_ticks(axis: Axis) -> None:
    """Label a log axis in plain text, which stays full size, and text, in every format."""
    low, high = sorted(axis.get_view_interval())
    if high <= 10 * low:
        # Side by side, the labels of 7, 8, 9 and 10 would run into one another.
        multiples = (1, 2, 3, 5, 7) if isinstance(axis, XAxis) else range(1, 10)
        axis.set_major_locator(LogLocator(subs=multiples))
    elif high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: power_words(value)))
    axis.set_minor_formatter(NullFormatter())


def share_legend(figure: Figure, axes: Axes | Sequence[Axes], title: str | None = None) -> None:
    """Put a panel's legend, or the fullest of several, beside the whole figure."""
    grid = [axes] if isinstance(axes, Axes) else axes
    legends = (one.get_legend_handles_labels() for one in grid)
    handles, labels = max(legends, key=lambda legend: len(legend[0]))
    if len(handles) > 1:
        figure.set_figwidth(figure.get_figwidth() + 0.6 + 0.06 * max(map(len, labels)))
        figure.legend(handles, labels, loc="outside right upper", title=title, alignment="left")


def mean_with_interval(axes: Axes, x: Any, rows: Any, series: int = 0, **options: Any) -> None:
    """Draw the `mean` of summary rows with bars from `ci_low` to `ci_high`."""
    mean, low, high = (rows[name].to_numpy(float) for name in ("mean", "ci_low", "ci_high"))
    marker = MARKERS[series % len(MARKERS)] if len(mean) <= MOST_MARKED else ""
    look: dict[str, Any] = {"color": COLOURS[series % len(COLOURS)], "marker": marker} | options
    axes.vlines(x, low, high, colors=look["color"], linewidth=0.9)  # a mean may lie outside them
    axes.plot(x, mean, **look)


def styled() -> Any:
    return matplotlib.rc_context(STYLE)
