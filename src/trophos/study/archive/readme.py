"""The page that tells a stranger what an archive holds."""

from collections.abc import Mapping, Sequence
from typing import Any

from trophos.base.errors import counted
from trophos.report.methods.markdown import code
from trophos.results.tables import Results
from trophos.study.archive.sources import Source

TEXT = """\
# A Trophos study

This archive holds results on food webs, and all that it takes to compute them again.

| study | replicates | study file | run with |
| --- | --- | --- | --- |
{rows}

`results/STUDY/` has each study's tables (Parquet), its figures with their numbers, `methods.md`
and `references.bib`. Beside each study file are the files that it reads. `requirements.txt` pins
the packages, on Python {python}.
{catalog}
## To check it

`trophos verify ARCHIVE.zip` tests the checksums, computes a sample of the replicates again, and
compares them with the tables. `--all` computes them all.{plugins}

Without Trophos, `sha256sum -c SHA256SUMS` tests the unpacked files.
To repeat the whole work, use `trophos run` on a study file, in an empty folder.
"""
CATALOG = """
These published webs are other people's data, and are not included: {webs}. Trophos downloads
them, and `manifest.json` has their files' checksums.
"""
PLUGINS = " This archive has plug-ins, which are programs: read them, then add `--trust-plugins`."


def readme(
    studies: Sequence[Results], sources: Sequence[Source], manifest: Mapping[str, Any]
) -> str:
    files = {name: source.study_file for source in sources for name in source.config.studies}
    rows = [_row(study.provenance, files[study.provenance["name"]]) for study in studies]
    webs = ", ".join(map(code, manifest["catalog"]))
    has_plugins = any(source.config.plugin_files for source in sources)
    return TEXT.format(
        rows="\n".join(rows),
        python=manifest["python"],
        catalog=CATALOG.format(webs=webs) if webs else "",
        plugins=PLUGINS if has_plugins else "",
    )


def _row(about: Mapping[str, Any], file: str) -> str:
    size = f"{about['study']['replicates']:,} at {counted(about['points'], 'setting')}"
    cells = code(about["name"]), size, code(file), f"Trophos {about['versions']['trophos']}"
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
