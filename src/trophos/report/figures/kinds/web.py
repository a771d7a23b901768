"""`web`: one replicate's species by trophic level, sized by density."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.lines import Line2D

from trophos.base.errors import counted
from trophos.base.types import Floats
from trophos.report.figures.kinds.contents.selection import Selection
from trophos.report.figures.kinds.contents.single import absent_note, panels_of
from trophos.report.figures.kinds.layout.placing import place_names
from trophos.report.figures.kinds.layout.sheet import MM, Grid, Key, Sheet
from trophos.report.figures.style import BLACK, GREEN, ORANGE, SKY, Drawing
from trophos.report.figures.webs.drawing import (
    MOST_LINKS,
    WEAK,
    draw_web,
    needs_arrows,
    strong_links,
)
from trophos.report.replicates import MOST_ROWS, rows_of
from trophos.report.wording import power_words

MOST_IN_ONE_COLUMN = 40  # species
MOST_ALL_NAMED, MOST_NAMED = 60, 12  # of more than the first, only so many are named
SMALLEST, LARGEST = 2.2, 15.0  # diameters, in points
UNSIZED = 7.0  # that of a species in a web without densities
WIDEST_RATIO = 100  # of densities that areas can show in proportion
LEVEL_HEIGHT = 15 * MM
LOWEST = 50 * MM
HIGHEST = 130 * MM
GUILDS = {"basal": GREEN, "consumer": SKY, "parasite": ORANGE}
OWN_LEVELS = {  # steps whose webs state their levels
    "immigration_assembly": " Levels count the links to the nearest resource.",
    "weak_links": " Levels are those from before the weak links were added.",
}
SPECIES = ["species_id", "name", "level", "density", "position"]
LINKS = ["resource", "consumer", "weight", "link_type"]


@dataclass(frozen=True)
class Sizes:
    """One scale of areas for all panels."""

    low: float
    high: float
    largest: float  # diameter

    @property
    def is_log(self) -> bool:
        return bool(self.high > WIDEST_RATIO * self.low)

    def areas(self, density: Floats) -> Floats:
        if np.isnan(self.high):
            return np.full(len(density), min(self.largest, UNSIZED) ** 2)
        known = np.clip(np.nan_to_num(density), self.low, self.high)
        if not self.is_log:
            return np.asarray(self.largest**2 * known / self.high)
        share = (np.log(known) - np.log(self.low)) / (np.log(self.high) - np.log(self.low))
        return np.asarray(SMALLEST**2 / 2 + (self.largest**2 - SMALLEST**2 / 2) * share)

    def entries(self) -> list[tuple[Line2D, str]]:
        marks = {power_words(float(f"{end:.2g}")): end for end in (self.low, self.high) if end > 0}
        return [
            (_dot("white", float(self.areas(np.array([value]))[0]) ** 0.5), f"density {words}")
            for words, value in marks.items()
        ]


def web(selection: Selection, is_crowded: bool = False) -> Drawing:
    """Only drawing shows whether all names fit. If not, it is drawn again, to say so."""
    chosen = selection.chosen
    panels = panels_of(selection)
    species = [_rows(selection, "species", one.key, [*SPECIES, "parasite"]) for one in panels.shown]
    links = [_rows(selection, "links", one.key, LINKS) for one in panels.shown]
    greatest = pd.concat(links).weight.astype(float).abs().max()
    links = [part.assign(greatest=greatest) for part in links]
    grid = Grid(chosen, len(species), wide=max(map(len, species)) > MOST_IN_ONE_COLUMN)
    sizes = _sizes(species, grid)
    sheet = _draw_webs(grid, panels.titles, species, links, sizes)
    sheet.label_axes("", chosen.labels.get("y", chosen.labels.get("level", "trophic level")))
    numbers = {"": panels.numbers(species, SPECIES), "links.": panels.numbers(links, LINKS)}
    note = panels.note + _reading(species, links, sizes) + _levels_note(selection)
    note += absent_note(selection, set(pd.concat(species).name))
    if is_crowded:
        note += " Species are named where there is room."
    drawing = sheet.finish(_subject(species, links), note, numbers, _key(species, sizes))
    named = [_to_name(selection, own, part) for own, part in zip(species, links, strict=True)]
    all_fit = place_names(sheet, species, named, chosen.labels)
    return drawing if all_fit or is_crowded else web(selection, is_crowded=True)


def _draw_webs(
    grid: Grid,
    titles: list[str],
    species: list[pd.DataFrame],
    links: list[pd.DataFrame],
    sizes: Sizes,
) -> Sheet:
    """Draw a panel for each web, and give its species the columns `area` and `position`."""
    levels = pd.concat(species).level.astype(float).fillna(0)
    low, high = (levels.min(), levels.max()) if len(levels) else (1, 1)
    margin = 0.3 + 0.04 * (high - low)
    sheet = Sheet(grid, titles, np.clip(LEVEL_HEIGHT * (high - low + 1), LOWEST, HIGHEST))
    for axes, own, own_links in zip(sheet.panels, species, links, strict=True):
        own["area"] = sizes.areas(own.density.to_numpy(float))
        own["position"] = draw_web(axes, own, own_links, own.area, list(_guilds(own).map(GUILDS)))
        axes.set_ylim(low - margin, high + margin)
        sheet.say_if_empty(axes, not len(own))
    return sheet


def _key(species: list[pd.DataFrame], sizes: Sizes) -> Key:
    present = {guild for own in species for guild in _guilds(own)}
    entries = [(_dot(colour, 5), name) for name, colour in GUILDS.items() if name in present]
    return Key(entries + sizes.entries(), spacing=0.3 if np.isnan(sizes.high) else 0.8)


def _levels_note(selection: Selection) -> str:
    chains = selection.results.provenance["chains"]
    used = {title.partition(" as ")[0] for steps in chains for title in steps}
    return "".join(words for step, words in OWN_LEVELS.items() if step in used)


def _rows(selection: Selection, table: str, key: dict | None, columns: list[str]) -> pd.DataFrame:
    rows = rows_of(selection.results, table, key) if key else pd.DataFrame()
    return rows.head(MOST_ROWS).reindex(columns=columns)


def _dot(colour: str, diameter: float) -> Line2D:
    return Line2D([], [], marker="o", ls="", mfc=colour, mec=BLACK, mew=0.4, markersize=diameter)


def _sizes(species: list[pd.DataFrame], grid: Grid) -> Sizes:
    """No circle is wider than its share of the most crowded level."""
    bands = (np.floor(own.level.astype(float).fillna(0) + 0.5).value_counts() for own in species)
    crowd = max((band.max() for band in bands if len(band)), default=1)
    density = pd.concat(species).density.astype(float)
    density = density[np.isfinite(density) & (density > 0)]
    largest = float(np.clip(0.95 * grid.panel_width / crowd, SMALLEST, LARGEST))
    return Sizes(density.min(), density.max(), largest)


def _guilds(species: pd.DataFrame) -> pd.Series:
    guild = pd.Series(np.where(species.level == 1, "basal", "consumer"), species.index)
    return guild.mask(species.parasite.eq(True), "parasite")


def _to_name(selection: Selection, species: pd.DataFrame, links: pd.DataFrame) -> pd.Index:
    """Choose the rows to name, the most abundant or best connected first."""
    if selection.chosen.species:
        return species.index[species.name.isin(selection.chosen.species)]
    if (species.name == species.species_id.astype(str)).all():  # a model's web has only numbers
        return species.index[species.name.isin(list(selection.chosen.labels))]
    degree = species.species_id.map(pd.concat([links.resource, links.consumer]).value_counts())
    order = species.assign(degree=degree).sort_values(["area", "degree"], ascending=False).index
    return order if len(order) <= MOST_ALL_NAMED else order[:MOST_NAMED]


def _subject(species: list[pd.DataFrame], links: list[pd.DataFrame]) -> str:
    sizes = [
        f"{counted(len(own), 'species')} and {counted(len(own_links), 'link')}"
        for own, own_links in zip(species, links, strict=True)
    ]
    noun = "webs" if len(sizes) > 1 else "web"
    return f"The {noun}: {'; '.join(sizes)}."


def _reading(species: list[pd.DataFrame], links: list[pd.DataFrame], sizes: Sizes) -> str:
    note = ""
    if sizes.high > sizes.low:
        shown = "the logarithms of densities" if sizes.is_log else "densities"
        note += f" Areas show {shown}."
    if any(not strong_links(part).all() for part in links):
        note += f" Links under {WEAK:.0%} of the greatest weight are faint."
    if any(needs_arrows(own, part).any() for own, part in zip(species, links, strict=True)):
        note += " Links rise from prey to consumer, or else an arrow points to the consumer."
    if any(len(part) >= MOST_LINKS for part in links):
        note += " Only an even sample of the links is drawn."
    if any((part.resource == part.consumer).any() for part in links):
        note += " Cannibal links are not drawn."
    if any(own.level.isna().any() for own in species):
        note += " Species without a level are drawn at 0."
    return note
