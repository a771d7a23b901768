"""results/report.html: one page that needs no network."""

import base64
import io
import json
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape
from PIL import Image

from trophos.base.files import write_text
from trophos.report.comparisons import EFFORT, MOST_WEBS, compared_webs
from trophos.report.coverage import Coverage
from trophos.report.figures.kinds.choice import CAPTIONS, listing_in
from trophos.report.replicates import failed_replicates
from trophos.report.study_text import recorded_figures, recorded_study_file, yaml_text
from trophos.report.tables import comparison_rows, contrast_rows, sensitivity_rows, summary_rows
from trophos.report.wording import column_of, number, point
from trophos.results.cautions import worded_cautions
from trophos.results.tables import METHODS, REFERENCES, Results, load

TABLE_ROWS = 400
MOST_CASES = 40
MOST_REASONS = 10
LONGEST_VALUE = 300  # letters
PIXELS, JOURNAL_PIXELS = 112, 150  # on the page for an inch; journal figures have smaller type
JOURNAL_DPI = 200  # which they are saved above


@dataclass(frozen=True)
class PaperSection:
    key: str
    title: str
    figures: Path
    claims: list[dict[str, Any]]
    cautions: list[str]


def write_report(page: Path, studies: Sequence[str], papers: Sequence[PaperSection]) -> None:
    """Write the page from the tables and figures in the folders beside it."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"cell": _cell, "code": _code, "figures": _figures}
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    sections = [_section(load(page.parent / name)) for name in studies]
    verdicts = Counter(claim["verdict"] for paper in papers for claim in paper.claims)
    errata = sum(claim["cause"] is not None for paper in papers for claim in paper.claims)
    text = template.render(studies=sections, papers=papers, verdicts=verdicts, errata=errata)
    write_text(page, text)


def _section(results: Results) -> dict[str, Any]:
    about = results.provenance
    coverage = Coverage(results)
    webs = compared_webs(coverage) if "comparison" in results.tables else []
    summary = results.summary
    summary = summary[summary.metric != EFFORT] if webs else summary  # the observed web has none
    figures = _figures(results.folder / "figures")
    chosen = recorded_figures(results)
    lettering = listing_in(results.folder / "figures").get("cautions", [])
    measured = dict.fromkeys(results.summary.metric.map(column_of))
    return {
        "about": about,
        "chosen": [figure for figure in figures if figure["name"] in chosen],
        "figures": [figure for figure in figures if figure["name"] not in chosen],
        "methods": [name for name in (METHODS, REFERENCES) if (results.folder / name).exists()],
        "chains": [" → ".join(chain) for chain in about["chains"]],
        "defaults": _unswept_parameters(about),
        "replicates": coverage.replicates,
        "cases": {
            name: _flow(changes) for name, changes in list(about["cases"].items())[:MOST_CASES]
        },
        "baseline": point(about["baseline"]),
        "contrasts": contrast_rows(coverage, TABLE_ROWS) if about["baseline"] else [],
        "sensitivity": sensitivity_rows(coverage, TABLE_ROWS) if about["sampled"] else [],
        "most_rows": TABLE_ROWS,
        "cautions": [*about["advice"], *worded_cautions(about), *lettering],
        "constants": coverage.constants_line(),
        "left_out": coverage.notes(summary),
        "shares_of_all": coverage.shares_of_all() if about["points"] == 1 else [],
        "comparisons": [(web.where, comparison_rows(web, coverage)) for web in webs[:MOST_WEBS]],
        "webs": len(webs),
        "summary": summary_rows(coverage, TABLE_ROWS),
        "summary_length": len(results.summary),
        "meanings": {name: text for name in measured if (text := about["meanings"].get(name))},
        "failures": _failures(results),
        "yaml": yaml_text(recorded_study_file([results])),
        "hashes": [f"{file}: hash {found[:16]}" for file, found in about["files"].items()],
    }


def _unswept_parameters(about: dict[str, Any]) -> dict[str, str]:
    """Word the parameters that neither a sweep nor a case sets, defaults included."""
    seen: dict[tuple[str, str], set[str]] = {}
    written = json.dumps(about["study"])
    for resolved in about["resolved"]:
        changed = about["cases"].get(resolved["values"].get("case"), {})
        for step, name, value in _parameters(resolved["steps"], {*about["swept"], *changed}):
            if value is not None or f'"{name}": null' in written:
                shown = "null" if value is None else _cell(value)
                shown = textwrap.shorten(shown, LONGEST_VALUE, placeholder=" …")
                seen.setdefault((step, name), set()).add(shown)
    words: dict[str, list[str]] = {}
    for (step, name), values in seen.items():
        words.setdefault(step, []).append(f"{name} {' or '.join(sorted(values))}")
    return {step: ", ".join(parts) for step, parts in words.items()}


def _parameters(chain: list[dict[str, Any]], varied: set[str]) -> Iterator[tuple[str, str, Any]]:
    """Yield a step's title, a name and a value for each parameter that no `varied` key names."""
    steps = [next(iter(step.items())) for step in chain]
    unaliased = {step for step, parameters in steps if "as" not in parameters}
    for step, parameters in steps:
        alias = parameters.get("as")
        title = f"{step} as {alias}" if alias else step
        for name, value in parameters.items():
            keys = {name, f"{step}.{name}", f"{alias}.{name}"}
            if alias and step in unaliased:
                keys.remove(f"{step}.{name}")
            if name != "as" and keys.isdisjoint(varied):
                yield title, name, value


def _failures(results: Results) -> dict[str, Any]:
    columns = [*results.swept, "replicate", "reason"]
    count, examples = failed_replicates(results, columns, MOST_REASONS)
    points = results.summary.query("metric == 'richness'")
    return {
        "count": count,
        "examples": examples,
        "diverged": int(points.diverged.sum()),
        "after_blow_up": count > points.failed.sum(),
    }


def _flow(changes: dict[str, Any]) -> str:
    """Word what a case sets."""
    words = json.dumps(changes, ensure_ascii=False)[1:-1].replace('"', "")
    return words or "the study as it stands"


def _figures(folder: Path) -> list[dict[str, Any]]:
    captions = json.loads((folder / CAPTIONS).read_text("utf-8"))
    files = listing_in(folder).get("files", {})
    images = {name: (folder / f"{name}.png").read_bytes() for name in captions}
    return [
        {
            "name": name,
            "caption": captions[name],
            "data": base64.b64encode(image).decode(),
            "width": _shown_width(image),
            "files": files.get(name, []),
        }
        for name, image in images.items()
    ]


def _shown_width(png: bytes) -> int:
    with Image.open(io.BytesIO(png)) as image:
        dpi = image.info["dpi"][0]
        return round(image.width / dpi * (JOURNAL_PIXELS if dpi > JOURNAL_DPI else PIXELS))


def _cell(value: Any) -> str:
    if value is None or value != value:
        return "–"
    return number(value) if isinstance(value, float) else str(value)


def _code(text: str) -> Markup:
    """Set what stands between backticks as code."""
    parts = [escape(part) for part in text.split("`")]
    parts[1::2] = [Markup("<code>{}</code>").format(part) for part in parts[1::2]]
    return Markup("").join(parts)
