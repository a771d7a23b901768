"""`trophos steps`: the steps by the question that they answer, or by a word."""

import textwrap
from collections.abc import Mapping, Sequence

from trophos.base.errors import InputError, unknown
from trophos.steps import built_in_steps
from trophos.steps.definition import Step
from trophos.steps.questions import QUESTIONS
from trophos.study.reference.terminal import WIDTH, step_text

ALSO_CALLED = {  # words that people look for, and that a step's own text lacks
    "knockouts": "keystone extinction cascade",
    "removals": "keystone extinction robustness",
    "remove_species": "extinction",
    "perturb": "fishing",
    "thermal_rates": "warming climate enrichment",
    "file": "spreadsheet excel csv",
    "stability": "resilience",
    "integrate": "dynamics simulation extinction",
}
NAME_WIDTH = 25
STAGE_WIDTH = 10
CLOSING = "`trophos steps NAME` describes one in full, and `trophos steps WORD` finds some."


def answer(words: Sequence[str]) -> str:
    """Describe the step of that name, or else list the steps that mention every word."""
    steps = built_in_steps()
    if len(words) == 1 and words[0] in steps:
        return _in_full(steps[words[0]])
    wanted = [_stem(word) for word in " ".join(words).casefold().split()]
    found = {name: step for name, step in steps.items() if all(w in _about(step) for w in wanted)}
    if not found:
        near = unknown("step", " ".join(words), steps)
        unmentioned = f"no step mentions {' '.join(words)[:80]!r}; `trophos steps` lists them all"
        raise InputError(near if near.endswith("?") else unmentioned)
    return _listed(found)


def _in_full(step: Step) -> str:
    text = step_text(step)
    others = [name for name in built_in_steps() if step.name in name and name != step.name]
    return f"{text}\n\nSee also {', '.join(others)}." if others else text


def _stem(word: str) -> str:
    """Drop the s of a plural. Short words, such as `mass` and `loss`, keep theirs."""
    return word.removesuffix("s") if len(word) > 4 else word


def _about(step: Step) -> str:
    """Give all the text in which a word is looked for."""
    texts = [step.name, step.name.replace("_", " "), step.description, *step.tables]
    texts += [question for question, names in QUESTIONS.items() if step.name in names.split()]
    texts += [f"{name} {parameter.meaning}" for name, parameter in step.parameters.items()]
    texts += [f"{column.name} {column.meaning}" for column in step.columns]
    if isinstance(step.method, str):
        texts.append(step.method)
    return " ".join([*texts, ALSO_CALLED.get(step.name, "")]).casefold()


def _listed(steps: Mapping[str, Step]) -> str:
    lines = []
    for question, names in QUESTIONS.items():
        if own := [steps[name] for name in names.split() if name in steps]:
            lines += [question, *map(_line, own), ""]
    return "\n".join([*lines, CLOSING])


def _line(step: Step) -> str:
    start = f"  {step.name:{NAME_WIDTH}}{step.stage:{STAGE_WIDTH}}"
    summary = step.description.splitlines()[0]
    return textwrap.fill(start + summary, WIDTH, subsequent_indent=" " * len(start))
