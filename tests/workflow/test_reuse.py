import os
import sys
import sysconfig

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
    command("snakemake", "--cores", "1", "copy.parquet", cwd=tmp_path)
    assert (tmp_path / "copy.parquet").is_file()
    assert trophos.load(tmp_path / "webs/s").runs.richness.tolist() == [49]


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
