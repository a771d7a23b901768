"""Cases, samples, baselines and patterns: the points they make, and what is refused."""

import cProfile
import pstats
from collections import Counter

import numpy as np
import pytest
from hypothesis import given

import trophos
from tests.helpers import assert_valid_or_refused_with_its_line, compute, damaged, write
from tests.study.design.studies import DYNAMICS, LAKE, NICHE, computed, planned, study_text
from trophos.study.reading.config import validate_config
from trophos.study.reading.source import parse_yaml
from trophos.study.running.plan import Store
from trophos.study.running.planner import Planner

CASES = "cases:\n  control: {}\n  poor: {efficiency: 0.2}\n"
SAMPLE = "sample:\n  size: 8\n  ranges:\n    %s\n"
TWICE = LAKE + "simulate: [random_rates, {integrate: {as: first}}, integrate]\n"


def parameters(point, step):
    return [call.parameters for call in point.calls if call.step == step]


def test_cases_sweep_and_sample_cross(tmp_path):
    body = (
        DYNAMICS + SAMPLE % "max_decay: {from: 0.1, to: 0.2}" + "sweep: {t_end: [1, 2]}\n" + CASES
    )
    points = planned(tmp_path, body).points
    assert list(points[0].values) == ["case", "t_end", "max_decay"]
    assert Counter(point.values["max_decay"] for point in points).most_common(1)[0][1] == 4
    assert len(points) == 32
    for point in points:
        (rates,), (run,) = parameters(point, "random_rates"), parameters(point, "integrate")
        assert rates["efficiency"] == {"control": 0.5, "poor": 0.2}[point.values["case"]]
        assert (run["t_end"], rates["max_decay"]) == tuple(point.values.values())[1:]


def test_a_case_replaces_a_fixed_value_or_a_stage(tmp_path):
    body = LAKE + "simulate: {random_rates: {efficiency: 0.9}}\n" + CASES
    body += "  long: {simulate: [random_rates, integrate], t_end: 5}\n"
    control, poor, long = planned(tmp_path, body).points
    found = [parameters(point, "random_rates")[0]["efficiency"] for point in (control, poor, long)]
    assert found == [0.9, 0.2, 0.5]
    assert parameters(long, "integrate")[0]["t_end"] == 5


def test_a_step_goes_by_its_as(tmp_path):
    (point,) = planned(tmp_path, TWICE + "sweep: {first.t_end: [1], integrate.t_end: [2]}").points
    assert [found["t_end"] for found in parameters(point, "integrate")] == [1, 2]


def test_one_control_for_each_of_several_losses(tmp_path):
    body = LAKE + "simulate: remove_species\nsweep: {names: [Smelt, Pike, Detritus]}\n"
    results = computed(tmp_path, body + "cases: {control: {count: 0}, loss: }\nbaseline: control")
    assert results.contrasts.query("metric == 'richness'").difference.tolist() == [-1, -1, -2]


