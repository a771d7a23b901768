import os
import shutil
import sys
import sysconfig
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

import trophos
from tests.helpers import ROOT, command, snakemake, write


def test_as_a_module(tmp_path):
    write(tmp_path / "Snakefile", f"""
        module trophos:
            snakefile: "{ROOT / "workflow/Snakefile"}"
            config: {{"results": "webs", "studies": {{"s": {{"simulate": "tree_assembly"}}}}}}

        use rule * from trophos as trophos_*

        rule mine:
            input: "webs/s/runs.parquet"
            output: "copy.parquet"
            shell: "cp {{input}} {{output}}"
    """)  # fmt: skip
    command("snakemake", "--cores", "1", cwd=tmp_path)  # its own rule is its default target
    assert (tmp_path / "copy.parquet").is_file()
    assert trophos.load(tmp_path / "webs/s").runs.richness.tolist() == [49]


@pytest.fixture
def served(tmp_path_factory):
    """The address of the workflow's files alone, on a server of our own."""
    folder = tmp_path_factory.mktemp("served")
    shutil.copy(ROOT / "Snakefile", folder)
    for part in ("workflow", "envs"):
        shutil.copytree(ROOT / part, folder / part)
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_module_by_url_runs_by_default_and_can_be_forced(tmp_path, served):
    write(tmp_path / "Snakefile", f"""
        module trophos:
            snakefile: "{served}/workflow/Snakefile"
            config: {{"studies": {{"s": {{"simulate": "tree_assembly"}}}}}}

        use rule * from trophos as trophos_*
    """)  # fmt: skip
    options = {"cwd": tmp_path, "env": os.environ | {"no_proxy": "127.0.0.1"}}
    command("snakemake", "--cores", "1", **options)
    assert (tmp_path / "results/report.html").is_file()
    output = command("snakemake", "-n", "-R", "trophos_simulate", **options).stdout
    assert "3 jobs to run" in output and "trophos_aggregate" in output


def test_the_catalogs_snakefile_runs_the_study_and_ends_with_its_cautions(tmp_path):
    niche = "{niche: {species: 20, connectance: 0.05, require: [connected]}}"
    write(tmp_path / "study.yaml", f"studies: {{s: {{replicates: 50, generate: {niche}}}}}")
    words = ["-s", ROOT / "workflow/Snakefile", "--configfile", "study.yaml", "--cores", "1"]
    first, again = (command("snakemake", *words, cwd=tmp_path).stdout for _ in range(2))
    assert (tmp_path / "results/report.html").is_file() and "profiles/default" in first
    mean = trophos.load(tmp_path / "results/s").runs.realized_connectance.mean()
    for output in (first, again):
        ending = " ".join(output.splitlines()[-6:])
        assert f"the webs drawn average {mean:.3g}" in ending and "`tolerance`" in ending


@pytest.mark.conda
def test_jobs_run_in_the_conda_environment(data, tmp_path):
    write(tmp_path / "study.yaml", f"""
        studies:
          s:
            generate: {{file: {{path: "{ROOT}/config/examples/pond.csv"}}}}
            check: assembly_rules
          published:
            generate: catalog
            sweep: {{web: [skipwith, ythan]}}
    """)  # fmt: skip
    assert "Creating conda environment" in snakemake(tmp_path, "--sdm", "conda").stdout
    results = trophos.load(tmp_path / "results/s")
    assert results.runs.lack_of_niches.tolist() == [2]
    pins = (ROOT / "envs/trophos.yaml").read_text()
    assert f"pyarrow=={results.provenance['versions']['pyarrow']}" in pins
    assert "Nothing to be done" in snakemake(tmp_path, "--sdm", "conda").stdout


def test_published_data_is_retrieved_once_for_all_jobs(data, tmp_path):
    write(
        tmp_path / "study.yaml",
        "studies: {s: {generate: catalog, sweep: {web: [skipwith, coachella]}, shard_size: 1}}",
    )
    assert snakemake(tmp_path).stdout.count("retrieve webGRAPHS") == 1
    assert trophos.load(tmp_path / "results/s").runs.link_count.tolist() == [380, 290]


@pytest.mark.extended
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    """The new environment borrows this one's dependencies, but not its copy of Trophos."""
    command(sys.executable, "-m", "venv", tmp_path / "env")
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    write(packages / "dependencies.pth", sysconfig.get_path("purelib"))
    pip = [tmp_path / "env/bin/python", "-m", "pip"]
    options = ["--no-deps", "--no-build-isolation", "--no-index"]
    if source == "wheel":
        command(*pip, "wheel", *options, "-w", tmp_path, ROOT)
    wanted = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}"
    command(*pip, "install", *options, "--ignore-installed", wanted)
    command("chmod", "-R", "a-w", packages / "trophos")
    before = {path: path.stat().st_mtime_ns for path in (packages / "trophos").rglob("*")}
    program, home = tmp_path / "env/bin/trophos", tmp_path / "my study"
    assert str(packages) in command(pip[0], "-c", "import trophos; print(trophos.__file__)").stdout
    command(program, "init", home)
    assert "exists already" in command(program, "init", home, ok=False).stdout
    assert (
        "Lack of niches: 2"
        in command(program, "check", "config/examples/pond.csv", cwd=home).stdout
    )
    environment = os.environ | {"PATH": os.defpath}
    assert "immigration: 24 replicates" in command(program, "run", "-n", cwd=home).stdout
    write(home / "config/config.yaml", "studies: {s: {simulate: tree_assembly}}")
    command(program, "run", "--cores", "2", cwd=home, env=environment)
    assert trophos.load(home / "results/s").runs.richness.tolist() == [49]
    assert {
        path: path.stat().st_mtime_ns for path in (packages / "trophos").rglob("*")
    } == before  # root could write
    command("chmod", "-R", "u+w", packages / "trophos")
