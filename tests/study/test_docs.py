import re
import runpy
import textwrap
from collections import Counter
from functools import cache

import jsonschema
import pytest

from tests.helpers import ROOT
from trophos.steps import built_in_steps
from trophos.steps.questions import QUESTIONS
from trophos.study.questions import answer
from trophos.study.reading.config import read_config, validate_config
from trophos.study.reading.source import parse_yaml, read_yaml
from trophos.study.reading.values import described
from trophos.study.reference.columns import COMMON_TABLES, definition_of
from trophos.study.reference.phrases import default
from trophos.study.reference.schema import json_schema

EXAMPLES = ROOT / "config/examples"
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("config/*.md")])
STEPS = pytest.mark.parametrize("step", built_in_steps().values(), ids=lambda step: step.name)
RECIPES = re.findall(
    r"examples/(\w+\.yaml)\)\n\n```yaml\n(.*?)```",
    (ROOT / "docs/recipes.md").read_text(encoding="utf-8"),
    re.S,
)


def test_generated_pages_are_current():
    for path, text in runpy.run_path(str(ROOT / "scripts/write_reference.py"))["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


def test_every_parameter_is_explained():
    assert [
        (s.name, n)
        for s in built_in_steps().values()
        for n, p in s.parameters.items()
        if not p.meaning
    ] == []


@pytest.mark.parametrize(
    "path", sorted((ROOT / "config").rglob("*.yaml")), ids=lambda path: path.name
)
def test_shipped_study_files_are_valid(path):
    assert read_config(path).studies
    if "plugins" not in (written := read_yaml(path).plain()):
        jsonschema.validate(written, json_schema())


def test_the_schema_rejects_a_typo():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(
            {"studies": {"s": {"simulate": {"tree_assembly": {"efficency": 1}}}}}, json_schema()
        )


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


@cache
def sections(page):
    """Give the text under each heading, by the anchor that GitHub gives it."""
    _, *parts = re.split(r"^#+ (.*)\n", prose(page), flags=re.M)
    found = {}
    for heading, text in zip(parts[::2], parts[1::2], strict=True):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.setdefault(anchor, text)
    return found


def section(target):
    """Follow a link of steps.md."""
    page, _, anchor = target.partition("#")
    return sections(ROOT / "docs" / (page or "steps.md"))[anchor]


def borrowed(entry, name):
    """Give the entry that a name is said to be as in, and what follows the name."""
    pattern = r"As in \[`\w+`\]\((#\w+)\): (.*?)\.(?= As in |$)"
    for target, names in re.findall(pattern, entry, re.M):
        if found := re.search(rf"`{name}`(†?(?: \(.*?\)(?=, |$))?)", names):
            return section(target), found[1]
    raise AssertionError(f"{name} is neither explained nor linked")


def table_line(entry, name):
    return next((line for line in entry.splitlines() if line.startswith(f"- Table `{name}` ")), "")


@STEPS
def test_the_reference_gives_every_parameter_its_meaning_default_and_range(step):
    entry = section(f"#{step.name}")
    assert " ".join(step.description.split()) in entry
    for name, parameter in step.parameters.items():
        mark = "" if parameter.seeds else "†"
        value, allowed = default(parameter), described(parameter.annotation)
        if f"- `{name}`{mark} ({value}): {parameter.meaning}. It is {allowed}.\n" in entry:
            continue
        home, said = borrowed(entry, name)
        pattern = rf"^- `{name}`†? \((.*?)\): {re.escape(parameter.meaning)}\. It is (.*)\.$"
        there = re.search(pattern, home, re.M).groups()
        differences = [own for own in (value, allowed) if own not in there]
        assert said == (f"{mark} ({'; '.join(differences)})" if differences else mark)


@STEPS
def test_the_reference_gives_every_column_and_table_of_a_step(step):
    entry = section(f"#{step.name}")
    for column in step.columns:
        if f"- Column {definition_of(column)}" not in entry:
            assert f"- Column {definition_of(column)}" in borrowed(entry, column.name)[0]
    for name, columns in step.tables.items():
        when = "always written" if name in ("levels", *step.always) else "to `keep`"
        assert f"`{name}` ({when})" in entry
        line = table_line(entry, name) or table_line(borrowed(entry, name)[0], name)
        for column in columns:
            if definition_of(column) not in line:
                link = re.search(rf"`{column.name}`(?:, `\w+`)* as in \[.*?\]\((.*?)\)", line)
                assert definition_of(column) in section(link[1])


def test_conventions_define_the_common_tables():
    for name, columns in COMMON_TABLES.items():
        for column in columns:
            assert re.search(
                rf"^- `{column.name}` \(.+\): {re.escape(column.meaning)}\.$",
                section(f"conventions.md#{name}"),
                re.M,
            )


def test_what_steps_share_is_explained_once():
    text = prose(ROOT / "docs/steps.md") + prose(ROOT / "docs/conventions.md")
    explained = Counter(re.findall(r"^- `(\w+)`†? \(.*?\): (.*)\. It is ", text, re.M))
    assert set(explained.values()) == {1}
    for step in built_in_steps().values():
        for columns in (step.columns, *step.tables.values()):
            assert all(text.count(definition_of(column)) == 1 for column in columns), step.name


def test_the_reference_opens_with_every_question_and_step():
    index = section("#steps")
    assert all(question in index for question in QUESTIONS)
    assert sorted(re.findall(r"\]\(#(\w+)\)", index)) == sorted(built_in_steps())


@STEPS
def test_the_terminal_describes_a_step_in_full(step):
    text = "".join(answer([step.name]).split())
    for explained in (*step.parameters.values(), *step.columns):
        assert "".join(explained.meaning.split()) in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_their_anchors_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page)):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        assert not anchor or anchor in sections(path), target


def test_the_readme_leads_to_every_page():
    readme = prose(ROOT / "README.md")
    assert [
        page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme
    ] == []


def test_every_example_has_a_recipe():
    assert {name for name, _ in RECIPES} == {path.name for path in EXAMPLES.glob("*.yaml")}
    assert len(RECIPES) == (ROOT / "docs/recipes.md").read_text(encoding="utf-8").count("```yaml")


def steps_of(config):
    points = [point for study in config.studies.values() for point in study.points]
    return {call.step for point in points for call in point.calls}


@pytest.mark.parametrize(("example", "recipe"), RECIPES, ids=[name for name, _ in RECIPES])
def test_a_recipe_is_a_valid_study_with_the_steps_of_its_example(example, recipe):
    text = "studies:\n  recipe:\n" + textwrap.indent(recipe, "    ")
    config = validate_config(parse_yaml(text, "recipe.yaml"), EXAMPLES / "recipe.yaml", {})
    assert steps_of(config) <= steps_of(read_config(EXAMPLES / example))
