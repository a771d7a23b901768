"""Write the manual's verdicts and figures, and the README's count, from the papers' run."""

import re
import shutil
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas

from trophos.papers import TITLES
from trophos.papers.verdict import VERDICTS

ROOT = Path(__file__).parents[1]
MARK = "<!-- `make claims` writes the rest of this page. -->\n"
COUNT = re.compile(r"Of \d+ claims, [^.]*\.")
FIGURES = ("haerter2016/parasites_and_omnivory.png", "haerter2017/growing_web.png")


def count(claims: pandas.DataFrame) -> str:
    counts = [sum(claims.verdict == name) for name in VERDICTS]
    reproduced, built, depends, failed, inconclusive = counts
    return (
        f"Of {len(claims)} claims, {reproduced} are reproduced, {built} hold by construction, "
        f"{depends} depend on what a paper leaves open, {failed} are not reproduced "
        f"({claims.cause.notna().sum()} of them errata) and {inconclusive} are inconclusive."
    )


def table(*rows: tuple[Any, ...]) -> list[str]:
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
    return ["", head, "| --- " * len(rows[0]) + "|", *body]


def verdicts(claims: pandas.DataFrame, detailed: set[str]) -> Iterator[str]:
    yield count(claims)
    for paper, rows in claims.groupby("paper", sort=False):
        lines = [("claim", "criterion", "measured", "verdict")]
        for row in rows.to_dict("records"):
            claim = f"{row['claim']} ({row['place']})"
            lines.append((claim, row["expected"], row["measured"], verdict_cell(row, detailed)))
        yield from ("", f"### {TITLES[str(paper)]}", *table(*lines))


def verdict_cell(row: Mapping[Any, Any], detailed: set[str]) -> str:
    verdict = str(row["verdict"])
    if pandas.notna(row["cause"]):
        verdict += ": erratum"
    if verdict != "reproduced":
        verdict = f"**{verdict}**"
    return f"[{verdict}](scans.md#{row['key']})" if row["key"] in detailed else verdict


def details(claims: pandas.DataFrame, scans: pandas.DataFrame) -> Iterator[str]:
    for row in claims.to_dict("records"):
        yield from ("", f"## {row['key']}", "", f"{row['claim']} Criterion: {row['expected']}.")
        if pandas.notna(row["note"]):
            yield from ("", row["note"])
        points = scans[scans.key == row["key"]].fillna({"result": ""})
        if len(points) > 1:
            bracketed = ("(" + points.result + ")").replace("()", "")
            results = points.result.where(points.counts, bracketed)
            rows = zip(points.setting, points.measured, results, strict=True)
            yield from table(("setting", "measured", "result"), *rows)


def rewrite(page: str, lines: Iterator[str]) -> None:
    path = ROOT / "docs" / page
    written = path.read_text(encoding="utf-8").partition(MARK)[0]
    path.write_text(written + MARK + "\n" + "\n".join(lines).strip() + "\n", encoding="utf-8")


def main(results: Path) -> None:
    claims = pandas.read_parquet(results / "claims.parquet")
    scans = pandas.read_parquet(results / "papers" / "scans.parquet")
    detailed = claims[claims.note.notna() | (claims.key.map(scans.key.value_counts()) > 1)]
    rewrite("claims.md", verdicts(claims, set(detailed.key)))
    rewrite("scans.md", details(detailed, scans))
    readme = ROOT / "README.md"
    readme.write_text(COUNT.sub(count(claims), readme.read_text("utf-8")), "utf-8")
    for figure in FIGURES:
        shutil.copyfile(results / "papers" / figure, ROOT / "docs" / "figures" / Path(figure).name)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
