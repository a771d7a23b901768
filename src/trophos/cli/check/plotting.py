"""Draw the diagnosis of one web."""

import sys
from pathlib import Path

import pandas

from trophos.base.errors import InputError
from trophos.base.files import atomic
from trophos.cli.check.diagnosis import Diagnosis
from trophos.report.figures.saving import font_advice, save_figure
from trophos.report.figures.style import styled
from trophos.report.figures.webs.diagnosis import diagnosis_figure
from trophos.results.states import links_table, species_table
from trophos.steps.check.rules import pairing_table


def save_plot(source: str, diagnosis: Diagnosis, path: Path) -> None:
    found = diagnosis.found
    web = found.web
    species = pandas.DataFrame(species_table(web, diagnosis.levels) | pairing_table(found))
    title = f"{Path(source).name}: lack of niches {found.lack_of_niches}"
    if unfed := diagnosis.facts["unfed_count"]:
        title += f", but {unfed:,} unfed (drawn at 0)"
    try:
        with styled(), atomic(path) as partial:
            figure = diagnosis_figure(title, species, pandas.DataFrame(links_table(web)))
            if missing := save_figure(figure, {path.suffix[1:].lower(): partial}):
                print(f"note: {font_advice(missing)}.", file=sys.stderr)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write the plot ({error.strerror}); choose another path"
        ) from None
