"""results/report.html: one page that needs no network."""

import base64
import io
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pyarrow.compute as compute
import pyarrow.parquet as parquet
from ruamel.yaml import YAML

from trophos.base.files import write_text
from trophos.results.tables import Results, load

SUMMARY_ROWS = 400
MOST_REASONS = 10


@dataclass(frozen=True)
class PaperSection:
    key: str
    title: str
    figures: Path
    claims: list[dict[str, Any]]


def write_report(page: Path, studies: Sequence[str], papers: Sequence[PaperSection]) -> None:
    """Write the page from the tables and figures in the folders beside it."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"cell": _cell, "figures": _figures}
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    sections = [_section(load(page.parent / name)) for name in studies]
    verdicts = Counter(claim["verdict"] for paper in papers for claim in paper.claims)
    write_text(page, template.render(studies=sections, papers=papers, verdicts=verdicts))


def _section(results: Results) -> dict[str, Any]:
    about = results.provenance
    summary = parquet.ParquetFile(results.path("summary"))
    shown = [*results.swept, "metric", "n", "mean", "sd", "ci_low", "ci_high", "median"]
    rows = next(summary.iter_batches(SUMMARY_ROWS, columns=shown)).to_pylist()
    runs = parquet.ParquetFile(results.path("runs"))
    chains = [
        " → ".join(name for step in point["steps"] for name in step) for point in about["resolved"]
    ]
    return {
        "about": about,
        "folder": results.folder,
        "chains": list(dict.fromkeys(chains)),
        "defaults": _unswept_parameters(about),
        "total": runs.metadata.num_rows,
        "columns": shown,
        "summary": [row for row in rows if row["n"]],
        "more_rows": summary.metadata.num_rows - len(rows),
        "failures": _failures(runs, results.swept),
        "yaml": _yaml(about),
    }


def _unswept_parameters(about: dict[str, Any]) -> dict[str, str]:
    """Word the parameters, defaults included, that are the same at every point."""
    seen: dict[tuple[str, str], set[str]] = {}
    for point in about["resolved"]:
        for step, parameters in (next(iter(step.items())) for step in point["steps"]):
            for name, value in parameters.items():
                if not {name, f"{step}.{name}"} & set(about["swept"]) and value is not None:
                    is_file = isinstance(value, str) and value.startswith("/")
                    shown = Path(value).name if is_file else _cell(value)
                    seen.setdefault((step, name), set()).add(shown[:80])
    words: dict[str, list[str]] = {}
    for (step, name), values in seen.items():
        words.setdefault(step, []).append(f"{name} {' or '.join(sorted(values))}")
    return {step: ", ".join(parts) for step, parts in words.items()}


def _failures(runs: parquet.ParquetFile, swept: Sequence[str]) -> dict[str, Any]:
    count = 0
    examples: list[dict[str, Any]] = []
    for batch in runs.iter_batches(2**18, columns=[*swept, "replicate", "status", "reason"]):
        failed = batch.filter(compute.equal(batch["status"], "failed")).drop_columns("status")
        count += len(failed)
        examples += failed.slice(0, MOST_REASONS - len(examples)).to_pylist()
    return {"count": count, "examples": examples}


def _yaml(about: dict[str, Any]) -> str:
    written = {"seed": about["seed"], "plugins": about["plugins"]}
    written["studies"] = {about["name"]: about["study"]}
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump({key: value for key, value in written.items() if value != []}, text)
    return text.getvalue()


def _figures(folder: Path) -> list[dict[str, str]]:
    captions = json.loads((folder / "captions.json").read_text("utf-8"))
    images = {name: (folder / f"{name}.png").read_bytes() for name in captions}
    return [
        {
            "caption": captions[name],
            "data": base64.b64encode(image).decode(),
            "width": str(int.from_bytes(image[16:20]) * 7 // 10),  # a PNG's width stands there
        }
        for name, image in images.items()
    ]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    return "–" if value is None else str(value)