def test_a_key_means_the_same_step_in_every_case(tmp_path):
    body = TWICE + "cases: {short: {simulate: [random_rates, {integrate: {as: first}}]}, long: }\n"
    points = planned(tmp_path, body + "sweep: {integrate.t_end: [2]}").points
    found = [[run["t_end"] for run in parameters(point, "integrate")] for point in points]
    assert found == [[1000], [1000, 2]]


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        (DYNAMICS + CASES + "baseline: controll", 8, "did you mean 'control'"),
        (DYNAMICS + "baseline: control", 5, "add either"),
        (DYNAMICS + "sweep: {t_end: [1, 2]}\nbaseline: control", 6, r"as in \{t_end: 1\}"),
        (DYNAMICS + "sweep: {t_end: [1, 2]}\nbaseline: {t_end: 3}", 6, "no point.*from 1, 2"),
        (DYNAMICS + "sweep: {t_end: [1, 2]}\nbaseline: {efficiency: 1}", 6, "choose from t_end"),
        (DYNAMICS + "cases: {control: {}}\nbaseline: control", 6, "no other point"),
        (DYNAMICS + "cases:\n  a: {}\n  b: {efficency: 1}", 7, "did you mean 'efficiency'"),
        (DYNAMICS + "cases:\n  b: {efficiency: 2}", 6, "at most 1"),
        (DYNAMICS + "cases:\n  b: {min_decay: 0.5}", 6, r"above max_decay.*in the case b"),
        (DYNAMICS + CASES + "sweep: {efficiency: [0.5, 1]}", 7, "already swept at .*:8"),
        (DYNAMICS + CASES + SAMPLE % "efficiency: {from: 0.1, to: 1}", 7, "already sampled"),
        (LAKE + "cases: {a: {check: overlap}}\nsweep: {check: [structure]}", 4, "already swept"),
        (DYNAMICS + "cases: ~nobody_at_all/cases.csv", 5, "cannot read"),
        (
            LAKE + "simulate: remove_species\ncases: {a: {}, b: {names: Pike}}",
            5,
            "at case = a, .*count: 0",
        ),
        (DYNAMICS + "sweep: {t_end: [1, 2]}\nbaseline: {t_end: 1, integrate.t_end: 2}", 6, "twice"),
        (
            LAKE + "simulate: {remove_species: {count: 0}}\ncases: {b: {names: Pike}}",
            5,
            "never removes",
        ),
        (DYNAMICS + "cases: {a: {efficiency: 0,2}}", 5, "decimal point"),
        (DYNAMICS + "cases: {a: {names: Pike}}", 5, "add one of remove_species, perturb"),
        (DYNAMICS + "cases: {a: {perturb: {growth: 1}}}", 5, "a step, not a parameter"),
        (LAKE + "simulate: {remove_species: {names: 'Pike, Perch'}}", 4, r"write \[Pike, Perch\]"),
        (DYNAMICS + "cases: [a, b]", 5, "needs lines such as"),
        (DYNAMICS + "cases: absent.csv", 5, "cannot read"),
        (DYNAMICS + "paired: yes please", 5, "true or false"),
        (DYNAMICS + SAMPLE % "efficiency: {from: 0.5, to: 1.0001}", 8, "at most 1"),
        (DYNAMICS + SAMPLE % "efficiency: {from: 0, to: 1}", 8, "above 0"),
        (DYNAMICS + SAMPLE % "efficiency: {from: 0.5, to: 0.5}", 8, "no width"),
        (DYNAMICS + SAMPLE % "nutrients: {from: 1, to: 2}", 8, "one of own, shared"),
        (DYNAMICS + SAMPLE % "points: {from: 2.5, to: 9}", 8, "whole number"),
        (DYNAMICS + SAMPLE % "self_limitation: {from: 0, to: 1, scale: log}", 8, "above 0"),
        (DYNAMICS + SAMPLE % "t_end: [1, 2]", 8, "a range must be"),
        (DYNAMICS + "sample: {size: 8}", 5, "needs `ranges`"),
        (
            "generate: {niche: {species: 9}}\n" + SAMPLE % "connectance: {from: 0.1, to: 0.501}",
            7,
            "less than 0.5",
        ),
        (
            DYNAMICS + CASES + "sample: {size: 10001, ranges: {t_end: {from: 1, to: 2}}}",
            8,
            "20,002 points",
        ),
        ("generate: file\nsweep: {path: 'webs/*.csv'}", 4, "matches no file"),
        ("generate: {file: {path: '*.csv'}}", 3, "under `sweep`"),
        (TWICE + "sweep: {t_end: [1]}", 5, "first.t_end or integrate.t_end"),
        (TWICE + "keep: lyapunov_first", 5, "unknown table"),
        (LAKE + "check: {removals: {as: a}}\nkeep: removals", 5, "is called a_removals"),
        (LAKE + "check: [projection, {structure: {as: prey}}]", 4, "'prey_clustering'.*projection"),
        ("simulate: invasion_assembly\ncheck: {structure: {as: mean}}", 4, "'mean_richness'"),
        (LAKE + "check: [{structure: {as: a}}, {structure: {as: a}}]", 4, "its own `as`"),
        (LAKE + "simulate: structure\ncheck: structure", 5, "listed twice.*`as`"),
        (
            LAKE + "simulate: [{structure: {as: a}}, remove_species]\ncheck: {overlap: {as: a}}",
            5,
            "'a_richness'",
        ),
        (LAKE + "check: {structure: {as: ../x}}", 4, "must be a name"),
        (LAKE + "simulate: merge_trophic_species", 4, "belongs under `generate`"),
    ],
)
def test_bad_designs_are_refused_with_their_line(tmp_path, body, line, words):
    with pytest.raises(trophos.InputError, match=rf"study.yaml:{line}: .*{words}"):
        planned(tmp_path, body)


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ("cases: {0.50: {}, b: {}}\nbaseline: 0.50", {"case": "0.50"}),
        ("sweep: {t_end: {from: 1, to: 2, steps: 4}}\nbaseline: {t_end: 1.33333}", None),
        ("sweep: {initial: [null, 0.1]}\nbaseline: {initial: null}", {"initial": None}),
        ("sweep: {check: [[], structure]}\nbaseline: {check: []}", {"check": "none"}),
        (
            CASES + "sweep: {t_end: [1, 2]}\nbaseline: {case: poor, t_end: 2}",
            {"case": "poor", "t_end": 2},
        ),
    ],
)
def test_ways_to_name_a_baseline(tmp_path, design, expected):
    study = planned(tmp_path, DYNAMICS + design)
    assert study.baseline == (expected or study.points[1].values)


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
def test_a_sample_has_one_point_in_each_stratum(tmp_path, method):
    body = f"""generate: niche
simulate: random_rates
sample:
  size: 64
  method: {method}
  ranges:
    connectance: {{from: 0.2, to: 0.1}}
    self_limitation: {{from: 0.001, to: 10, scale: log}}
    species: {{from: 10, to: 17}}
"""
    points = planned(tmp_path, body).points
    linear, log, whole = np.array([list(point.values.values()) for point in points]).T
    assert sorted(((linear - 0.1) * 640).astype(int)) == list(range(64))
    assert sorted(((np.log10(log) + 3) * 16).astype(int)) == list(range(64))
    assert Counter(whole) == dict.fromkeys(range(10, 18), 8)
    assert {type(point.values["species"]) for point in points} == {int}


