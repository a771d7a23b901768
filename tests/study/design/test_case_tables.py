"""A table of cases reads the same however it was saved."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

import trophos
from tests.readers.pond import workbook
from tests.study.design.studies import LAKE, computed, planned

BODY = LAKE + "simulate: [random_rates, perturb, integrate]\ncases: cases.csv\n"
PLAIN = 'case,efficiency,t_end,names\ncontrol,,,\npoor,0.25,1500,Pike\nlong,,1e4,"[Pike, Perch]"\n'
EXPECTED = {
    "control": {},
    "poor": {"efficiency": 0.25, "t_end": 1500, "names": "Pike"},
    "long": {"t_end": 1e4, "names": ["Pike", "Perch"]},
}
GERMAN = (
    "case;efficiency;t_end;names\ncontrol;;;\npoor;0,25;1500;Pike\nlong;;1,0E+04;[Pike, Perch]\n"
)


def cases(folder, data, body=BODY):
    (folder / "cases.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return planned(folder, body).cases


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        GERMAN,
        GERMAN.replace("1500", "1.500"),
        GERMAN.replace(";", "\t").encode("utf-16"),
        ("Treatments, spring;;;\n\n" + GERMAN).replace("\n", "\r\n").encode("utf-8-sig"),
        "Cases by efficiency, for the lake\n" + PLAIN + "\nSource: invented\n",
        PLAIN.replace("0.25", '"0,25"'),
        PLAIN.replace("0.25", "25%").replace(",,,", ",NA,NA,NA"),
        PLAIN.replace("1500", '"1,500"'),
        PLAIN.replace("case,efficiency,t_end", "Treatment,Efficiency,T end"),
        PLAIN.replace("case,", ","),
        PLAIN.replace("names\n", "names,notes\n").replace(",,,\n", ",,,,as it is\n"),
        "".join(f'"{n or ""}",{line}\n' for n, line in enumerate(PLAIN.splitlines())),
    ],
)
def test_ways_to_save_it(tmp_path, data):
    assert cases(tmp_path, data) == EXPECTED


def test_a_workbook(tmp_path):
    import pandas

    frame = pandas.DataFrame({"case": ["a", "b"], "efficiency": [None, 1.0], "points": [3, None]})
    frame.to_excel(buffer := io.BytesIO(), index=False)
    assert cases(tmp_path, buffer.getvalue()) == {"a": {"points": 3}, "b": {"efficiency": 1}}


def test_a_failed_formula_does_not_leave_the_default(tmp_path):
    with pytest.raises(trophos.InputError, match=":3: efficiency is '#DIV/0!'"):
        cases(tmp_path, workbook(["case", "efficiency"], ["a", 0.5], ["b", "#DIV/0!"]))


@pytest.mark.parametrize(("efficiency", "t_end"), [("0,5", 2.125), (0.5, "2,125")])
def test_a_workbook_s_texts_and_numbers_need_not_share_a_mark(tmp_path, efficiency, t_end):
    with pytest.raises(trophos.InputError, match="can be read two ways"):
        cases(tmp_path, workbook(["case", "efficiency", "t_end"], ["a", efficiency, t_end]))


def test_a_name_may_start_like_a_comment(tmp_path):
    assert list(cases(tmp_path, "# by t_end\nrun,t_end\n#1,5\n# no more\n")) == ["#1"]


def test_rows_without_names_are_numbered(tmp_path):
    found = cases(tmp_path, "t_end,check\n5,structure\n6,\n")
    assert found == {"1": {"check": "structure", "t_end": 5}, "2": {"t_end": 6}}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("case,efficency\na,1\n", "cases.csv:1: .*did you mean 'efficiency'"),
        ("case,efficiency\na,1\nb,high\n", "cases.csv:3: efficiency is 'high'"),
        ("case,efficiency\na,1\nb,2\n", "cases.csv:3: .*at most 1"),
        ("case,efficiency\na,1\na,0.5\n", "cases.csv:3: 'a' is repeated"),
        ("case,efficiency\na,1\n,0.5\n", "cases.csv:3: this case has no name"),
        ("case,efficiency\na,1\nb,0,5\n", "cases.csv:3: .*decimal comma"),
        ('case,t_end\na,"1,500"\n', "cases.csv:2: .*two ways; write 1,5000 or 1500"),
        ("case;t_end\na;1.000\nb;10.000\n", "cases.csv:2: .*two ways"),
        ("efficency,t_end\n0.2,1\n", "cases.csv:1: .*did you mean 'efficiency'"),
        ("dose,t_end\n0.2,1\n", "cases.csv:1: .*unknown parameter 'dose'"),
        ("case,t_end,t_end\na,1,2\n", "cases.csv:1: t_end heads two columns"),
        ("case,names\na,[Pike\n", "cases.csv:2: .*not valid YAML"),
        ("case,names\na,Pyke\n", "cases.csv:2: .*did you mean 'Pike'"),
        ("case,efficiency\n", "study.yaml:5: .*lists no case"),
        ("", "study.yaml:5: .*lists no case"),
    ],
)
def test_refusals_name_the_row(tmp_path, data, words):
    with pytest.raises(trophos.InputError, match=words):
        cases(tmp_path, data)


def test_an_edited_table_gives_new_results(tmp_path):
    for t_end in (5, 6):
        (tmp_path / "cases.csv").write_text(f"case,t_end\na,{t_end}\n")
        results = computed(tmp_path, BODY)
        assert results.runs.end_time.tolist() == [t_end]
        assert "cases.csv" in results.provenance["files"]


@given(
    st.lists(st.floats(1e-6, 1e6), min_size=1, max_size=4), st.sampled_from(",;\t"), st.booleans()
)
def test_numbers_survive_any_dialect(tmp_path, values, separator, commas):
    rows = [[f"c{n}", repr(value), "0.5"] for n, value in enumerate(values)]
    rows = [[cell.replace(".", ",") if commas else cell for cell in row] for row in rows]
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerows([["case", "t_end", "efficiency"], *rows])
    assert [case["t_end"] for case in cases(tmp_path, text.getvalue()).values()] == values


@given(st.floats(0, 1), st.integers(0, 30), st.text(',;"\n[{ 0.é\0', max_size=4))
def test_a_damaged_table_is_read_or_refused(tmp_path, share, cut, added):
    place = int(share * len(PLAIN))
    try:
        assert cases(tmp_path, PLAIN[:place] + added + PLAIN[place + cut :])
    except trophos.InputError as error:
        assert "cases.csv" in str(error)
