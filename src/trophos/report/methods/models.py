"""The paragraphs on a study's steps, from the `steps` of its provenance."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from trophos.base.errors import counted, in_series
from trophos.report.methods.citations import Citations
from trophos.report.methods.markdown import code, escaped, value_text

Account = Mapping[str, Any]
ADVICE = r"\. (?=[A-Z`])|; (?=by default|given as|`sweep|`trophos)"
SENTENCE_END = r"(?<=\.) (?=[A-Z])"
MOST_CHAINS = MOST_NOTES = 20


def model_paragraphs(about: Mapping[str, Any], citations: Citations) -> Iterator[str]:
    yield _chains(about["chains"])
    for account in about["steps"]:
        yield _step(account, citations)
    if about["notes"]:
        notes = [escaped(note) for note in about["notes"][:MOST_NOTES]]
        if more := len(about["notes"][MOST_NOTES:]):
            notes.append(f"The report has {counted(more, 'more note')}.")
        yield "Notes on the data: " + " ".join(notes)


def _chains(chains: list[list[str]]) -> str:
    worded = [", then ".join(map(code, chain)) for chain in chains]
    if len(worded) == 1:
        return f"Each replicate went through {worded[0]}."
    lines = [f"- {chain}" for chain in worded[:MOST_CHAINS]]
    if more := len(worded[MOST_CHAINS:]):
        lines.append(f"- and {counted(more, 'other sequence')}")
    return "By its setting, a replicate went through one of these:\n\n" + "\n".join(lines)


def _step(account: Account, citations: Citations) -> str:
    texts = [_text(account, text, citations) for text in _without_repeats(account["texts"])]
    lead = f"**{escaped(account['title'])}**"
    if account["where"]:
        lead += f" (only with {_conditions(account['where'])})"
    return " ".join([f"{lead}.", *texts, *_parameters(account)]).strip()


def _without_repeats(texts: list[Any]) -> list[Any]:
    """Give once the sentences that hold at every setting, and then each setting's own."""
    split = [re.split(SENTENCE_END, text["text"]) for text in texts]
    common = [sentence for sentence in split[0] if all(sentence in own for own in split)]
    found = [{"text": " ".join(common), "where": {}}]
    for text, own in zip(texts, split, strict=True):
        found.append(text | {"text": " ".join(part for part in own if part not in common)})
    return [text for text in found if text["text"]]


def _text(account: Account, text: Mapping[str, Any], citations: Citations) -> str:
    words = citations.resolve(text["text"]) if account["worded"] else _unworded(text["text"])
    return f"With {_conditions(text['where'])}: {words}" if text["where"] else words


def _conditions(where: Mapping[str, Any]) -> str:
    conditions = [
        f"{code(name)} = {in_series([value_text(value) for value in values], 'or')}"
        for name, values in where.items()
    ]
    return in_series(conditions)


def _unworded(description: str) -> str:
    return f"This was a step of our own. {escaped(' '.join(description.split()))}".strip()


def _parameters(account: Account) -> Iterator[str]:
    """Yield a sentence on those that were set, and one on the others."""
    used = []
    unset = []
    for name, parameter in account["parameters"].items():
        values = [value for value, _ in parameter["values"]]
        if values in ([None], [[]]):
            unset.append(code(name))
            continue
        is_plain = name in account["files"] or any(map(_lists_names, values))
        meaning = "" if is_plain else _gist(parameter["meaning"])
        words = f"{code(name)} {_values(parameter)}"
        used.append(f"{words} ({meaning})" if meaning else words)
    if used:
        yield f"We used {'; '.join(used)}."
    if unset:
        yield f"We left {in_series(unset)} unset."


def _gist(meaning: str) -> str:
    """Keep what a parameter is, without the manual's advice on it."""
    first = re.split(ADVICE, meaning)[0].removesuffix(".")
    return re.sub(r" \(([^()]*)\)$", r", \1", first)


def _lists_names(value: Any) -> bool:
    """The meaning of such a list names every choice, and the step's own text those made."""
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _in_cases(value: Any, cases: list[str]) -> str:
    if not cases:
        return value_text(value)
    return f"{value_text(value)} in {in_series([code(case) for case in cases])}"


def _values(parameter: Mapping[str, Any]) -> str:
    if not parameter["values"]:
        return "as the design gives it"
    words = [_in_cases(value, cases) for value, cases in parameter["values"]]
    by_case = any(cases for _, cases in parameter["values"])
    return f"= {', and '.join(words) if by_case else in_series(words, 'or')}"
