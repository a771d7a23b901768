"""The page of a chosen figure: panels at a fixed width, a legend above and a note below."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

from trophos.base.errors import printable
from trophos.report.figures.fonts import lend_fonts, text_width, wrapped
from trophos.report.figures.kinds.choice import ALWAYS_WRITTEN, Chosen
from trophos.report.figures.style import QUIET, Drawing

MM = 72 / 25.4  # lengths here are in points
ONE_COLUMN, TWO_COLUMNS = 89, 183  # mm, as most journals set them
NARROWEST_PANEL = 38 * MM
LOWEST_PANELS = 30 * MM
TALLEST = 230 * MM
SMALL, USUAL, LARGE = 6.5, 7.0, 8.0  # sizes of type
LEADING = 1.25
PAD = 3.0
AXIS_ROOM = 35.0  # that an axis takes beside a panel
HANDLE = 4.2 * USUAL  # that a legend's entry takes besides its words
LONGEST_TEXT = 300
MOST_LINES = 6  # of a panel's title or an axis' label
LAYOUTS = 3  # tries at fitting the labels
OVERHANG = 6.0  # by which a label may pass its panel
JOURNAL: Any = {
    "font.size": USUAL,
    "axes.labelsize": LARGE,
    "axes.titlesize": USUAL,
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "legend.fontsize": USUAL,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.minor.size": 1.5,
    "ytick.minor.size": 1.5,
    "savefig.dpi": 300,
}


@dataclass(frozen=True)
class Key:
    """A legend."""

    entries: Sequence[tuple[Artist, str]] = ()
    title: str = ""
    spacing: float = 0.3  # between its rows, in sizes of type


NO_KEY = Key()


@dataclass(frozen=True)
class Fitted:
    text: Text
    words: str
    axes: Axes

    def wrap(self) -> bool:
        """Fit the words to the panel's side as it now is, and say if that changed them."""
        box = self.axes.bbox
        side = (box.height if self.text.get_rotation() else box.width) * 72 / self.axes.figure.dpi
        size = float(self.text.get_fontsize())
        before = self.text.get_text()
        self.text.set_text(fitted(self.words, side + OVERHANG, size, MOST_LINES))
        return self.text.get_text() != before


