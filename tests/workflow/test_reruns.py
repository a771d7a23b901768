"""Snakemake's rerun flags, on a plug-in whose numbers come from a file that nothing tracks."""

import shutil

import pytest

import trophos
from tests.helpers import command, compute, snakemake, write

PLUGIN = """
import pathlib, trophos

def number():
    return int(pathlib.Path("number").read_text())

@trophos.step("generate")
def make() -> trophos.Outcome[trophos.FoodWeb]:
    return trophos.Outcome(trophos.FoodWeb(2, [0], [1]), {"made": number()})

@trophos.step("check")
def look(web: trophos.FoodWeb, *, way: int = 0) -> dict:
    return {"seen": number()}
"""
STUDY = """
plugins: [mine.py]
studies:
  s: {replicates: %d, generate: make, check: {look: {way: %d}}}
"""
TABLE = "results/s/runs.parquet"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Three replicates were run at 1 and a fourth at 2. The number is now 3."""
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "mine.py", PLUGIN)
    for number, replicates, way in ((1, 3, 1), (1, 3, 0), (2, 4, 0)):
        write(tmp_path / "number", str(number))
        compute(tmp_path, STUDY % (replicates, way))
    write(tmp_path / "number", "3")
    assert columns(tmp_path) == ("1112", "1112")
    return tmp_path


def columns(folder):
    runs = trophos.load(folder / "results/s").runs
    return tuple("".join(map(str, runs[name])) for name in ("made", "seen"))


def files(folder):
    return {path: path.stat().st_mtime_ns for path in (folder / "results").rglob("*")}


def test_forceall_renews_every_row_for_good(folder):
    before = files(folder)
    assert "4 jobs to run" in snakemake(folder, "--forceall", "-n").stdout
    assert files(folder) == before
    snakemake(folder, "--forceall")
    assert columns(folder) == ("3333", "3333")
    assert "Nothing to be done" in snakemake(folder).stdout
    write(folder / "number", "4")
    compute(folder, STUDY % (5, 0))
    assert columns(folder) == ("33334", "33334")
    compute(folder, STUDY % (3, 1))  # its old shards were made from the old webs
    assert columns(folder) == ("333", "444")


@pytest.mark.parametrize(("rule", "made"), [("check", "1112"), ("generate", "3333")])
def test_a_forced_rule_renews_all_that_follows(folder, rule, made):
    snakemake(folder, "-R", rule)
    assert columns(folder) == (made, "3333")
    command("trophos", "clean", "--delete")
    write(folder / "number", "4")
    snakemake(folder, TABLE, "-R", "check")
    assert columns(folder) == (made, "4444")


@pytest.mark.parametrize("stop", [("--until", "generate"), ("--omit-from", "check")])
def test_a_forced_run_that_stops_early_is_finished_by_the_next(folder, stop):
    assert "The report is" not in snakemake(folder, "--forceall", *stop).stdout
    assert columns(folder) == ("1112", "1112")
    write(folder / "number", "4")
    compute(folder, STUDY % (4, 0))
    assert columns(folder) == ("3333", "4444")


def test_forcing_what_is_not_asked_for_changes_nothing(folder):
    snakemake(folder, "-R", "check", "--until", "generate")
    assert compute(folder, STUDY % (4, 0)) == []
    assert columns(folder) == ("1112", "1112")


def test_omitting_a_finished_stage_omits_what_follows(folder):
    write(folder / "study.yaml", STUDY % (4, 2))
    shards = set(folder.glob("results/.work/*/*.zip"))
    snakemake(folder, "--omit-from", "generate")
    assert set(folder.glob("results/.work/*/*.zip")) == shards
    assert columns(folder) == ("1112", "1112")


@pytest.mark.parametrize("flags", [("-f", TABLE), (TABLE, "-R", "aggregate")])
def test_a_forced_table_is_written_again_from_its_shards(folder, flags):
    (folder / TABLE).write_bytes(b"x" * (folder / TABLE).stat().st_size)
    snakemake(folder, *flags)
    assert columns(folder) == ("1112", "1112")


def test_what_cannot_be_done_is_refused_with_the_reason(folder):
    before, shard = files(folder), next(folder.glob("results/.work/*/check-*.zip"))
    for flags, words in (
        (["--touch"], "not by file times"),
        (["--delete-all-output"], "Delete the folder results"),
        (["-f", shard.relative_to(folder)], "-R check"),
    ):
        output = snakemake(folder, *flags, ok=False).stdout
        assert words in output and "Traceback" not in output
    assert files(folder) == before


def test_forced_results_can_be_moved(folder):
    snakemake(folder, TABLE, "--forceall")
    shutil.copytree(folder, moved := folder.with_name(folder.name + " moved"))
    assert compute(moved, STUDY % (4, 0)) == []
