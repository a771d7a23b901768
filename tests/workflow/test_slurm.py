"""Run by .ci/slurm, inside a one-node cluster of its own."""

import os
import subprocess
import time

import pytest

from tests.helpers import BIN, ROOT, command, compute, tables, write

STUDY = """
seed: {}
studies:
  s:
    replicates: 6
    shard_size: 3
    generate: {{niche: {{species: 20, connectance: 0.1}}}}
    simulate: [overlap_competition, integrate]
    keep: species
"""


@pytest.mark.slurm
def test_slurm_gives_the_local_tables_while_the_config_is_edited(tmp_path):
    assert os.environ.get("TROPHOS_TEST_CLUSTER"), "run this through .ci/slurm"
    compute(tmp_path / "local", STUDY.format(1))
    write(tmp_path / "study.yaml", STUDY.format(1))
    command(
        "scontrol", "update", "PartitionName=debug", "State=DOWN"
    )  # jobs queue but do not start
    words = [
        BIN / "trophos",
        "run",
        "--configfile",
        "study.yaml",
        "--profile",
        ROOT / "profiles/slurm",
    ]
    words += ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
    words += ["--seconds-between-status-checks", "2", "--slurm-no-account"]
    with (
        (tmp_path / "output").open("w") as output,
        subprocess.Popen(words, cwd=tmp_path, stdout=output, stderr=output) as run,
    ):
        try:
            for _ in range(120):
                if queued := command("squeue", "--noheader", "--format=%T %m %l %C").stdout.split():
                    break
                time.sleep(0.5)
            assert queued[:4] == ["PENDING", "1001M", "11:00", "1"], (
                tmp_path / "output"
            ).read_text()
            write(tmp_path / "study.yaml", STUDY.format(2).replace("  s:", "  renamed:"))
            command("scontrol", "update", "PartitionName=debug", "State=UP")
            assert run.wait(400) == 0, (tmp_path / "output").read_text()
        finally:
            run.kill()
    assert tables(tmp_path / "results") == tables(tmp_path / "local/results")
    assert len(command("squeue", "--noheader", "--states=COMPLETED").stdout.splitlines()) == 5
