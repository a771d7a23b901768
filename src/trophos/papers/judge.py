"""Draw the papers' figures and judge their claims."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import pyarrow as pa

from trophos.base.errors import InputError
from trophos.base.files import atomic
from trophos.papers import REQUIRED_STUDIES, TITLES
from trophos.papers.claim import Claim, judge
from trophos.report.figures.style import save_figures
from trophos.report.page import PaperSection
from trophos.results.tables import TableWriter, load

_TEXT = ("paper", "claim", "expected", "measured", "verdict", "key", "place")
CLAIMS = pa.schema(
    [(n, pa.string()) for n in _TEXT] + [(n, pa.float64()) for n in ("value", "ci_low", "ci_high")]
)


def claims_of(paper: str) -> tuple[Claim, ...]:
    return tuple(import_module(f"trophos.papers.{paper}.claims").CLAIMS)


def reproduce(root: Path, papers: Sequence[str]) -> list[PaperSection]:
    """Write results/papers/ and results/claims.parquet from the studies' tables."""
    sections = []
    made_from: dict[str, Any] = {}
    for paper in papers:
        studies = {name: load(root / name) for name in REQUIRED_STUDIES[paper]}
        made_from |= {name: study.provenance for name, study in studies.items()}
        try:
            claims = [{"paper": paper} | judge(claim, studies) for claim in claims_of(paper)]
            figures = import_module(f"trophos.papers.{paper}.figures").figures(studies)
            save_figures(figures, root / "papers" / paper)
        except (KeyError, AttributeError, NameError) as error:
            raise InputError(
                f"{paper} needs its studies as config/papers.yaml has them, but the tables lack "
                f"{error}; restore the study, or take the paper out of `papers`"
            ) from None
        sections.append(PaperSection(paper, TITLES[paper], root / "papers" / paper, claims))
    first = next(iter(made_from.values()))
    about: dict[str, Any] = {key: first[key] for key in ("seed", "versions")}
    about["studies"] = {name: found["study"] for name, found in made_from.items()}
    rows = [claim for section in sections for claim in section.claims]
    columns = [pa.array([row[f.name] for row in rows], f.type, from_pandas=True) for f in CLAIMS]
    with atomic(root / "claims.parquet") as partial, TableWriter(partial, CLAIMS, about) as writer:
        writer.write(pa.table(columns, schema=CLAIMS), {})
    return sections
