"""The papers' run, at one replicate and with short histories."""

import re

import pandas as pd
import pytest

import trophos
from tests.helpers import ROOT, command, write
from tests.papers.test_claims import CLAIMS
from trophos.papers import REQUIRED_STUDIES
from trophos.papers.haerter2017 import figures
from trophos.papers.judge import reproduce
from trophos.study.reading.source import read_yaml

PAPERS = ROOT / "config/papers.yaml"


@pytest.mark.extended
def test_a_reduced_run(data, tmp_path, monkeypatch):
    short = re.sub(r"events: \d+", "events: 300", PAPERS.read_text(encoding="utf-8"))
    flags = "--configfile", write(tmp_path / "papers.yaml", short), "--config", "max_replicates=1"
    command("trophos", "run", "--cores", "2", *flags, cwd=tmp_path)
    results = tmp_path / "results"
    claims = pd.read_parquet(results / "claims.parquet").set_index("key")
    assert list(claims.index) == list(CLAIMS)
    expected = {
        "lyapunov_falls": "reproduced",
        "eight_coexist": "by construction",
        "profile_peak": "depends",
        "coachella_sparsest": "not reproduced",
        "stationary": "inconclusive",
    }
    assert claims.verdict[list(expected)].to_dict() == expected
    assert set(claims.cause.dropna().index) == {key for key in CLAIMS if CLAIMS[key].erratum}
    scans = pd.read_parquet(results / "papers/scans.parquet")
    assert (scans.key == "profile_peak").sum() == 36
    assert not scans.measured.str.contains("needs the study").any()
    assert set(claims.figure.dropna()) <= {path.stem for path in results.glob("papers/*/*.pdf")}
    page = (results / "report.html").read_text(encoding="utf-8")
    assert sorted(re.findall(r'id="claim-(\w+)"', page)) == sorted(CLAIMS)
    assert "Not reproduced: an erratum." in page
    assert page.count("are about your version") == 1  # only the histories were cut
    shipped = read_yaml(PAPERS).plain()["studies"]
    with_the_studies_of_1_0(results, shipped)
    whose_fault(results, shipped, monkeypatch)


def with_the_studies_of_1_0(results, shipped):
    names = [name for names in REQUIRED_STUDIES.values() for name in names]
    sections = reproduce(results, list(REQUIRED_STUDIES), names, shipped)
    claims = {claim["key"]: claim for section in sections for claim in section.claims}
    assert claims["coachella_sparsest"]["verdict"] == "not reproduced"
    assert claims["zero_overlap_formula"]["verdict"] == "inconclusive"
    assert "zero_overlaps" in sections[-1].cautions[-1]
    assert len(list(results.glob("papers/*/*.pdf"))) >= 21


def whose_fault(results, shipped, monkeypatch):
    monkeypatch.setattr(figures, "FIGURES", [lambda studies: studies["growth"].runs["absent"]])
    names = REQUIRED_STUDIES["haerter2017"]
    with pytest.raises(KeyError):
        reproduce(results, ["haerter2017"], names, shipped)
    with pytest.raises(trophos.InputError, match=r"you have changed '?growth"):
        reproduce(results, ["haerter2017"], names, shipped | {"growth": {}})
