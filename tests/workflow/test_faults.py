import json
import os
import resource
import shlex
import signal

import pytest

import trophos
from tests.helpers import command, compute, tables, write
from tests.workflow.runs import RUN, started, wait_for

# Its step waits, or raises, while a file says so. It also notes which process runs it.
PLUGIN = """
import os, pathlib, time, trophos

@trophos.step("check")
def obedient(web: trophos.FoodWeb) -> dict:
    pathlib.Path(f"job-{os.getpid()}").touch()
    for _ in range(3000):
        if not pathlib.Path("wait").exists():
            break
        time.sleep(0.02)
    if pathlib.Path("raise").exists() and web.richness == int(pathlib.Path("raise").read_text()):
        raise ZeroDivisionError("as asked")
    return {"threads": os.environ["OPENBLAS_NUM_THREADS"] + os.environ["NUMBA_NUM_THREADS"]}
"""
STUDY = """
plugins: [mine.py]
studies:
  s:
    replicates: {}
    shard_size: 400
    simulate: {{tree_assembly: {{efficiency: 0.5}}}}
    check: obedient
    keep: [species, links]
"""


@pytest.fixture
def expected(tmp_path, monkeypatch):
    """The tables of an undisturbed run. The working folder has those of an earlier, smaller one."""
    for folder, replicates in ((tmp_path / "calm", 800), (tmp_path / "työ kansio", 400)):
        write(folder / "mine.py", PLUGIN)
        monkeypatch.chdir(folder)
        compute(folder, STUDY.format(replicates))
        next(folder.glob("job-*")).unlink()
    write(folder / "study.yaml", STUDY.format(800))
    return tables(tmp_path / "calm/results")


@pytest.fixture
def folder(tmp_path, expected):
    return tmp_path / "työ kansio"


def assert_recovers(folder, expected):
    assert len(trophos.load(folder / "results/s").runs) in (400, 800)
    (folder / "wait").unlink(missing_ok=True)
    shards = {path: path.stat().st_mtime_ns for path in folder.glob("results/.work/*/*.zip")}
    command(*RUN)
    assert tables(folder / "results") == expected
    assert {path: path.stat().st_mtime_ns for path in shards} == shards


@pytest.mark.extended
def test_two_runs_and_then_a_kill(folder, expected):
    (folder / "wait").touch()
    with started(folder) as first:
        wait_for(folder, "job-*")
        for words in (RUN, [*RUN, "--unlock"], ["trophos", "clean", "--delete"]):
            assert f"process {first.pid}" in command(*words, ok=False).stdout
        for flag, words in (("--summary", "check"), ("--dag", "digraph"), ("--list-rules", "plot")):
            assert words in command(*RUN, flag).stdout
        assert list(folder.glob(".snakemake/locks/*"))
    assert_recovers(folder, expected)
    assert set(trophos.load("results/s").runs.threads) == {"11"}


@pytest.mark.parametrize("fault", ["interrupt", "job killed"])
def test_a_stopped_job(folder, expected, fault):
    (folder / "wait").touch()
    with started(folder) as process:
        job = int(wait_for(folder, "job-*").name.removeprefix("job-"))
        os.killpg(process.pid, signal.SIGINT) if fault == "interrupt" else os.kill(
            job, signal.SIGKILL
        )
        assert process.wait(60) != 0
    assert_recovers(folder, expected)


def test_a_kill_during_aggregation(folder, expected):
    with started(folder):
        wait_for(folder, "results/s/.*.partial")
    assert_recovers(folder, expected)


def test_a_full_disk(folder, expected):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    output = command(*RUN, ok=False, preexec_fn=small_files).stdout
    assert "disk is full" in output and "Traceback" not in output
    assert_recovers(folder, expected)


def test_cut_and_corrupt_shards(folder, expected):
    cut, corrupt = sorted(folder.glob("results/.work/*/*.zip"))
    cut.write_bytes(cut.read_bytes()[:500])
    corrupt.write_bytes(corrupt.read_bytes()[:200] + b"x" * 50 + corrupt.read_bytes()[250:])
    assert "Run the same command again" in command(*RUN, ok=False).stdout
    command(*RUN)
    assert tables(folder / "results") == expected


def test_a_replicate_that_raises_can_be_replayed(folder, expected):
    richness = expected["s/runs.parquet"]["richness"]
    (folder / "raise").write_text(str(richness[403]))
    output = command(*RUN, ok=False).stdout
    words = shlex.split(next(line for line in output.splitlines() if "trophos replay" in line))
    assert int(words[4]) == richness.index(richness[403], 400)
    assert "ZeroDivisionError: as asked" in command(*words, ok=False).stdout
    (folder / "raise").unlink()
    assert json.loads(command(*words).stdout)["richness"] == richness[403]


def test_clean_removes_only_what_is_unused(folder):
    old = set(folder.glob("results/.work/*/*"))
    compute(folder, "seed: 5\n" + STUDY.format(400))
    before = tables(folder / "results")
    assert "No study uses 3 files" in command("trophos", "clean").stdout and all(
        path.exists() for path in old
    )
    command("trophos", "clean", "--delete")
    assert not any(path.exists() for path in old) and tables(folder / "results") == before
    assert sum(count for *_, count in compute(folder, "seed: 5\n" + STUDY.format(401))) == 2
