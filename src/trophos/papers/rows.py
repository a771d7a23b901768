"""The papers' tables as rows of replicates, and the statistics that several claims use."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from trophos.results.tables import Results
from trophos.structure.levels import rounded

Studies = Mapping[str, Results]
NAMES = {"st_martin": "St Martin", "ythan_classic": "Ythan"}


class NotRun(LookupError):
    """The study file lacks a study that a claim or a figure asks for. Its argument is the name."""


def web_name(key: str) -> str:
    return NAMES.get(key, key.replace("_", " ").title())


def all_runs(studies: Studies, name: str) -> pd.DataFrame:
    """Give a study's runs, each with the number of its sweep point."""
    study = studies[name]
    if not study.swept:
        return study.runs.assign(point=0)
    points = study.runs.groupby(list(study.swept), sort=False, dropna=False)
    return study.runs.assign(point=points.ngroup())


def runs(studies: Studies, name: str) -> pd.DataFrame:
    """Give those of them that are `ok`."""
    return all_runs(studies, name).query("status == 'ok'").infer_objects()


def with_counts(
    studies: Studies, name: str, rows: pd.DataFrame, classes: str, counts: str
) -> pd.DataFrame:
    """Give those runs with the counts of another table, in a column for each numbered class."""
    keys = [*studies[name].swept, "replicate"]
    wide = rows.pivot_table(counts, keys, classes, fill_value=0).rename(columns=int)
    return runs(studies, name).merge(wide.reset_index())


def with_levels(studies: Studies, name: str) -> pd.DataFrame:
    """Give those runs with their richness at each level, in columns 1, 2, ..."""
    return with_counts(studies, name, studies[name].levels, "level", "richness")


def counts_of(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[[column for column in rows if isinstance(column, int)]]


def shares_of(rows: pd.DataFrame) -> pd.DataFrame:
    """Give those counts over their sum in each run."""
    counts = counts_of(rows)
    return counts.div(counts.sum(axis=1), axis=0)


def whole_level(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(rounded(rows.level.to_numpy(float)), rows.index)


def certified(rows: pd.DataFrame) -> pd.Series:
    """Mark the runs that are feasible and have a Lyapunov certificate. Failed ones are not."""
    return rows.feasible.eq(True) & rows.lyapunov_certificate.eq(True)


def stable(rows: pd.DataFrame) -> pd.Series:
    return certified(rows) & (rows.stability == "stable")


def sustainable(rows: pd.DataFrame) -> pd.Series:
    return rows.feasible.eq(True) & (rows.stability != "unstable")


def slope(x: Any, y: Any) -> float:
    """Give the least-squares slope."""
    (spread, shared), _ = np.cov(np.asarray(x, float), np.asarray(y, float))
    return float(shared / spread)


def straightness(means: pd.Series, log_x: bool = False, log_y: bool = False) -> float:
    """Give R² for a straight line through some means, with the sign of its slope."""
    x, y = means.index.to_numpy(float), means.to_numpy(float)
    r = np.corrcoef(np.log(x) if log_x else x, np.log(y) if log_y else y)[0, 1]
    return float(r * abs(r))