@dataclass(frozen=True)
class Grid:
    """How many panels a figure has, and so how much room each gets."""

    chosen: Chosen
    count: int = 1
    wide: bool = False  # whether even one panel wants two columns

    @property
    def width(self) -> float:
        usual = TWO_COLUMNS if self.count > 2 or self.wide else ONE_COLUMN
        return (self.chosen.width or usual) * MM

    @property
    def columns(self) -> int:
        narrowest = NARROWEST_PANEL * (2 if self.wide else 1)
        rows = math.ceil(self.count / max(int(self.width // narrowest), 1))
        return math.ceil(self.count / rows)

    @property
    def rows(self) -> int:
        return math.ceil(self.count / self.columns)

    @property
    def panel_width(self) -> float:
        """Roughly, within the axes."""
        return (self.width - AXIS_ROOM) / self.columns - 2 * PAD


class Sheet:
    """A figure being drawn."""

    def __init__(self, grid: Grid, titles: Sequence[str], panel_height: float | None = None):
        self.grid = grid
        self.chosen = grid.chosen
        usual = min(0.75 * grid.panel_width, 90 * MM) + (2 * USUAL if titles else 0)
        self.height = min(grid.rows * (panel_height or usual) + AXIS_ROOM, TALLEST)
        self.figure = Figure(figsize=(grid.width / 72, self.height / 72), layout="constrained")
        cells = self.figure.subplots(grid.rows, grid.columns, squeeze=False).ravel()
        self.panels: list[Axes] = list(cells[: grid.count])
        for spare in cells[grid.count :]:
            spare.remove()
        self.texts: list[Fitted] = []
        self.is_turned = False  # so that the role y lies along the x axis
        for letter, axes, title in zip(ascii_lowercase, self.panels, titles, strict=False):
            lettered = f"({letter}) {title}" if grid.count > 1 else title
            self.fit(axes.set_title(" "), lettered, axes)

    def fit(self, text: Text, words: str, axes: Axes) -> None:
        """Have a title or a label wrapped to the side of the panel that it runs along."""
        self.texts.append(Fitted(text, words, axes))

    def share_axes(self) -> None:
        """Call it before drawing."""
        for axes in self.panels[1:]:
            axes.sharex(self.panels[0])
            axes.sharey(self.panels[0])

    def label_axes(self, x: str, y: str) -> None:
        """Label the outer panels."""
        grid = self.grid
        for place, axes in enumerate(self.panels):
            is_lowest = place + grid.columns >= grid.count
            is_first = place % grid.columns == 0
            self.fit(axes.xaxis.label, x if is_lowest else "", axes)
            self.fit(axes.yaxis.label, y if is_first else "", axes)
            axes.tick_params(which="both", labelleft=is_first, labelbottom=is_lowest)

    def say_if_empty(self, axes: Axes, is_empty: bool) -> None:
        if is_empty:
            axes.text(0.5, 0.5, "no values", transform=axes.transAxes, ha="center", color=QUIET)

    def finish(
        self, subject: str, note: str, numbers: Mapping[str, pd.DataFrame], key: Key = NO_KEY
    ) -> Drawing:
        """Add what stands above and below the panels. The caption is `subject` and the note."""
        chosen = self.chosen
        width = self.grid.width
        note += self._apply_limits()
        note = " ".join(note.replace("`", "").split())
        title = fitted(chosen.labels.get("title", ""), width - 2 * PAD, LARGE, 3)
        footer = wrapped(printable(note), width - 2 * PAD, SMALL) if chosen.notes else ""
        legend, legend_height = self._legend(key)
        title_height = _height(title, LARGE)
        below = _height(footer, SMALL)
        above = title_height + legend_height
        total = above + below + self.height
        if chosen.height:
            total = max(chosen.height * MM, above + below + LOWEST_PANELS)
        self.figure.set_figheight(total / 72)
        left = PAD / width
        self.figure.text(left, 1 - PAD / total, title, va="top", size=LARGE)
        self.figure.text(left, PAD / total, footer, va="bottom", size=SMALL, color=QUIET)
        if legend:
            legend.set_bbox_to_anchor((0.5, 1 - (title_height + PAD) / total))
        room = (0, below / total, 1, 1 - (above + below) / total)
        self._lay_out(ConstrainedLayoutEngine(rect=room))
        formats = tuple(dict.fromkeys([*ALWAYS_WRITTEN, *chosen.formats]))
        caption = f"{subject} {note}".strip()
        return Drawing(chosen.name, caption, self.figure, formats, numbers, JOURNAL)

    def _apply_limits(self) -> str:
        """Say if they hide anything. The panels share their axes."""
        note = ""
        for role in sorted(self.chosen.limits.keys() & {"x", "y"}):
            side = "x" if self.is_turned else role
            low, high = self.chosen.limits[role]
            if low <= 0 and getattr(self.panels[0], f"get_{side}scale")() == "log":
                raise self.chosen.refuse(
                    "limits", f"{role} is on a log scale; start its limits above 0"
                )
            spans = [getattr(axes.dataLim, f"interval{side}") for axes in self.panels]
            self.panels[0].set(**{f"{side}lim": (low, high)})
            if any(span[0] < low or span[1] > high for span in spans):
                note = " The limits of an axis cut off part of what is plotted."
        return note

    def _lay_out(self, engine: ConstrainedLayoutEngine) -> None:
        """Only a layout tells how long each panel's sides are. Wrapping then shortens them."""
        self.figure.set_layout_engine(engine)
        for text in self.texts:
            text.wrap()
        lend_fonts(self.figure)
        for _ in range(LAYOUTS):
            engine.execute(self.figure)
            changed = [text.wrap() for text in self.texts]
            if not any(changed):
                break

    def _legend(self, key: Key) -> tuple[Any, float]:
        if not key.entries:
            return None, 0.0
        room = self.grid.width - 2 * PAD
        labels = [fitted(words, room - HANDLE, USUAL, 3) for _, words in key.entries]
        widest = HANDLE + max(text_width(label, USUAL) for label in labels)
        rows = math.ceil(len(labels) / max(int(room // widest), 1))
        legend = self.figure.legend(
            [handle for handle, _ in key.entries],
            [" "] * len(labels),  # matplotlib would hide a label that starts with an underscore
            title=fitted(key.title, room, USUAL, 2),
            ncols=math.ceil(len(labels) / rows),
            loc="upper center",
            borderaxespad=0,
            borderpad=key.spacing - Key.spacing,
            columnspacing=1.2,
            handletextpad=0.5,
            labelspacing=key.spacing,
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set_text(label)
        lend_fonts(self.figure)
        return legend, legend.get_window_extent().height * 72 / self.figure.dpi + 2 * PAD


def fitted(text: str, width: float, size: float, most_lines: int) -> str:
    """Make a user's text safe to draw, within a width."""
    words = printable(text)
    if len(words) > LONGEST_TEXT:
        words = f"{words[: LONGEST_TEXT // 2]}…{words[-LONGEST_TEXT // 2 :]}"
    return wrapped(words, max(width, 4 * size), size, most_lines)


def _height(text: str, size: float) -> float:
    return (text.count("\n") + 1) * size * LEADING + PAD if text else 0.0


def sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."
