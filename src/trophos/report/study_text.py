"""A study file, written again from what a study's results record."""

import io
from collections.abc import Sequence
from typing import Any

from ruamel.yaml import YAML

from trophos.report.figures.kinds.choice import listing_in
from trophos.results.tables import Results


def recorded_figures(results: Results) -> dict[str, Any]:
    """Give the `figures` that were last drawn. The tables do not depend on them."""
    return dict(listing_in(results.folder / "figures").get("chosen", {}))


def recorded_study_file(studies: Sequence[Results]) -> dict[str, Any]:
    """Give a file that repeats some studies of one seed."""
    written: dict[str, Any] = {"seed": studies[0].provenance["seed"]}
    if plugins := dict.fromkeys(file for study in studies for file in study.provenance["plugins"]):
        written["plugins"] = list(plugins)
    return written | {"studies": {study.provenance["name"]: _study(study) for study in studies}}


def _study(results: Results) -> dict[str, Any]:
    about = results.provenance
    if figures := recorded_figures(results):
        return dict(about["study"], figures=figures)
    if about.get("keep") and not (results.folder / "figures").exists():  # figures may add to it
        return dict(about["study"], keep=about["keep"])
    return dict(about["study"])


def yaml_text(value: Any) -> str:
    yaml = YAML(typ="safe", pure=True)
    text = io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.dump(value, text)
    return text.getvalue()