def test_a_sample_follows_the_seed_alone(tmp_path):
    def values(ranges, size=8, seed=0):
        body = DYNAMICS + f"sample: {{size: {size}, method: sobol, ranges: {{{ranges}}}}}"
        text = study_text(tmp_path, body) + f"\nseed: {seed}"
        config = validate_config(parse_yaml(text, "f"), tmp_path / "f", {})
        return [point.values for point in config.studies["s"].points]

    first, second = "t_end: {from: 1, to: 2}", "efficiency: {from: 0.1, to: 1}"
    usual = values(f"{first}, {second}")
    assert usual == values(f"{second}, {first}") == values(f"{first}, {second}", 16)[:8]
    assert usual != values(f"{first}, {second}", seed=1)


def test_points_that_coincide_are_run_once(tmp_path):
    study = planned(tmp_path, LAKE + "check: overlap\n" + SAMPLE % "above_level: {from: 0, to: 2}")
    assert sorted(point.values["above_level"] for point in study.points) == [0, 1, 2]
    assert "Only 3 of the sample's 8" in study.advice[0]


FOLDER = "generate: file\ncheck: assembly_rules\nsweep: {path: '%s'}\n"


def chain_file(path, length):
    write(path, "resource,consumer\n" + "".join(f"s{n},s{n + 1}\n" for n in range(length - 1)))


def test_a_new_file_computes_only_its_own_rows(tmp_path):
    folder = tmp_path / "a [1]"  # no part of the pattern
    for name, length in (("b.csv", 3), ("c.csv", 4), (".b.csv", 9), ("~$b.csv", 9), ("d.txt", 9)):
        chain_file(folder / "webs" / name, length)
    text = study_text(folder, "replicates: 2\n" + FOLDER % "webs/*.csv")
    assert len(compute(folder, text)) == 4
    chain_file(folder / "webs/a.csv", 5)
    assert compute(folder, text) == [("s", "generate", 2), ("s", "check", 2)]
    runs = trophos.load(folder / "results/s").runs.query("replicate == 0")
    expected = [["webs/a.csv", 5], ["webs/b.csv", 3], ["webs/c.csv", 4]]
    assert runs[["path", "richness"]].to_numpy().tolist() == expected


