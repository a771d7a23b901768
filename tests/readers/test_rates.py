"""Files of growth rates and interactions, however they were saved."""

import pytest

import trophos
from tests.helpers import write
from tests.readers.pond import workbook
from trophos.readers.rates import read_rates
from trophos.study.reading.config import read_config

GROWTH = "2\n-1\n"
MATRIX = "-1,-0.5\n1250,0\n"


@pytest.fixture
def community(tmp_path):
    def read(growth, matrix):
        for name, content in (("r", growth), ("a", matrix)):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rates(tmp_path / "r", tmp_path / "a").community

    return read


@pytest.mark.parametrize(
    ("growth", "matrix"),
    [
        ("Rates\n2,-1\n", "The lake,\n,\n" + MATRIX),
        ("Rates\n\nspecies,r\nfox,-1\nhare,2\n", "Lake\n,hare,fox\nhare,-1,-0.5\nfox,1250,0\n"),
        ('"","x"\n"1",2\n"2",-1\n', '"","V1","V2"\n"1",-1,-0.5\n"2",1250,0\n'),
        ("# per day\n" + GROWTH, "-1;-0,5\n1.250;0\n"),
        (GROWTH, workbook([], [None, -1, -0.5], [None, 1250, 0])),
    ],
    ids=["titles", "titles and labels", "write.csv", "grouped", "offset"],
)
def test_ways_to_save_them(community, growth, matrix):
    found = community(growth, matrix)
    assert found.growth.tolist() == [2, -1]
    assert found.interactions.tolist() == [[-1, -0.5], [1250, 0]]


@pytest.mark.parametrize(
    ("growth", "matrix", "words"),
    [
        ("NA\n" + GROWTH, MATRIX, "r:1: 'NA' is no number"),
        ("#DIV/0!\n" + GROWTH, MATRIX, "r:1: '#DIV/0!' is no number"),
        (GROWTH, "-1,(0.5)\n1,0\n", r"a:1: '\(0.5\)' is no number"),
        (GROWTH, "-1,0\n1\n", "a:2: this row needs 2 numbers"),
        ("1\n" + GROWTH, MATRIX, "r has 3 rates, but .*a is 2 by 2"),
        ("1\n" + GROWTH, "a,b\n" + "1,2,3\n" * 3, "a:1: this header needs 3 names"),
    ],
)
def test_refusals_name_the_file(community, growth, matrix, words):
    with pytest.raises(trophos.InputError, match=words):
        community(growth, matrix)


def test_a_doubtful_number_is_read_as_in_release_1_0_with_a_warning(tmp_path, community):
    assert community(GROWTH, "-1\t0\n1,250\t0\n").interactions[1, 0] == 1250
    text = "studies: {s: {replicates: 1, generate: {community: {growth: r, interactions: a}}}}"
    (call,) = read_config(write(tmp_path / "study.yaml", text)).studies["s"].points[0].calls
    (warning,) = call.warnings
    assert warning.endswith("a: Read 1,250 as 1250. If that mark is decimal, add a 0 at the end.")
