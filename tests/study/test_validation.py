import pytest
from hypothesis import given

import trophos
from tests.helpers import assert_valid_or_refused_with_its_line, damaged, write
from trophos.base.errors import InputError
from trophos.study.reading.config import read_config

TREE = "    simulate: tree_assembly\n"
BOMB = "x: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"x{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


def study(tmp_path, body, name="s"):
    return read_config(write(tmp_path / "study.yaml", f"studies:\n  {name}:\n{body}")).studies[name]


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("    simulate: tree_asembly\n", 3, "did you mean 'tree_assembly'"),
        (TREE + "    replicats: 3\n", 4, "did you mean 'replicates'"),
        (
            "    simulate:\n      tree_assembly:\n        efficency: 1\n",
            5,
            "did you mean 'efficiency'",
        ),
        ("    simulate:\n      tree_assembly:\n        efficiency: 1.5\n", 5, "at most 1"),
        ("    simulate: {tree_assembly: {efficiency: '0.5'}}\n", 3, "must be a number"),
        ("    simulate: {tree_assembly: {efficiency: .nan}}\n", 3, "must be a number"),
        ("    simulate: {tree_assembly: {efficiency: [0.5, 1]}}\n", 3, "under `sweep`"),
        (TREE + TREE, 4, "repeated"),
        (TREE + "    sweep:\n", 4, "sweep is empty"),
        (TREE + "    sweep: {efficiency: []}\n", 4, "empty"),
        (TREE + "    sweep:\n      efficiency:\n        - 0.5\n        - 7\n", 7, "at most 1"),
        (TREE + "    sweep: {efficiency: [1, 1.0]}\n", 4, "repeats"),
        (
            TREE + "    check: assembly_rules\n    sweep: {nutrients: [1]}\n",
            5,
            "tree_assembly.nutrients or",
        ),
        (
            TREE
            + (
                "    sweep:\n      efficiency: {from: 0.1, to: 1, steps: 999}\n"
                "      min_decay: {from: 0.1, to: 0.5, steps: 999}\n"
            ),
            5,
            "past the limit",
        ),
        (TREE + "    replicates: 1e12\n", 4, "at most 100,000,000"),
        (TREE + "    keep: trajectory\n", 4, "comes from integrate"),
        ("    generate: {niche: {species: 1e6, connectance: 0.1}}\n", 3, "at most 20,000"),
        (
            "    generate: {niche: {species: 9}}\n    sweep:\n      connectance: [0.1, 0.6]\n",
            5,
            "less than 0.5",
        ),
        ("    generate: {niche: {species: 9}}\n", 3, "needs `connectance`"),
        (
            "    generate: {niche: {species: 9, connectance: 0.1}}\n    check: stability\n",
            4,
            "needs a web with rates",
        ),
        ("    generate: {niche: {species: 9, connectance: 0.1}}\n" + TREE, 4, "would discard"),
        ("    simulate: biodiversity_profile\n    check: structure\n", 4, "needs a web"),
        ("    check: tree_assembly\n", 3, "belongs under `simulate`"),
        ("    generate: {file: {path: lake.csv}}\n", 3, "cannot read"),
        ("    generate: {catalog: {web: ythen}}\n", 3, "did you mean 'ythan'"),
        ("    simulate: [tree_assembly\n", 4, "not valid YAML"),
        ("    simulate: !!python/name:os.system\n", 3, "not allowed"),
    ],
)
def test_refusals_name_the_file_and_line(tmp_path, body, line, words):
    with pytest.raises(trophos.InputError, match=rf"study.yaml:{line}: .*{words}"):
        study(tmp_path, body)


@pytest.mark.parametrize("name", ["../up", "a/b", "'a b'", ".hidden", "report.html", "'$(ls)'"])
def test_unsafe_names_are_refused(tmp_path, name):
    with pytest.raises(trophos.InputError, match=r"study.yaml:2: .*(not safe|kept for)"):
        study(tmp_path, TREE, name)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOMB, "aliases expand"),
        ("a: &a [*a]", "aliases expand"),
        ("#" * 2**21, "may hold"),
        ("[" * 500, "nested"),
    ],
    ids=range(4),
)
def test_runaway_files_are_refused(tmp_path, text, words):
    with pytest.raises(trophos.InputError, match=words):
        read_config(write(tmp_path / "study.yaml", text))


