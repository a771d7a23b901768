"""Every verdict must follow the tables: each claim is shown tables that agree and that do not."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.helpers import ROOT, assert_share
from tests.papers.invented import DOCTORS
from tests.papers.invented.tables import Invented, shipped_studies
from trophos.papers import REQUIRED_STUDIES, verdict
from trophos.papers.claim import MOST, Claim, Measure
from trophos.papers.judge import claims_of
from trophos.papers.rows import NotRun
from trophos.theory import level_rules

CLAIMS = {claim.key: claim for paper in REQUIRED_STUDIES for claim in claims_of(paper)}


@pytest.mark.parametrize("key", CLAIMS)
def test_each_verdict_flips(key, monkeypatch):
    monkeypatch.setattr(verdict, "RESAMPLES", 3)
    claim = CLAIMS[key]
    found = [verdict.judge(claim, DOCTORS[key](Invented(), ok)) for ok in (True, False)]
    best = "depends" if key == "weight_range" else "reproduced"  # its readings exclude one another
    assert [(row["verdict"], row["cause"]) for row in found] == [
        ("by construction" if claim.by_construction else best, None),
        ("not reproduced", "erratum" if claim.erratum else None),
    ]
    assert claim.figure or len(found[0]["points"]) > 1, "the report has nothing to show beside it"
    assert claim.note or not (claim.erratum or claim.by_construction)


def judged(*settings, aside=(), **marks):
    """Judge `most are true` over a scan. Each setting lists its replicates' values."""

    def measure(values, **options):
        def rows(studies):
            if values is None:
                raise NotRun("absent")
            return pd.DataFrame({"value": values, "point": 0})

        return Measure(rows, lambda r: r.value.mean(), **options)

    asides = [measure(values, accepted=MOST) for values in aside]
    claim = Claim("key", "", "", "", MOST, [measure(one) for one in settings], asides, **marks)
    return verdict.judge(claim, {})


YES, NO, EVEN, FEW = [1] * 5, [0] * 5, [0, 1] * 3, [1] * 4


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ([YES, YES], "reproduced"),
        ([NO, NO], "not reproduced"),
        ([YES, NO], "depends"),
        ([NO, EVEN, YES], "depends"),
        ([EVEN], "inconclusive"),
        ([FEW], "inconclusive"),
        ([[]], "inconclusive"),
        ([YES, EVEN], "inconclusive"),
        ([NO, EVEN], "inconclusive"),
        ([NO, None], "inconclusive"),
    ],
)
def test_the_verdict_over_a_scan(settings, expected):
    row = judged(*settings)
    assert (row["verdict"], len(row["points"])) == (expected, len(settings))


def test_what_stands_aside_does_not_count():
    row = judged(NO, aside=[YES, None], erratum=True)
    assert (row["verdict"], row["cause"]) == ("not reproduced", "erratum")
    assert [point.result for point in row["points"]] == ["fails", "holds", None]
    assert judged(EVEN, erratum=True)["cause"] is None


def test_intervals_from_six_replicates_cover(monkeypatch):
    """Plain percentiles cover about 85% here."""
    monkeypatch.setattr(verdict, "RESAMPLES", 100)
    rng = np.random.default_rng(11)
    rows = [judged(rng.normal(size=6)) for _ in range(100)]
    assert_share([row["ci_low"] < 0 < row["ci_high"] for row in rows], 0.95, 10**9)


def test_the_manual_counts_the_claims_that_it_lists():
    readme, page = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/claims.md"))
    rows = [
        next(row for row in page.splitlines() if row.startswith(f"| {c.text} ("))
        for c in CLAIMS.values()
    ]
    found = [re.search(r"[a-z][a-z ]+", row.split(" | ")[-1])[0].strip() for row in rows]
    stated = re.search(r"Of \d+ claims, .*", readme)[0]
    counts = [len(rows), *map(found.count, verdict.VERDICTS)]
    counts.insert(-1, sum("erratum**" in row for row in rows))
    assert list(map(int, re.findall(r"\d+", stated))) == counts, "run `make claims`"


def test_the_trees_cover_every_small_count():
    tried = [p.calls[0].parameters["levels"] for p in shipped_studies()["paired_trees"].points]
    counts = [list(c) for length in range(1, 5) for c in product((1, 2, 3), repeat=length)]
    assert [c for c in counts if level_rules(c).hold and c not in tried] == []
    assert len(set(map(tuple, tried))) == 45
