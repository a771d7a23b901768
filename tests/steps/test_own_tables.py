"""Tables that plug-ins return."""

import pytest

import trophos
from tests.helpers import drawn
from tests.study.design.studies import LAKE, computed, planned
from trophos.results.cautions import worded_cautions

DIETS = """
@trophos.step("check", tables=%s)
def diets(web: trophos.FoodWeb) -> trophos.Outcome[None]:
    prey = np.bincount(web.consumers, minlength=web.richness)
    return trophos.Outcome(None, {"widest": prey.max()}, %s)
"""
TABLE = '{"diets": {"name": web.labels, "prey": prey}}'
STUDY = (
    "generate: {niche: {connectance: 0.15}}\nreplicates: 3\ncheck: diets\nsweep: {species: [8, 10]}"
)


def test_a_declared_table_is_written_unasked_with_its_keys(tmp_path):
    results = computed(tmp_path, STUDY, DIETS % ('["diets"]', TABLE))
    assert list(results.diets) == ["species", "replicate", "name", "prey"]
    sums = results.diets.groupby(["species", "replicate"]).prey.sum()
    assert sums.tolist() == results.runs.link_count.tolist()
    alone = trophos.run(
        generate={"niche": {"species": 8, "connectance": 0.15}},
        check="diets", plugins=[tmp_path / "mine.py"], replicate=2,
    )  # fmt: skip
    kept = results.diets.query("species == 8 and replicate == 2")
    assert alone.tables["diets"].prey.tolist() == kept.prey.tolist()


def test_cautions_that_differ_only_in_their_counts_are_worded_once():
    texts = {1: "In 1 replicate it sank.", 2: "In 1,200 replicates it sank.", 3: "It rose."}
    cautions = [{"where": {"a": a}, "text": text} for a, text in texts.items()]
    assert worded_cautions({"cautions": cautions, "caution_count": 3}, most=1) == [
        "At each of a = 1; a = 2: In 1 to 1,200 replicates it sank.",
        "And 1 more such caution, at other sweep points.",
    ]


@pytest.mark.parametrize(
    ("returned", "rows"),
    [
        ('{"diets": __import__("pandas").DataFrame({"prey": prey})}', 10),
        ('{"diets": {"prey": []}}', 0),
        ('{"diets": {}}', 0),
        ("{}", 0),
    ],
)
def test_frames_and_empty_tables(tmp_path, returned, rows):
    body = LAKE + "check: [{diets: {as: first}}]\nkeep: first_diets"
    results = computed(tmp_path, body, DIETS % ('"diets"', returned))
    assert len(results.first_diets) == rows


def test_an_undeclared_table_is_not_dropped_in_silence(tmp_path):
    results = computed(tmp_path, STUDY, DIETS % ("[]", TABLE))
    (caution,) = worded_cautions(results.provenance)
    assert 'tables=["diets"]' in caution and caution.startswith(
        "At each of species = 8; species = 10:"
    )
    with pytest.warns(UserWarning, match="`diets`, which was not written"):
        trophos.run(simulate="tree_assembly", check="diets", plugins=[tmp_path / "mine.py"])


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ('{"diets": {"a": [1], "b": [1, 2]}}', "different lengths .a has 1, b has 2"),
        ('{"diets": {"a": 1}}', "no list in 'a'"),
        ('{"diets": {"a": "text"}}', "no list in 'a'"),
        ('{"diets": {"replicate": [1]}}', "rename that column"),
        ('{"diets": [{"a": 1}]}', "as a list; give its columns"),
        ('{"diets": {"a": [1, "x"]}}', "values of one kind"),
        ('{"diets": {"a": np.eye(2)}}', "values of one kind"),
        ("[1]", "its tables by name"),
    ],
)
def test_a_malformed_table_is_refused(tmp_path, returned, words):
    with pytest.raises(trophos.InputError, match=words):
        computed(tmp_path, LAKE + "check: diets", DIETS % ('["diets"]', returned))


@pytest.mark.parametrize(
    ("declared", "words"),
    [
        ('["../x"]', "cannot name a table"),
        ('["Runs"]', "Trophos writes the table"),
        ('["a", "A"]', "have one name"),
        ('{"diets": ["prey"]}', "must list names"),
        ('["modules"]', "and so does modularity"),
    ],
)
def test_a_bad_declaration_is_refused_before_any_job(tmp_path, declared, words):
    with pytest.raises(trophos.InputError, match=words):
        planned(tmp_path, LAKE + "check: [diets, modularity]", DIETS % (declared, TABLE))


@pytest.mark.parametrize("name", ["trajectory", "pairing", "knockouts", "history"])
def test_no_default_figure_takes_it_for_a_built_in_table(tmp_path, name):
    plugin = DIETS % (f'["{name}"]', TABLE.replace("diets", name))
    results = computed(tmp_path, LAKE + "check: diets\nkeep: [species, links]", plugin)
    assert set(drawn(results)) == {"levels", "web"}
