"""A local run's jobs are forks of one process, and behave as if each had started afresh."""

import os
import shutil
import signal
import sys
import time
from pathlib import Path

import pytest

import trophos
from tests.helpers import command, snakemake, tables, write
from tests.workflow.runs import RUN, started, wait_for
from trophos.base.files import PACKAGE
from trophos.cli.jobs import handover, server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

PLUGIN = """
import os, pathlib, sys, time, numpy, trophos

JOBS = []

@trophos.step("check")
def witness(web: trophos.FoodWeb) -> dict:
    JOBS.append(os.getpid())
    print("said by", os.getpid())
    pathlib.Path(f"job-{os.getpid()}").touch()
    while pathlib.Path("wait").exists():
        time.sleep(0.02)
    return {"forked": "serve" in sys.orig_argv, "seen": len(JOBS), "noise": numpy.random.random()}
"""
STUDY = """
plugins: [mine.py]
studies: {s: {replicates: 3, shard_size: 1, simulate: tree_assembly, check: witness}}
"""


@pytest.fixture
def folder(tmp_path):
    write(tmp_path / "mine.py", PLUGIN)
    write(tmp_path / "study.yaml", STUDY)
    return tmp_path


def processes_in(group):
    """Give the command line of each living process of a group."""
    found = {}
    for path in Path("/proc").glob("[0-9]*"):
        try:
            state, _, its_group = (path / "stat").read_text().rpartition(")")[2].split()[:3]
            if int(its_group) == group and state != "Z":
                found[int(path.name)] = (path / "cmdline").read_text().split("\0")
        except OSError:
            continue
    return found


def assert_soon(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_forks_share_no_state_and_leave_nothing_running(folder):
    with started(folder) as process:
        assert process.wait(300) == 0
        assert_soon(lambda: not processes_in(process.pid))
    runs = trophos.load(folder / "results/s").runs
    assert runs.forked.all() and set(runs.seen) == {1} and runs.noise.nunique() == 3
    assert all("said by" in log.read_text() for log in folder.glob("logs/check/*"))


def test_a_fork_ends_with_its_command_and_the_server_with_the_run(folder):
    (folder / "wait").touch()
    with started(folder, "--cores", "1") as process:
        fork = int(wait_for(folder, "job-*").name.removeprefix("job-"))
        living = processes_in(process.pid)
        process.kill()
        for number, words in living.items():
            if "run_shard" in words:
                os.kill(number, signal.SIGTERM)
        assert fork in living
        assert_soon(lambda: not processes_in(process.pid))


@pytest.mark.extended
@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("sys.exit('as asked')", "as asked"),
        ("os.kill(os.getpid(), 11)", "The run failed"),
        ("print(__import__('multiprocessing').Pool(1).map(abs, [-7]))", "Done."),
    ],
)
def test_a_fork_ends_as_its_plug_in_has_it(folder, line, said):
    write(folder / "mine.py", PLUGIN.replace("JOBS.append(os.getpid())", line))
    assert said in command(*RUN, cwd=folder, ok=said == "Done.").stdout


@pytest.mark.extended
def test_fresh_jobs_give_the_same_tables(folder, monkeypatch):
    snakemake(folder)
    monkeypatch.setenv(server.SWITCH_OFF, "1")
    snakemake(folder, "--config", "results=fresh")
    forked, fresh = (tables(folder / name)["s/runs.parquet"] for name in ("results", "fresh"))
    assert forked["forked"] == [True] * 3 and fresh["forked"] == [False] * 3
    assert (
        tables(folder / "results")["s/levels.parquet"]
        == tables(folder / "fresh")["s/levels.parquet"]
    )


@pytest.mark.parametrize("case", ["gone", "other code", "edited", "capped", "taken"])
def test_a_job_runs_itself_unless_a_server_just_like_it_takes_it(tmp_path, case):
    if case == "edited":
        shutil.copytree(PACKAGE, tmp_path / "trophos")
    script = f"""
import os, pathlib, resource, subprocess, sys
from trophos.cli.jobs import server
server.start()
if {case == "gone"}:
    os.environ[{handover.ADDRESS!r}] += "-gone"
if {case == "other code"}:
    os.environ["PYTHONPATH"] = "elsewhere" + os.pathsep + os.environ.get("PYTHONPATH", "")
words = [sys.executable, "-X", "importtime", "-P", server.LAUNCH, "aggregate", "r/s/.tables-0"]
if {case == "edited"}:
    subprocess.run(words, capture_output=True)  # the server has now loaded the code
    pathlib.Path("trophos/assembly/tree.py").touch()
if {case == "capped"}:
    resource.setrlimit(resource.RLIMIT_CPU, (1000, 1000))
print("status", subprocess.run(words).returncode)
"""
    output = command("python", "-c", script, cwd=tmp_path).stdout
    assert "plan.json is missing or damaged" in output and "status 1" in output
    assert ("numpy" in output) == (case != "taken")
