"""Write docs/claims.md and the README's figures from the papers' run: `make claims`."""

import shutil
import sys
from pathlib import Path

import pandas

from trophos.papers import TITLES

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- `make claims` writes the rest of this page. -->\n"
FIGURES = ("haerter2016/parasites_and_omnivory.png", "haerter2017/growing_web.png")

results = Path(sys.argv[1])
claims = pandas.read_parquet(results / "claims.parquet")
counts = ", ".join(f"{count} {verdict}" for verdict, count in claims.verdict.value_counts().items())
lines = [f"\nOf {len(claims)} claims: {counts}."]
for paper, rows in claims.groupby("paper", sort=False):
    lines += [
        "",
        f"## {TITLES[str(paper)]}",
        "",
        "| claim | criterion | measured | verdict |",
        "| --- " * 4 + "|",
    ]
    for row in rows.itertuples():
        verdict = row.verdict if row.verdict == "reproduced" else f"**{row.verdict}**"
        lines.append(f"| {row.claim} ({row.place}) | {row.expected} | {row.measured} | {verdict} |")
written = (DOCS / "claims.md").read_text(encoding="utf-8").partition(MARK)[0]
(DOCS / "claims.md").write_text(written + MARK + "\n".join(lines) + "\n", encoding="utf-8")
for figure in FIGURES:
    shutil.copyfile(results / "papers" / figure, DOCS / "figures" / Path(figure).name)
