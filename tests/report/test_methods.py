"""methods.md and references.bib."""

import re
from collections import Counter

from markdown_it import MarkdownIt

from tests.study.design.studies import LAKE, NICHE, computed
from trophos.report.methods.citations import Citations, bibtex_entry, short_authors, works
from trophos.report.methods.document import write_methods


def written(results):
    write_methods(results)
    texts = (results.folder / name for name in ("methods.md", "references.bib"))
    return [path.read_text(encoding="utf-8") for path in texts]


def test_it_gives_every_parameter_the_design_and_the_losses(mixed):
    text, _ = written(mixed)
    for resolved in mixed.provenance["resolved"]:
        for step in resolved["steps"]:
            ((name, parameters),) = step.items()
            title = f"{name} as {parameters['as']}" if "as" in parameters else name
            (paragraph,) = [p for p in text.split("\n\n") if p.startswith(f"**{title}**")]
            for parameter, value in parameters.items():
                assert parameter == "as" or f"`{parameter}`" in paragraph
                if type(value) in (int, float):
                    assert re.search(rf"`{parameter}` = [^;(]*\b{value:.12g}\b", paragraph)
    failed, diverged = (
        (mixed.runs.status == "failed").sum(),
        (mixed.runs.outcome == "diverged").sum(),
    )
    assert "24 replicates at each of 6 settings, 144 in all" in text
    assert f"Of 144 replicates, {failed} failed" in text and "moods: no mood" in text
    assert f"In {diverged} of 144 replicates the densities diverged" in text
    assert "The seed was 5" in text and "Taylor series" in text
    assert all(version in text for version in mixed.provenance["versions"].values())


def test_the_references_are_just_those_cited(mixed):
    text, bibtex = written(mixed)
    keys = set(re.findall(r"^@\w+\{(\w+),", bibtex, re.M))
    prose = text.partition("## References")[0]
    cited = {
        key
        for key, work in works().items()
        if re.search(rf"{re.escape(short_authors(work))} \(?{work['year']}", prose)
    }
    assert keys == cited | {"trophos", "own2020"} and {"williams2000", "palamara2011"} <= cited
    assert not {"bastolla2005", "yodzis1992", "mckay1979"} & keys
    assert re.findall(r"@\w+", text) == ["@own2020"]


def test_cases_say_which_has_which_value_and_step(tmp_path):
    body = (
        LAKE
        + """simulate: random_rates
cases:
  control: {}
  rich: {efficiency: 0.9}
  lost: {simulate: [random_rates, {remove_species: {names: [Pike]}}]}
baseline: control"""
    )
    text, _ = written(computed(tmp_path, body))
    assert "`efficiency` = 0.5 in `control` and `lost`, and 0.9 in `rich`" in text
    assert "**remove_species** (only with `case` = `lost`)" in text
    assert "baseline, `case` = `control`, replicate" in text and str(tmp_path) not in text


def test_a_sample_and_null_models_cite_only_what_they_use(tmp_path):
    body = """generate: [{niche: {species: 12}}, null_model]
sweep: {model: [observed, cascade]}
sample: {size: 8, method: sobol, ranges: {connectance: {from: 0.1, to: 0.2, scale: log}}}"""
    text, bibtex = written(computed(tmp_path, body))
    assert "8 points of a scrambled Sobol sequence" in text and "(on a log scale)" in text
    assert "With `model` = `cascade`:" in text and "min(1, 2 (k + 1) / (n + 1))" in text
    assert "sobol1967" in bibtex and "mckay1979" not in bibtex and "cattin" not in bibtex


def test_a_filter_is_told_of_only_where_it_is_applied(tmp_path):
    text, _ = written(computed(tmp_path, NICHE))
    assert "accept only" not in text and "`require` unset" in text
    text, _ = written(computed(tmp_path, NICHE + "sweep: {require: [[], [fed]]}"))
    assert "accept only" not in text and text.count("niche model") == 1


def test_users_text_stays_text(tmp_path):
    body = NICHE + 'cases: {"<script>*a*`b": {}, "[x](y) @may1972": {}}\ncheck: fails'
    plugin = '''
    @trophos.step("check")
    def fails(web: trophos.FoodWeb) -> dict:
        """Looks <b>closely</b>."""
        raise trophos.ReplicateFailed("<img src=x> *no*")
    '''
    text, bibtex = written(computed(tmp_path, body, plugin))
    html = MarkdownIt().render(text)
    assert set(re.findall(r"<(\w+)", html)) <= {"h1", "h2", "p", "code", "strong", "ul", "li"}
    assert "<code>&lt;script&gt;*a*`b</code>" in html and "&lt;img src=x&gt; *no*" in html
    assert "may1972" not in bibtex


def test_works_are_told_apart_by_author_and_year_and_make_whole_entries():
    names = Counter((short_authors(work), work["year"]) for work in works().values())
    assert max(names.values()) == 1
    for key, work in works().items():
        entry = bibtex_entry(key, work)
        assert entry.count("{") == entry.count("}") and not re.search(r"(?<!\\)[&%]", entry)
    text = Citations().resolve("@may1972 and [@haerter2016, Eq. 1; @williams2000]")
    assert text == "May (1972) and (Haerter et al. 2016, Eq. 1; Williams and Martinez 2000)"
