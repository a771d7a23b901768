"""The generated part of docs/conventions.md: the tables that belong to no step."""

from trophos.results.columns import CASE, REPLICATE, RUNS, WEB_TABLES, Column, Columns
from trophos.results.comparison import COMPARISON
from trophos.results.contrasts import CONTRASTS
from trophos.results.sensitivity import SENSITIVITY
from trophos.results.summary import SUMMARY

_TYPE_NAMES = {int: "integer", float: "number", bool: "true/false", str: "text"}
COMMON_TABLES = {
    "runs": (CASE, REPLICATE, *RUNS),
    "summary": SUMMARY,
    "comparison": COMPARISON,
    "contrasts": CONTRASTS,
    "sensitivity": SENSITIVITY,
    **WEB_TABLES,
}


def columns_page() -> str:
    """Define the columns of the common tables in Markdown."""
    return "\n".join(_section(name, columns) for name, columns in COMMON_TABLES.items())


def definition_of(column: Column) -> str:
    return f"`{column.name}` ({_TYPE_NAMES[column.kind]}): {column.meaning}."


def _section(table: str, columns: Columns) -> str:
    rows = [f"- {definition_of(column)}\n" for column in columns]
    return f"### {table}\n\n{''.join(rows)}"
