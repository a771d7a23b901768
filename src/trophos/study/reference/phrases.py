"""The words for a step that the terminal and the manual share."""

import json

from trophos.steps.definition import REQUIRED, Parameter, Step

_NEEDS = {
    None: "starts from nothing",
    "web": "needs a web",
    "subject": "needs a web, with or without rates",
    "community": "needs a web with rates",
}
_GIVES = {"web": " and gives a web", "community": " and gives a web with rates", "same": ""}


def kind(step: Step, quote: str = "") -> str:
    """Name a step by its stages, as in "generate or simulate step"."""
    stages = ("check",) if step.stage == "check" else step.stages
    return " or ".join(quote + stage + quote for stage in stages) + " step"


def flow(step: Step) -> str:
    """Say in a sentence what a step needs, and what it gives."""
    needs = "takes a web, or starts from nothing," if step.web_is_optional else _NEEDS[step.needs]
    return f"It {needs}{_GIVES[step.gives]}."


def default(parameter: Parameter) -> str:
    return "required" if parameter.default is REQUIRED else json.dumps(parameter.default)