def test_values_are_yaml_1_2(tmp_path):
    found = study(
        tmp_path, "    replicates: 010\n    simulate: {tree_assembly: {min_decay: 1e-4}}\n", "no"
    )
    assert (found.name, found.replicates, found.points[0].calls[0].parameters["min_decay"]) == (
        "no",
        10,
        1e-4,
    )


def test_a_sweep_is_a_full_grid(tmp_path):
    body = (
        "    sweep:\n      generate: [{niche: {species: 9}}, {random: {species: 9}}]\n"
        "      connectance: {from: 0.001, to: 0.1, steps: 3, scale: log}\n"
    )
    values = [tuple(point.values.values()) for point in study(tmp_path, body).points]
    assert values == [
        (f"{model}(species=9)", c) for model in ("niche", "random") for c in (0.001, 0.01, 0.1)
    ]


@given(
    damaged(
        "seed: 1\nstudies:\n  s:\n    replicates: 3\n"
        "    generate: [{niche: {species: 9}}, merge_trophic_species]\n    check: structure\n"
        "    keep: [links]\n    sweep:\n      connectance: {from: 0.1, to: 0.2, steps: 2}\n"
    )
)
def test_a_damaged_file_is_valid_or_refused_with_its_line(text):
    assert_valid_or_refused_with_its_line(text)


BIG = "    generate: [{niche: {species: 6000, connectance: 0.01}}%s]\n"
RATED = BIG % "" + "    simulate: random_rates\n"
BIG_TREE = "    simulate: {tree_assembly: {min_decay: 0.0001}}\n"


@pytest.mark.parametrize(
    "body",
    [
        *(RATED + f"    check: {name}\n" for name in ("stability", "feasibility", "overlap")),
        RATED + "    check: feasibility_volume\n",
        BIG % ", merge_trophic_species" + "    check: projection\n",
        BIG % ", {null_model: {model: cascade}}, add_omnivory",
        BIG % "" + "    simulate: overlap_competition\n",
        BIG % "" + "    simulate: [random_rates, weak_links]\n",
        BIG_TREE + "    check: stability\n",
        "    generate: [{paired_tree: {levels: [1, 2000, 2000]}}, {add_parasites: {count: 1000}}, "
        "add_concomitant]\n",
        "    generate: [{layered: {levels: [9000, 9000], links: 9000}}, "
        "{add_parasites: {count: 3000}}]\n",
    ],
)
def test_a_web_that_is_sure_to_pass_a_limit_is_refused_before_any_job(tmp_path, body):
    line = 2 + body.count("\n")
    with pytest.raises(trophos.InputError, match=rf"study.yaml:{line}: .*limit.*use a smaller web"):
        study(tmp_path, body)


@pytest.mark.parametrize(
    "body",
    [
        RATED + "    check: [structure, assembly_rules]\n",
        BIG % "" + "    simulate: [random_rates, integrate]\n    check: stability\n",
        BIG.replace("0.01", "0.00001") % "" + "    check: projection\n",
        RATED.replace("6000", "5000") + "    check: stability\n",
        BIG_TREE + "    check: feasibility\n",
        "    generate: {paired_tree: {levels: [3000, 3000]}}\n    simulate: random_rates\n"
        "    check: stability\n",
    ],
)
def test_a_large_web_that_may_fit_is_not_refused(tmp_path, body):
    assert study(tmp_path, body).points


@pytest.mark.parametrize(
    ("steps", "first"),
    [
        ("check: structure", "file, catalog"),
        (
            "generate: {niche: {species: 9, connectance: 0.1}}\n    check: stability",
            "random_rates, sustainable_rates",
        ),
    ],
)
def test_a_refusal_suggests_the_usual_steps_first(tmp_path, steps, first):
    path = write(tmp_path / "study.yaml", f"studies:\n  s:\n    replicates: 1\n    {steps}\n")
    with pytest.raises(InputError, match=first):
        read_config(path)
