"""Studies of an earlier release keep their numbers."""

import json

import pytest

import trophos
from tests.helpers import ROOT

# What release 1.0 gave for replicate 3 at seed 11. Never rewrite it.
RELEASED = json.loads((ROOT / "tests/format_1/numbers.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASED)
def test_the_numbers_of_1_0(name):
    """Another processor may change the last digits."""
    found = trophos.run(**RELEASED[name]["steps"], seed=11, replicate=3).columns
    for column, value in RELEASED[name]["columns"].items():
        expected = pytest.approx(value, rel=1e-6, abs=1e-10) if type(value) is float else value
        assert found[column] == expected, column
