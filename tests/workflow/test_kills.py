"""A run with cases, bioenergetic dynamics and figures is killed, and then run again."""

import os
import random
import shutil
import signal
import time

import pytest

from tests.helpers import command, tables, write
from tests.workflow.runs import RUN, started

STUDY = """
studies:
  s:
    replicates: 200
    shard_size: 100
    paired: true
    generate: [{niche: {species: 20, connectance: 0.15, require: [fed]}}, body_masses]
    simulate: [allometric_rates, {integrate: {t_end: 2000, tolerance: 1e-6}}]
    check: degrees
    cases: {control: {}, rich: {capacity: 3}}
    baseline: control
    keep: extinctions
    figures:
      spread: {kind: distribution, x: case, y: persistence}
"""
KILLS, GROUPS = 30, 2
OUTPUTS = ("s/figures/spread.csv", "s/figures/spread.png", "s/methods.md")


def contents(folder):
    results = folder / "results"
    assert (results / "report.html").read_text().rstrip().endswith("</html>")
    return tables(results), [(results / name).read_bytes() for name in OUTPUTS]


@pytest.mark.extended
@pytest.mark.parametrize("group", range(GROUPS))
def test_a_kill_at_any_moment(tmp_path, group):
    """Each kill hits a run from nothing, and the moments are spread over its whole length."""
    folder = write(tmp_path / "run/study.yaml", STUDY).parent
    command(*RUN, cwd=folder)  # which also compiles
    expected = contents(folder)
    shutil.rmtree(folder / "results")
    began = time.monotonic()
    command(*RUN, cwd=folder)
    length = time.monotonic() - began

    chance = random.Random(group)
    unfinished = 0
    for number in range(group, KILLS, GROUPS):
        shutil.rmtree(folder)
        write(folder / "study.yaml", STUDY)
        with started(folder) as process:
            time.sleep(length * (number + chance.random()) / KILLS)
            os.killpg(process.pid, signal.SIGKILL)
        unfinished += not (folder / "results/report.html").exists()
        command(*RUN, cwd=folder)
        assert contents(folder) == expected, f"after kill {number}"
    assert unfinished
