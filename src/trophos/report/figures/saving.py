"""Write figures, their numbers and their captions into a folder."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from trophos.base.files import write_text
from trophos.report.figures.fonts import lend_fonts, without_glyph_warnings
from trophos.report.figures.kinds.choice import CAPTIONS, LISTING
from trophos.report.figures.style import Drawing, styled

MOST_LISTED = 12  # missing letters
TYPE_3 = {"pdf.fonttype": 3}  # still text, and right for any outlines
OPTIONS: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "tiff": {"pil_kwargs": {"compression": "tiff_lzw"}, "dpi": 600},
}


def save_figure(figure: Figure, paths: dict[str, Path]) -> str:
    """Write a figure in some formats, laying it out once. Give the letters that no font has."""
    lettering = lend_fonts(figure)
    settings: Any = {} if lettering.truetype else TYPE_3
    with without_glyph_warnings(), matplotlib.rc_context(settings):
        for form, path in paths.items():
            figure.savefig(path, format=form, **OPTIONS.get(form, {}))
            figure.set_layout_engine(None)
    return lettering.missing


def font_advice(missing: str) -> str:
    letters = missing if len(missing) <= MOST_LISTED else f"{missing[:MOST_LISTED]}…"
    return (
        f"No font on this computer has the letters {letters}, so they are drawn as boxes. "
        "Install one that has them, such as Noto Sans CJK"
    )


def save_figures(drawings: Iterable[Drawing], folder: Path, **more: Any) -> None:
    """Write each figure, and list them with `more`. The folder appears only when whole."""
    partial = folder.with_name(f".{folder.name}")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    captions = {}
    files = {}
    missing = set[str]()
    with styled():
        for drawing in drawings:
            paths = {form: partial / f"{drawing.name}.{form}" for form in drawing.formats}
            with matplotlib.rc_context(drawing.style):
                missing.update(save_figure(drawing.figure, paths))
            for part, numbers in drawing.numbers.items():
                paths[f"{part}csv"] = path = partial / f"{drawing.name}.{part}csv"
                numbers.to_csv(path, index=False)
            captions[drawing.name] = drawing.caption
            files[drawing.name] = [path.name for path in paths.values()]
    advice = f"{font_advice(''.join(sorted(missing)))}, and run again with `-R plot`."
    listing = {"files": files, "cautions": [advice] if missing else []} | more
    write_text(partial / CAPTIONS, json.dumps(captions))
    write_text(partial / LISTING, json.dumps(listing))
    shutil.rmtree(folder, ignore_errors=True)
    partial.rename(folder)