def test_patterns_reach_subfolders_and_spare_odd_names(tmp_path):
    for name in ("webs/x/a.CSV", "webs/b[1].csv"):
        chain_file(tmp_path / name, 3)
    for pattern, count in (
        ("webs/**/*.csv", 2),
        ("webs/b[1].csv", 1),
        (f"{tmp_path}/w*/x/?.csv", 1),
    ):
        assert len(planned(tmp_path, FOLDER % pattern).points) == count


def test_every_refused_file_is_listed(tmp_path):
    for number in range(30):
        chain_file(tmp_path / f"webs/{number:02}.csv", 3)
    for number in (3, 17, 29):
        write(tmp_path / f"webs/{number:02}.csv", "")
    with pytest.raises(trophos.InputError, match="3 of 30 files") as refusal:
        planned(tmp_path, FOLDER % "webs/*.csv" + "cases: {a: {}, b: {nutrients: shared}}")
    lines = str(refusal.value).splitlines()[:-1]
    assert [line.split(".csv")[0][-2:] for line in lines] == ["03", "17", "29"]
    assert all("study.yaml:3" in line for line in lines)


def test_a_name_that_one_file_lacks_is_refused_with_that_file(tmp_path):
    chain_file(tmp_path / "webs/long.csv", 5)
    chain_file(tmp_path / "webs/short.csv", 3)
    body = "generate: [file, {remove_species: {names: s4}}]\nsweep: {path: webs/*}"
    with pytest.raises(trophos.InputError, match=r"unknown species 's4'.*webs/short.csv"):
        planned(tmp_path, body)


def test_a_plugin_takes_cases_samples_and_patterns(tmp_path):
    plugin = """
        from pathlib import Path

        @trophos.step("check")
        def scaled(*, table: Path, factor: float = 1.0, shift: int = 0) -> dict:
            return {"value": float(table.read_text()) * factor + shift}
    """
    for number in (1, 2):
        write(tmp_path / f"{number}.txt", str(number))
    body = "check: scaled\nsweep: {table: '*.txt'}\ncases: {a: {}, b: {shift: 3}}\nbaseline: a\n"
    results = computed(tmp_path, body + SAMPLE % "factor: {from: 1, to: 2}", plugin)
    assert (
        results.contrasts.query("metric == 'value'").difference.tolist() == [pytest.approx(3)] * 16
    )
    found = results.sensitivity.query("metric == 'value'")
    assert found.correlation.tolist() == [pytest.approx(1)] * 4
    assert list(found)[:3] == ["case", "table", "parameter"]


@pytest.mark.parametrize("kind", ["cases", "sample", "files"])
def test_planning_grows_no_faster_than_the_points(tmp_path, kind):
    """Work is counted in function calls, not timed."""

    def calls(size):
        folder = tmp_path / str(size)
        cases = "".join(f"  c{n}: {{check: structure, max_draws: {n + 1}}}\n" for n in range(size))
        body = {
            "cases": NICHE + f"baseline: c0\ncases:\n{cases}",
            "sample": DYNAMICS + f"sample: {{size: {size}, ranges: {{t_end: {{from: 1, to: 9}}}}}}",
            "files": FOLDER % "webs/*",
        }[kind]
        for number in range(size * (kind == "files")):
            write(folder / f"webs/{number}.csv", f"resource,consumer\nplant,grazer {number}\n")
        with cProfile.Profile() as profile:
            Planner(Store(folder), 30).plan(planned(folder, body))
        return pstats.Stats(profile).total_calls

    calls(2)  # imports
    assert calls(400) < 8.4 * calls(50)


@given(
    damaged(
        "    check: {structure: {as: b}}\n    paired: true\n    baseline: {case: a}\n"
        "    cases: {a: {}, b: {t_end: 5, check: []}}\n    sweep: {path: 'l*.csv'}\n"
        "    sample: {size: 2, ranges: {efficiency: {from: 0.1, to: 1, scale: log}}}\n"
    )
)
def test_a_damaged_design_is_valid_or_refused_with_its_line(text):
    head = "studies:\n  s:\n    generate: file\n    simulate: [random_rates, integrate]\n"
    assert_valid_or_refused_with_its_line(head + text)
