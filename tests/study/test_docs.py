import runpy

import jsonschema
import pytest

from tests.helpers import ROOT
from trophos.steps import built_in_steps
from trophos.study.reading.config import read_config
from trophos.study.reading.source import read_yaml
from trophos.study.reference import json_schema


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
