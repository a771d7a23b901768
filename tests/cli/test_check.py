import cProfile
import json
import os
import pstats
import subprocess
import sys

import pytest

from tests.helpers import BIN, ROOT, command, write
from trophos import run
from trophos.cli.check.diagnosis import diagnose
from trophos.cli.check.plotting import save_plot
from trophos.cli.check.wording import as_text
from trophos.readers.web import read
from trophos.steps import built_in_steps

POND = ROOT / "config/examples/pond.csv"


def test_report_and_plot(tmp_path):
    text = command("trophos", "check", POND, "--plot", tmp_path / "pond.png").stdout
    for words in (
        "Basal species",
        "17 species, 22 links",
        "Lack of niches: 2",
        "These 3 depend on only 1",
        "Suggestions, not findings",
    ):
        assert words in text
    assert (tmp_path / "pond.png").read_bytes().startswith(b"\x89PNG")


def test_json_of_a_large_web_needs_no_compiler(data):
    program = (
        "import sys; from trophos.cli.commands import app; app(sys.argv[1:], "
        "standalone_mode=False); assert 'numba' not in sys.modules"
    )
    found = json.loads(
        command(
            sys.executable, "-c", program, "check", "catalog:punta_banda:par", "--json", "--merge"
        ).stdout
    )
    assert found["richness"] < 214 and len(found["surplus_species"]) == found["surplus_count"]
    found = json.loads(command("trophos", "check", "catalog:bahia_falsa", "--json").stdout)
    assert (found["link_count"], found["lack_of_niches"], len(found["suggested_links"])) == (
        1077,
        16,
        8,
    )


@pytest.mark.parametrize(
    "words",
    [
        ["missing.csv"],
        ["catalog:ythen"],
        ["catalog:skipwith:par"],
        [POND, "--plot", "a.doc"],
        ["bare.txt"],
    ],
)
def test_refused_input_exits_with_2(tmp_path, words):
    write(tmp_path / "bare.txt", "1 2\n2 3\n1 3\n")
    done = command("trophos", "check", *words, cwd=tmp_path, ok=False)
    assert done.returncode == 2 and done.stdout.startswith("error: ")


def test_listings():
    assert "Hechinger" in command("trophos", "webs").stdout
    assert "immigration_assembly" in command("trophos", "steps").stdout
    assert "min_decay (0.02)" in command("trophos", "steps", "tree_assembly").stdout


@pytest.mark.parametrize(
    ("links", "can_coexist", "words"),
    [
        ("a,b c,d d,c", False, "no rates can feed them, unless links are missing from the data: c"),
        ("a,b a,e c,d d,c", False, "would close the gap in niches"),
        ("a,b", True, "Counts at rounded levels pass"),
        ("a,b a,c c,c", True, "only a guide"),  # a cannibal has a niche that the counts miss
        ("a,b a,c d,d2 e,d2", False, "only a guide"),
    ],
)
def test_there_is_one_verdict(tmp_path, links, can_coexist, words):
    path = write(tmp_path / "web.csv", "\n".join(["prey,predator", *links.split()]))
    diagnosis = diagnose(read(path), "own")
    text = " ".join(as_text("web.csv", diagnosis).split())
    assert diagnosis.facts["can_coexist"] is can_coexist
    assert ("allow coexistence" in text, "cannot coexist" in text) == (can_coexist, not can_coexist)
    assert words in text


def test_the_pairing_and_the_levels_are_computed_once(tmp_path):
    reading = read(write(tmp_path / "web.csv", "prey,predator\na,b\nb,c\n"))
    with cProfile.Profile() as profile:
        save_plot("web.csv", diagnose(reading, "own"), tmp_path / "web.png")
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    assert (calls["pairing"].ncalls, calls["trophic_levels"].ncalls) == ("1", "1")


def imported_by(*words):
    timing = command("trophos", *words, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stdout
    lines = (line for line in timing.splitlines() if line.startswith("import time:"))
    return {line.rpartition("|")[2].strip() for line in lines}


def test_a_list_of_links_loads_no_heavy_package():
    heavy = {"matplotlib", "networkx", "numba", "pandas", "pyarrow", "rich", "scipy"}
    heavy |= {"trophos.readers.r.objects", "trophos.results", "trophos.steps", "trophos.study"}
    plain = imported_by("check", POND)
    assert "numpy" in plain and not plain & {*heavy, "pydantic", "typer"}
    assert not imported_by("check", POND, "--first", "resource") & heavy


@pytest.mark.parametrize("files", [[POND], [POND, POND], ["missing.csv"], [POND, "missing.csv"]])
def test_it_ends_alike_with_and_without_the_parser(files):
    plain = command("trophos", "check", *files, ok=None)
    parsed = command("trophos", "check", "--", *files, ok=None)
    assert (plain.returncode, plain.stdout) == (parsed.returncode, parsed.stdout)


def test_a_closed_pipe_gives_no_traceback():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    done = subprocess.run(
        [BIN / "trophos", "check", POND],
        stdout=writing_end,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
    )
    os.close(writing_end)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.parametrize("nutrients", ["own", "shared"])
def test_the_level_rules_are_those_of_the_step(nutrients):
    reading = read(POND)
    columns = run(reading.web, check={"level_rules": {"nutrients": nutrients}}).columns
    facts = diagnose(reading, nutrients).facts
    declared = [column.name for column in built_in_steps()["level_rules"].columns]
    assert [facts[name] for name in declared] == [columns[name] for name in declared]
