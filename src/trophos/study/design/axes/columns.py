"""Name a swept or sampled parameter's column so that it is no other column's name."""

from collections.abc import Collection

from trophos.model.web import TRAITS
from trophos.results.columns import CASE, REPLICATE, RUNS, WEB_TABLES, Columns
from trophos.results.comparison import COMPARISON, SPREAD
from trophos.results.contrasts import CONTRASTS
from trophos.results.sensitivity import SENSITIVITY
from trophos.results.summary import SUMMARY
from trophos.study.design.axes.targets import Chains, Target, steps_among

_OF_KEYS: dict[str, Columns] = {"cases": (CASE,), "baseline": CONTRASTS, "sample": SENSITIVITY}


def taken_columns(chains: Chains, study_keys: Collection[str]) -> set[str]:
    """List the columns that a study's tables are known to have, and that give way to none."""
    steps = steps_among(chains)
    groups = [(REPLICATE,), RUNS, SUMMARY, COMPARISON, *WEB_TABLES.values()]
    groups += [table for step in steps for table in step.tables.values()]
    names = {column.name for group in groups for column in group} - set(TRAITS)
    for step in steps:
        names |= {column.name for column in step.columns if column.name not in step.recent}
    if all(step.name != "null_model" for step in steps):  # a plug-in may well take a `p_value`
        names -= {column.name for column in SPREAD}
    return names | {column.name for key in study_keys for column in _OF_KEYS.get(key, ())}


def column_name(target: Target, taken: Collection[str]) -> str:
    return target.full_key if target.key.value in taken else str(target.key.value)
