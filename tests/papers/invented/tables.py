from functools import cache
from types import SimpleNamespace

import pandas as pd

from tests.helpers import ROOT
from trophos.study.reading.config import read_config


@cache
def shipped_studies():
    return read_config(ROOT / "config/papers.yaml").studies


class Invented(dict):
    """Stand-ins for the studies' tables, with their real sweep points and no measurements.

    Each method takes one study's name, or several with spaces between them.
    """

    def __missing__(self, name):
        study = shipped_studies()[name]
        points = [point.values for point in study.points]
        rows = [p | {"replicate": n} for p in points for n in range(min(study.replicates, 5))]
        runs = pd.DataFrame(rows).assign(status="ok")
        self[name] = SimpleNamespace(swept=tuple(points[0]), runs=runs)
        return self[name]

    def runs(self, names, **columns):
        for name in names.split():
            self[name].runs = self[name].runs.assign(**columns)
        return self

    def each(self, names, table, **columns):
        """Give every run the same rows of a table."""
        for name in names.split():
            setattr(self[name], table, self[name].runs.merge(pd.DataFrame(columns), "cross"))
        return self

    def levels(self, names, *counts):
        return self.each(names, "levels", level=range(1, len(counts) + 1), richness=counts)

    def table(self, name, table, **columns):
        setattr(self[name], table, pd.DataFrame(columns))
        return self
