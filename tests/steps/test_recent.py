"""A plug-in keeps any name that a built-in step took up after release 1.0."""

import json
from pathlib import Path

import pytest

from trophos.steps import built_in_steps

# The parameters and columns of each step of that release. Never add to it.
RELEASED = json.loads(Path(__file__).with_name("names_in_release_1.json").read_text())


@pytest.mark.parametrize("step", built_in_steps().values(), ids=lambda step: step.name)
def test_new_names_are_marked_and_old_ones_stay(step):
    names = {*step.parameters, *(column.name for column in step.columns)}
    old = set(RELEASED.get(step.name, "").split())
    new = names - old if step.name in RELEASED else {step.name}
    assert new <= set(step.recent), f"add {sorted(new - set(step.recent))} to the step's `recent`"
    assert old <= names
