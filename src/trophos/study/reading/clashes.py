"""Refuse steps that would write to the same place, where `as` is missing or badly chosen."""

from collections.abc import Iterator, Sequence
from itertools import product

from trophos.results.columns import RUNS, SIZES
from trophos.steps.definition import Step
from trophos.study.reading.requests import Request

Output = tuple[str, str]  # "column" or "table", and its name


def refuse_clashes(chain: Sequence[Request]) -> None:
    """Check the steps of one point."""
    _refuse_repeats(chain)
    _refuse_shared_own_tables(chain)
    if any(request.step.alias for request in chain):
        _refuse_shared_outputs(chain)


def _refuse_repeats(chain: Sequence[Request]) -> None:
    seen = set()
    for request in chain:
        step = request.step
        if step.title in seen and step.alias:
            raise request.at.refuse(f"{step.title} is listed twice; give each its own `as`")
        if step.title in seen and step.stage == "check":
            raise request.at.refuse(
                f"{step.name} is listed twice, and would overwrite its own columns; name one "
                f"with `as`, as in {step.name}: {{as: before}}"
            )
        seen.add(step.title)


def _refuse_shared_own_tables(chain: Sequence[Request]) -> None:
    """Of two steps that write one table the later wins, so a plug-in's rows would be lost."""
    for request in (request for request in chain if not request.step.built_in):
        for table, other in product(request.step.always, chain):
            if other is not request and ("table", table.casefold()) in _outputs(other.step):
                raise request.at.refuse(
                    f"{request.step.title} writes the table {table!r}, and so does "
                    f"{other.step.title}; rename the table, or give one of the steps an `as`"
                )


def _refuse_shared_outputs(chain: Sequence[Request]) -> None:
    writers: dict[Output, int | None] = {("column", column.name): None for column in RUNS}
    for place, request in enumerate(chain):
        for output in _outputs(request.step):
            if output in writers:
                first = writers[output]
                _refuse_shared(output, request, chain[first:place] if first is not None else [])
            writers[output] = place


def _refuse_shared(output: Output, request: Request, since: Sequence[Request]) -> None:
    """`since` starts at the step that wrote the output before; it is empty for one of `runs`."""
    named = [other for other in (request, *since[:1]) if other.step.alias]
    sizes = {("column", request.step.prefix + column.name) for column in SIZES}
    checks_only = all(other.step.stage == "check" for other in (request, *since))
    if not named or (len(named) == 2 and checks_only and output in sizes):
        return  # checks that see one web under one name agree on its size
    blamed = named[0]
    kind, name = output
    others = [other.step.title for other in (request, *since[:1]) if other is not blamed]
    raise blamed.at.refuse(
        f"{blamed.step.title} would write the {kind} {name!r}, and so does "
        f"{others[0] if others else 'every study'}; choose another name for `as`"
    )


def _outputs(step: Step) -> Iterator[Output]:
    yield from (("column", column.name) for column in step.columns)
    yield from (("table", table.casefold()) for table in step.tables)  # as some disks do
