"""Carry out `trophos check`, on one web or on several."""

from collections.abc import Sequence
from pathlib import Path

from trophos.base.errors import InputError
from trophos.cli.check import REFUSED, overview, wording
from trophos.cli.check.inspection import Inspection
from trophos.readers.choice import EVERY_WEB

PLOT_FORMATS = (".png", ".pdf", ".svg")


def check_webs(
    files: Sequence[str], asked: Inspection, as_json: bool = False, plot: Path | None = None
) -> int:
    """Print what is found, and give the exit status."""
    several = len(files) > 1 or asked.web == EVERY_WEB
    if plot and several:
        raise InputError("--plot draws one web; check that one alone")
    if plot and plot.suffix.lower() not in PLOT_FORMATS:
        raise InputError(f"{plot}: the plot's name must end in {' or '.join(PLOT_FORMATS)}")
    if several:
        entries = list(asked.entries(files, in_full=as_json))
        records = overview.as_records(entries)
        print(wording.as_json(records) if as_json else overview.as_table(entries))
        return REFUSED if any(entry.error for entry in entries) else 0
    diagnosis = asked.diagnosis(files[0])
    if plot:
        from trophos.cli.check.plotting import save_plot

        save_plot(files[0], diagnosis, plot)
    print(wording.as_json(diagnosis.facts) if as_json else wording.as_text(files[0], diagnosis))
    return 0
