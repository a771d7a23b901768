"""Put methods.md and references.bib together from a study's tables and figures."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from trophos.base.files import write_text
from trophos.report.coverage import Coverage
from trophos.report.figures.kinds.choice import CAPTIONS, listing_in
from trophos.report.methods.citations import Citations, bibtex_entry
from trophos.report.methods.design import design_paragraphs
from trophos.report.methods.markdown import code, escaped
from trophos.report.methods.models import model_paragraphs
from trophos.report.methods.statistics import statistics_paragraphs
from trophos.results.tables import METHODS, REFERENCES, Results

PREFACE = (
    "<!-- Each run writes this file anew, so edit a copy. references.bib has the works cited. -->"
)
MOST_FILES = 50
POOLING = (
    "Where a figure pools replicates over settings, the standard error behind its intervals is "
    "clustered by replicate, since settings may share their draws. Where it pools points of a "
    "sample, the variance clustered by those points is added."
)


def write_methods(results: Results) -> None:
    about = results.provenance
    coverage = Coverage(results)
    citations = Citations()
    sections = {
        "Design": list(design_paragraphs(coverage, citations)),
        "Models and measures": list(model_paragraphs(about, citations)),
        "Statistics": list(statistics_paragraphs(coverage, citations)),
        "Software and data": list(_software(about, citations)),
        "Figure captions": list(_captions(results)),
    }
    own = dict.fromkeys(textwrap.dedent(step["bibtex"]).strip() for step in about["steps"])
    own.pop("", None)
    sections["References"] = [escaped(line) for line in citations.reference_list()]
    if own:
        sections["References"].append(f"The sources of our own steps are in {REFERENCES}.")
    parts = [f"# Methods of the study {code(about['name'])}", PREFACE]
    for title, paragraphs in sections.items():
        if paragraphs:
            parts += [f"## {title}", *paragraphs]
    entries = [*citations.bibtex(), _own_entry(about["versions"]["trophos"]), *own]
    write_text(results.folder / REFERENCES, "\n\n".join(entries) + "\n")
    write_text(results.folder / METHODS, "\n\n".join(parts) + "\n")


def _own_entry(version: str) -> str:
    work = {
        "authors": ["{The Trophos developers}"],
        "title": "Trophos: a Snakemake workflow for the coexistence and assembly of food webs",
        "howpublished": f"Software, version {version}",
    }
    return bibtex_entry("trophos", work)


def _software(about: Mapping[str, Any], citations: Citations) -> Iterator[str]:
    versions = about["versions"]
    text = (
        f"The study was run with Trophos {versions['trophos']}, a Snakemake workflow "
        f"[@molder2021], on NumPy {versions['numpy']} [@harris2020], SciPy {versions['scipy']} "
        f"[@virtanen2020], Numba {versions['numba']} [@lam2015] and PyArrow {versions['pyarrow']}. "
        f"The seed was {about['seed']}."
    )
    if "built-in" in about["draws"]:
        text += (
            " Each step of each replicate had its own random stream, derived from that seed; "
            "built-in steps used the Philox generator [@salmon2011]."
        )
    yield citations.resolve(text)
    if files := list(about["files"].items()):
        lines = [f"- {code(file)}: {found}" for file, found in files[:MOST_FILES]]
        more = len(files[MOST_FILES:])
        if more:
            lines.append(f"- and {more:,} more, which the tables' metadata list")
        yield "The input files had these SHA-256 checksums:\n\n" + "\n".join(lines)


def _captions(results: Results) -> Iterator[str]:
    folder = results.folder / "figures"
    if not (chosen := listing_in(folder).get("chosen")):
        return
    captions = json.loads((folder / CAPTIONS).read_text(encoding="utf-8"))
    yield from (f"**{escaped(name)}.** {escaped(captions[name])}" for name in chosen)
    with_intervals = [captions[name] for name in chosen if "95% intervals" in captions[name]]
    if any("pooled over" in caption or "of bins" in caption for caption in with_intervals):
        yield POOLING
