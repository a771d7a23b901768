"""Draw the papers' figures and judge their claims."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pyarrow as pa

from trophos.base.errors import InputError, listing
from trophos.base.files import atomic
from trophos.papers import TITLES
from trophos.papers.claim import Claim
from trophos.papers.rows import NotRun, Studies
from trophos.papers.verdict import judge
from trophos.report.figures.saving import save_figures
from trophos.report.figures.style import Drawing
from trophos.report.page import PaperSection
from trophos.results.tables import Results, TableWriter, load

_NUMBERS = [(name, pa.float64()) for name in ("value", "ci_low", "ci_high")]
EFFORT = ("replicates", "shard_size")  # keys that leave a study the same experiment


def _texts(*names: str) -> list[tuple[str, pa.DataType]]:
    return [(name, pa.string()) for name in names]


CLAIMS = pa.schema(
    _texts("paper", "claim", "expected", "measured", "verdict", "key", "place")
    + _NUMBERS
    + _texts("cause", "note", "figure")
)
SCANS = pa.schema(
    [*_texts("paper", "key", "setting", "measured", "result"), ("counts", pa.bool_()), *_NUMBERS]
)


class _Loaded(dict[str, Results]):
    """The studies that have been asked for so far."""

    def __init__(self, root: Path, names: Sequence[str]) -> None:
        self.root = root
        self.names = names
        self.lacking: dict[str, None] = {}

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def __missing__(self, name: str) -> Results:
        if name not in self.names:
            self.lacking[name] = None
            raise NotRun(name)
        self[name] = load(self.root / name)
        return self[name]


def claims_of(paper: str) -> tuple[Claim, ...]:
    return tuple(import_module(f"trophos.papers.{paper}.claims").CLAIMS)


def _figures_of(paper: str, studies: Studies) -> Iterator[Drawing]:
    for draw in import_module(f"trophos.papers.{paper}.figures").FIGURES:
        with suppress(NotRun):
            yield draw(studies)


def reproduce(
    root: Path, papers: Sequence[str], names: Sequence[str], shipped: Mapping[str, Any]
) -> list[PaperSection]:
    """Write results/papers/ and results/claims.parquet from the tables of the studies `names`.

    `shipped` holds the studies as config/papers.yaml has them.
    """
    sections = []
    made_from: dict[str, Any] = {}
    for paper in papers:
        studies = _Loaded(root, names)
        folder = root / "papers" / paper
        try:
            claims = [{"paper": paper} | judge(claim, studies) for claim in claims_of(paper)]
            save_figures(_figures_of(paper, studies), folder)
        except (LookupError, AttributeError, NameError, ValueError) as error:
            if not (altered := _altered(studies, shipped)):
                raise
            raise InputError(
                f"{paper} needs its studies as config/papers.yaml has them, but you have changed "
                f"{listing(altered)} ({type(error).__name__}: {error}); restore them, or take the "
                "paper out of `papers`"
            ) from None
        made_from |= {name: study.provenance for name, study in studies.items()}
        cautions = _cautions(_altered(studies, shipped), list(studies.lacking))
        sections.append(PaperSection(paper, TITLES[paper], folder, claims, cautions))
    _write_tables(root, [claim for section in sections for claim in section.claims], made_from)
    return sections


def _altered(studies: Studies, shipped: Mapping[str, Any]) -> list[str]:
    def experiment(written: Mapping[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in written.items() if key not in EFFORT}

    return [
        name
        for name, study in studies.items()
        if experiment(study.provenance["study"]) != experiment(shipped[name])
    ]


def _cautions(altered: list[str], lacking: list[str]) -> list[str]:
    cautions = []
    if altered:
        cautions.append(
            f"These studies differ from `config/papers.yaml`, so verdicts that rest on them are "
            f"about your version: {', '.join(altered)}."
        )
    if lacking:
        cautions.append(
            f"Some claims and figures need studies that your file lacks: {', '.join(lacking)}. "
            "Copy them from `config/papers.yaml`."
        )
    return cautions


def _write_tables(root: Path, claims: list[dict[str, Any]], made_from: dict[str, Any]) -> None:
    first = next(iter(made_from.values()))
    about: dict[str, Any] = {key: first[key] for key in ("seed", "versions")}
    about["studies"] = {name: found["study"] for name, found in made_from.items()}
    points = [claim | vars(point) for claim in claims for point in claim["points"]]
    for name, schema, rows in (("papers/scans", SCANS, points), ("claims", CLAIMS, claims)):
        columns = [
            pa.array([row[field.name] for row in rows], field.type, from_pandas=True)
            for field in schema
        ]
        with (
            atomic(root / f"{name}.parquet") as partial,
            TableWriter(partial, schema, about) as out,
        ):
            out.write(pa.table(columns, schema=schema), {})
