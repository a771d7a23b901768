"""Each step says what it did, and whose model that is."""

import inspect
import re
import tomllib
import unicodedata
from functools import cache
from types import SimpleNamespace
from typing import Literal, get_args, get_origin

import pytest

from tests.helpers import ROOT
from trophos.readers.published.catalog import CATALOG
from trophos.steps import built_in_steps
from trophos.steps.definition import REQUIRED

STEPS = built_in_steps()
WORKS = tomllib.loads((ROOT / "src/trophos/report/methods/works.toml").read_text(encoding="utf-8"))
OF_THE_WORKFLOW = {
    "harris2020",
    "lam2015",
    "marino2008",
    "mckay1979",
    "molder2021",
    "salmon2011",
    "sobol1967",
    "virtanen2020",
    "wilson1927",
}
NOBODYS_MODEL = {
    "file": "the web is the user's",
    "community": "the rates are the user's",
    "random": "links are independent draws",
    "add_omnivory": "links are drawn uniformly",
    "feasibility": "it solves a linear system",
    "degrees": "it counts links",
    "size_structure": "it takes ratios and a regression",
}
# Values that change a text, beyond those of Literal parameters and switches.
OTHER_VALUES = {
    "catalog": {"web": list(CATALOG)},
    "file": {"symmetric": [0.5], "species_table": ["species.csv"]},
    "null_model": {"scaled_to": [20]},
    "preferential_preying": {"basal": [3]},
    "niche": {"tolerance": [0.03]},
    "layered": {"links": [9], "max_levels": [[3, 3]]},
    "body_masses": {"spread": [1.0]},
    "add_parasites": {"hyperparasitism": [0.05]},
    "add_omnivory": {"at_level": [3]},
    "remove_species": {"names": ["Pike"], "count": [0]},
    "random_rates": {"nutrient_overlap": [0.5], "efficiency_spread": [0.1], "self_limitation": [1]},
    "random_matrix": {"species": [10]},
    "integrate": {"initial": [0.5, [0.5, 0.5]], "perturbation": [0.1]},
    "overlap_competition": {"spread": [0.1], "max_renewability": [10]},
    "perturb": {"density": [0.5], "growth": [-0.1], "names": ["Pike"]},
    "invasion_assembly": {"second_prey": [0.1], "self_limitation": [0.1]},
    "immigration_assembly": {"area": [100], "noise": [0.1]},
    "level_rules": {"nutrients": [3]},
    "overlap": {"above_level": [1]},
}
AUTHOR_YEAR = re.compile(r"([A-Z][\w-]+)(?: et al\.| (?:and|&) [A-Z][\w-]+)? \(?((?:19|20)\d\d)\b")
each_step = pytest.mark.parametrize("name", STEPS)


