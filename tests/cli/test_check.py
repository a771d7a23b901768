import cProfile
import json
import pstats
import sys

import pytest

from tests.helpers import ROOT, command, write
from trophos.cli.check import diagnosis as check
from trophos.readers.web import read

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
        "import sys; from trophos.cli.main import app; app(sys.argv[1:], "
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
    diagnosis = check.diagnose(read(path), "own")
    text = " ".join(check.as_text("web.csv", diagnosis).split())
    assert diagnosis.facts["can_coexist"] is can_coexist
    assert ("allow coexistence" in text, "cannot coexist" in text) == (can_coexist, not can_coexist)
    assert words in text


def test_the_pairing_and_the_levels_are_computed_once(tmp_path):
    reading = read(write(tmp_path / "web.csv", "prey,predator\na,b\nb,c\n"))
    with cProfile.Profile() as profile:
        check.plot("web.csv", check.diagnose(reading, "own"), tmp_path / "web.png")
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    assert (calls["pairing"].ncalls, calls["trophic_levels"].ncalls) == ("1", "1")
