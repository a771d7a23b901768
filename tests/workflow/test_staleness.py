"""The ways in which a workflow can hand back old or mixed results without a word."""

import os
import shutil

import pytest

import trophos
from tests.helpers import ROOT, compute, snakemake, tables, write
from trophos.base.kernels.compiled import Kernel
from trophos.study.reading.config import read_config
from trophos.study.running.plan import Store
from trophos.study.running.planner import Planner
from trophos.study.running.worker import run_shard

STUDY = (
    "studies:\n  no:\n    replicates: 010\n"
    "    simulate: {{tree_assembly: {{min_decay: {}}}}}\n    check: feasibility\n"
)
PLUGIN = (
    'import trophos\nfrom helper import N\n@trophos.step("check")\n'
    'def mine(web: trophos.FoodWeb) -> dict:\n    return {{"n": N + {}}}\n'
)
WITH_FILES = "plugins: [mine.py]\nstudies: {s: {generate: {file: {path: w.csv}}, check: mine}}"


def richness(folder):
    return trophos.load(folder / "results/no").runs.richness.tolist()


@pytest.mark.extended
def test_one_file_from_start_to_copied_results(tmp_path):
    first = tmp_path / "mes données (1)"
    write(first / "study.yaml", STUDY.format("1e-1"))
    assert "no: 10 replicates, 4 jobs to run" in snakemake(first, "-n").stdout
    assert not (first / "results").exists()
    assert str(first / "results/report.html") in snakemake(first).stdout
    assert richness(first) == [9] * 10  # YAML 1.2
    assert {path.name for path in (first / "results").glob("[!.]*")} == {
        "no",
        "report.html",
    }  # no default study
    assert "Nothing to be done" in snakemake(first).stdout
    assert not list(first.glob("logs/generate/*")) and list(first.glob("logs/check/*"))
    shutil.copytree(first / "results", tmp_path / "copy/results")
    for decay, expected in ((0.2, 4), (0.1, 9)):  # changed, and changed back, without .snakemake
        write(tmp_path / "copy/study.yaml", STUDY.format(decay))
        shutil.rmtree(tmp_path / "copy/.snakemake", ignore_errors=True)
        snakemake(tmp_path / "copy")
        assert richness(tmp_path / "copy") == [expected] * 10
        assert f"min_decay {decay}" in (tmp_path / "copy/results/report.html").read_text()


def test_cores_and_shards_change_no_number(tmp_path):
    study = (
        "studies: {s: {replicates: 12, %s generate: {niche: {species: 15, connectance: "
        "0.1}}, simulate: [random_rates, integrate], keep: species}}"
    )
    compute(tmp_path / "one", study % "")
    write(tmp_path / "study.yaml", study % "shard_size: 7,")
    snakemake(tmp_path)
    assert tables(tmp_path / "results") == tables(tmp_path / "one/results")


def test_a_bad_file_stops_before_any_job(tmp_path):
    write(tmp_path / "study.yaml", STUDY.format(5))
    output = snakemake(tmp_path, ok=False).stdout
    assert "study.yaml:4: studies.no: min_decay is 5" in output and "Traceback" not in output
    assert not (tmp_path / "results").exists()


def planned(folder, text):
    store = Store(folder / "results")
    (study,) = read_config(write(folder / "study.yaml", text)).studies.values()
    store.save(plan := Planner(store, 30).plan(study))
    return store, store.load(plan.name)


def test_a_waiting_job_ignores_an_edited_config(tmp_path, monkeypatch):
    monkeypatch.setenv("TROPHOS_DATA", "")
    store, plan = planned(tmp_path, STUDY.format(0.1))
    write(tmp_path / "study.yaml", STUDY.format(0.2))
    for shard in plan.shards:
        run_shard(store, plan, shard)
    assert compute(tmp_path, STUDY.format(0.1)) == []
    assert richness(tmp_path) == [9] * 10


def test_edited_inputs_rerun_and_stop_waiting_jobs(tmp_path, monkeypatch):
    monkeypatch.setenv("TROPHOS_DATA", "")
    files = {"w.csv": "prey,predator\na,b\n", "mine.py": PLUGIN.format(0), "helper.py": "N = 1\n"}
    edits = {"w.csv": "prey,predator\na,a\n", "mine.py": PLUGIN.format(5), "helper.py": "N = 2\n"}
    for name, content in files.items():
        write(tmp_path / name, content)
    compute(tmp_path, WITH_FILES)
    for (name, content), expected in zip(edits.items(), ([1, 1], [1, 6], [1, 7]), strict=True):
        os.utime(tmp_path / name)
        assert compute(tmp_path, WITH_FILES) == []
        store, waiting = planned(tmp_path, "seed: 99\n" + WITH_FILES)
        write(tmp_path / name, content)
        with pytest.raises(trophos.InputError, match="changed after this run was planned"):
            run_shard(store, waiting, next(iter(waiting.shards)))
        compute(tmp_path, WITH_FILES)
        assert (
            trophos.load(tmp_path / "results/s").runs[["richness", "n"]].iloc[0].tolist()
            == expected
        )


def test_an_edited_library_reruns(tmp_path):
    compute(tmp_path, STUDY.format(0.1))
    shutil.copytree(ROOT / "src", tmp_path / "src", ignore=shutil.ignore_patterns("__pycache__"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
    assert "up to date" in snakemake(tmp_path, "-n", env=environment).stdout
    with (tmp_path / "src/trophos/assembly/tree.py").open("a") as file:
        file.write("MARGIN = 1e-8\n")
    assert "4 jobs to run" in snakemake(tmp_path, "-n", env=environment).stdout


@pytest.mark.parametrize("call", ["callee()", "[callee() for _ in range(1)][0]"])
def test_compiled_code_follows_a_callee_in_another_file(tmp_path, call):
    def compiled(path, text, **names):
        exec(compile(write(path, text).read_text(), path, "exec"), names)
        return Kernel(names["f"])

    for number in (1, 2):
        callee = compiled(tmp_path / "callee.py", f"def f(): return {number}")
        caller = compiled(
            tmp_path / "caller.py", f"def f(): return {call}", callee=callee, __name__=__name__
        )
        callee.function.__module__ = __name__
        assert caller() == number