def literals(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [value for part in get_args(annotation) for value in literals(part)]


def choices(name):
    found = {"nonlinear_rates": [False, True]}
    for key, parameter in STEPS[name].parameters.items():
        values = [False, True] if parameter.annotation is bool else literals(parameter.annotation)
        if get_origin(parameter.annotation) is tuple:
            values = [(value,) for value in values]
        found[key] = values + OTHER_VALUES.get(name, {}).get(key, [])
    return found


def method(name, **given):
    step = STEPS[name]
    options = choices(name)
    if not callable(step.method):
        return step.method
    values = {
        key: next(iter(options[key]), None) if parameter.default is REQUIRED else parameter.default
        for key, parameter in step.parameters.items()
    }
    return step.method(SimpleNamespace(**values | {"nonlinear_rates": False} | given))


@cache
def texts(name):
    """The step's text with its defaults, with each one changed, and with all changed at once."""
    options = {key: values for key, values in choices(name).items() if values}
    changes = [{key: value} for key, values in options.items() for value in values]
    at_once = {key: values[-1] for key, values in options.items()}
    together = [at_once | change for change in changes]
    return {method(name, **change) for change in [{}, *changes, *together]}


def cited(*texts):
    return {key for text in texts for key in re.findall(r"@(\w+)", text)}


def key_of(family, year):
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", family).lower()) + str(year)


def named_in(text):
    return {key_of(*found) for found in AUTHOR_YEAR.findall(" ".join(text.split()))}


@each_step
def test_a_method_is_one_to_four_plain_sentences(name):
    for text in texts(name):
        assert re.fullmatch(r"[A-Z].*\.", text)
        assert len(re.split(r"\. (?=[A-Z])", text)) <= 4, text
        assert not re.search(r"[$*\\{}]|<\w+>|  ", text), text
        assert set(re.findall("`(.*?)`", text)) <= set(STEPS[name].parameters), text
        for bracket in re.findall(r"\[(.*?)\]", text):
            assert re.fullmatch(r"@\w+(; @\w+)*|@\w+, [^@;]+", bracket), text


def test_only_steps_of_nobodys_model_cite_nothing():
    silent = {name for name in STEPS if not cited(method(name))}
    mend = "cite a work of works.toml as [@key], or give the reason in NOBODYS_MODEL"
    assert silent - {"null_model", "perturb"} == set(NOBODYS_MODEL), mend  # two start as controls
    assert cited(method("perturb", density=0.5)) and cited(method("perturb", growth=0.5))


@each_step
def test_a_method_cites_whom_its_docstring_names(name):
    step = STEPS[name]
    meanings = [parameter.meaning for parameter in step.parameters.values()]
    assert named_in(" ".join([inspect.getdoc(step.function), *meanings])) <= cited(*texts(name))


def test_names_are_found_in_each_form():
    text = "(May 1972; Serván and\nAllesina 2021), as Almeida-Neto et al. (2008) do"
    assert named_in(text) == {"may1972", "servan2021", "almeidaneto2008"}


def test_a_null_model_cites_only_the_model_chosen():
    for model in choices("null_model")["model"]:
        own = set() if model == "observed" else cited(method(model))
        assert cited(method("null_model", model=model)) == own


@pytest.mark.parametrize("web", CATALOG)
def test_a_catalog_web_credits_its_collectors_and_compilers(web):
    entry = CATALOG[web]
    compiler = {"borrelli2015"} if "Borrelli" in entry.citation else {"dunne2013"}
    assert named_in(entry.study) | compiler <= cited(method("catalog", web=web))


def test_rejected_draws_are_mentioned_only_where_there_are_any():
    for name in (name for name in STEPS if "require" in STEPS[name].parameters):
        free = {"model": "niche", "tolerance": None}
        assert "rejected" not in method(name, **free)
        assert "rejected" in method(name, **free, require=("fed",))
    assert "rejected" in method("niche", tolerance=0.0)


@pytest.mark.parametrize("name", ["integrate", "knockouts"])
def test_the_solver_follows_the_kind_of_rates(name):
    assert cited(method(name)) == {"steinebach2023"}
    assert cited(method(name, nonlinear_rates=True)) == {"nordsieck1962", "petzold1983"}


def test_the_works_are_just_those_that_are_cited():
    by_steps = cited(*(text for name in STEPS for text in texts(name)))
    assert by_steps | OF_THE_WORKFLOW == set(WORKS)
    assert list(WORKS) == sorted(WORKS)


@pytest.mark.parametrize("key", WORKS)
def test_a_work_has_its_fields(key):
    work = WORKS[key]
    venues = {"journal", "publisher", "booktitle", "howpublished"}
    needed = {"authors", "year", "title"}
    assert needed <= set(work) <= needed | venues | {"volume", "pages", "doi"}
    assert venues & set(work)
    assert isinstance(work["year"], int)
    assert all(isinstance(work[field], str) for field in set(work) - {"authors", "year"})
    assert all(work.values())
    authors = work["authors"]
    named = authors[:3] if authors[3:] == ["others"] else authors
    assert len(named) <= 10
    assert all(re.fullmatch(r"[^,]+, \w\.([ -]\w\.)*", author) for author in named)
    assert re.fullmatch(key_of(authors[0].split(",")[0], work["year"]) + "[a-z]?", key)
    assert re.fullmatch(r"\w+(-\w+)?", work.get("pages", "1"))
    assert re.fullmatch(r"10\.\d{4,9}/\S*[^\s.]", work.get("doi", "10.1000/none"))
