"""Write the verdicts in the manual, and the README's figures, from the papers' run."""

import re
import shutil
import sys
from collections.abc import Iterator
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
    reproduced, built, depends, failed, open_ = (sum(claims.verdict == name) for name in VERDICTS)
    return (
        f"Of {len(claims)} claims, {reproduced} are reproduced, {built} hold by construction, "
        f"{depends} depend on what a paper leaves open, {failed} are not reproduced "
        f"({claims.cause.notna().sum()} of them errata) and {open_} are inconclusive."
    )


def table(*rows: tuple[Any, ...]) -> list[str]:
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in rows)
    return ["", head, "| --- " * len(rows[0]) + "|", *body]


def verdicts(claims: pandas.DataFrame, detailed: set[str]) -> Iterator[str]:
    yield count(claims)
    for paper, rows in claims.groupby("paper", sort=False):
        lines = [("claim", "criterion", "measured", "verdict")]
        for row in rows.to_dict("records"):
            verdict = row["verdict"] + (": erratum" if pandas.notna(row["cause"]) else "")
            verdict = verdict if verdict == "reproduced" else f"**{verdict}**"
            if row["key"] in detailed:
                verdict = f"[{verdict}](scans.md#{row['key']})"
            claim = f"{row['claim']} ({row['place']})"
            lines.append((claim, row["expected"], row["measured"], verdict))
        yield from ("", f"### {TITLES[str(paper)]}", *table(*lines))


def details(claims: pandas.DataFrame, scans: pandas.DataFrame) -> Iterator[str]:
    for row in claims.to_dict("records"):
        yield from ("", f"## {row['key']}", "", f"{row['claim']} Criterion: {row['expected']}.")
        if pandas.notna(row["note"]):
            yield from ("", row["note"])
        if len(points := scans[scans.key == row["key"]].fillna({"result": ""})) > 1:
            results = points.result.where(points.counts, "(" + points.result + ")").replace(
                "()", ""
            )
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
