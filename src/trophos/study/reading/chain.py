"""Turn the steps of one sweep point into calls, refusing those that do not fit together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError, listing, unknown
from trophos.base.files import file_digest
from trophos.model.web import FoodWeb
from trophos.steps.definition import REQUIRED, Step
from trophos.steps.sizes import Known
from trophos.study.model import Call
from trophos.study.reading.plugins import Library
from trophos.study.reading.source import Located
from trophos.study.reading.values import described, validated


@dataclass(frozen=True)
class Request:
    """A step as the file names it."""

    step: Step
    given: dict[str, Located]
    at: Located

    @property
    def label(self) -> str:
        values = ", ".join(f"{name}={value.plain()}" for name, value in self.given.items())
        return f"{self.step.name}({values})" if values else self.step.name


def requests(stage: str, written: Located, library: Library) -> list[Request]:
    """Read a stage: one step or a list, each `name` or `{name: {parameters}}`."""
    found = []
    for item in written.items():
        at, given = item, None
        if isinstance(item.value, dict) and len(item.value) == 1:
            ((name, given),) = item.value.items()
            at = item.keys[name]
        elif not isinstance(item.value, str):
            raise item.refuse(
                f"{stage} has {item.shown()}, but a step is `name` or `name: {{parameter: value}}`;"
                " indent parameters under their step, and put several steps in a list"
            )
        if at.value not in library.steps:
            fitting = [name for name, step in library.steps.items() if step.stage == stage]
            raise at.refuse(unknown("step", at.value, fitting))
        step = library.steps[at.value]
        if step.stage != stage:
            raise at.refuse(f"{step.name} belongs under `{step.stage}`, not `{stage}`; move it")
        parameters = {}
        if given is not None and given.value is not None:
            what = f"the parameters of {step.name}"
            parameters = given.mapping(what, step.parameters, f"{step.name} parameter")
        found.append(Request(step, parameters, at))
    return found


@dataclass(frozen=True)
class Resolver:
    """Resolves the points of one study file, checking each value and hashing each file once."""

    library: Library
    folder: Path
    _values: dict[tuple[str, str, int], tuple[Located, Any]] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)

    def calls(
        self, chain: Sequence[Request], keep: Sequence[str], start: str | None = None
    ) -> list[Call]:
        """Validate a chain. `start` is "web" or "community" if it begins with one in hand."""
        calls: list[Call] = []
        have, size = start, 100.0
        web: FoodWeb | None = None
        known = Known()
        for place, request in enumerate(chain):
            step = request.step
            self._check_fit(request, chain[:place], have)
            have = have if step.gives == "same" else step.gives
            call = self._call(request)
            p = SimpleNamespace(**call.arguments)
            try:
                if step.verify:
                    step.verify(p, web)
                made = step.size(p) if step.size else size
                known = _known_after(step, p, known, made)
            except InputError as error:
                blamed = request.given.get(str(error).partition(" ")[0], request.at)
                raise blamed.refuse(str(error)) from None
            if step.stage != "check":
                web = made if isinstance(made, FoodWeb) else None
            size = made.richness if isinstance(made, FoodWeb) else made
            later = {table for other in chain[place + 1 :] for table in other.step.tables}
            tables = [t for t in step.tables if (t in keep or t == "levels") and t not in later]
            seconds = step.seconds(p, size) + 2e-5 * size * len(tables)
            download = step.downloads(p) if step.downloads else None
            call = replace(call, tables=tables, download=download, seconds=seconds, size=size)
            calls.append(replace(call, notes=step.notes(p)) if step.notes else call)
        return calls

    def value(self, step: Step, name: str, given: Located) -> Any:
        """Validate one parameter's value."""
        key = (step.name, name, id(given))
        if key not in self._values:
            self._values[key] = given, validated(name, step.parameters[name].annotation, given)
        return self._values[key][1]

    def _call(self, request: Request) -> Call:
        step = request.step
        parameters, chosen, files = {}, {}, {}
        for name, parameter in step.parameters.items():
            if name in request.given:
                value = self.value(step, name, request.given[name])
            elif (value := parameter.default) is REQUIRED:
                raise request.at.refuse(
                    f"{step.name} needs `{name}` ({described(parameter.annotation)}); "
                    "give it to the step, or sweep it"
                )
            if isinstance(value, Path):
                path = (self.folder / value.expanduser()).absolute()
                files[name] = self._hash(path, request.given.get(name, request.at))
                value = str(path)
            elif _plain(value) != _plain(parameter.default):
                chosen[name] = _plain(value)
            parameters[name] = _plain(value)
        code = self.library.sources.get(step.name, {})
        return Call(step.stage, step.name, parameters, chosen, files, code)

    def _hash(self, path: Path, at: Located) -> str:
        if path not in self._hashes:
            try:
                if path.exists() and not (path.is_file() or path.is_dir()):
                    raise at.refuse(f"{path} is not an ordinary file; save the data to one")
                self._hashes[path] = file_digest(path)
            except (OSError, ValueError) as error:
                if isinstance(error, InputError):
                    raise
                why = getattr(error, "strerror", error)
                raise at.refuse(
                    f"cannot read {path} ({why}); paths start at the study file's folder"
                ) from None
        return self._hashes[path]

    def _check_fit(self, request: Request, before: Sequence[Request], have: str | None) -> None:
        step = request.step

        def makers(*kinds: str) -> str:
            fitting = [
                other.name
                for other in self.library.steps.values()
                if other.gives in kinds and (other.needs is None) == (have is None)
                if other.needs != "community"
            ]
            return listing(fitting, 20)

        if step.needs is None and (before or have) and step.stage != "check":
            earlier = before[-1].step.name if before else "the given web"
            raise request.at.refuse(
                f"{step.name} starts from nothing, so it would discard what {earlier} made; "
                "remove one of them, or put them in separate studies"
            )
        if step.needs == "community" and have != "community":
            raise request.at.refuse(
                f"{step.name} needs a web with rates, but no step before it gives rates; "
                f"first use one of {makers('community')}"
            )
        if step.needs is not None and have is None:
            raise request.at.refuse(
                f"{step.name} needs a web, but no step before it makes one; "
                f"first use one of {makers('web', 'community')}"
            )
        if step.stage == "check" and any(other.step is step for other in before):
            raise request.at.refuse(
                f"{step.name} is listed twice, and would overwrite its own columns; "
                "sweep its parameters instead"
            )


def _known_after(step: Step, p: Any, before: Known, made: float | FoodWeb) -> Known:
    """Say what is certain of the web after a step, refusing one that is sure to pass a limit."""
    after = before if step.stage == "check" else Known()
    if isinstance(made, FoodWeb):
        after = Known(made.richness, treelike=made.link_count <= made.richness)
    elif step.leaves:
        after = step.leaves(p, before)
    if after.species > limits.SPECIES:
        raise InputError(
            f"{step.name} gives {after.species:,} species or more, past the limit of "
            f"{limits.SPECIES:,}; use a smaller web"
        )
    given = before if step.needs else after
    if step.matrix and step.matrix(p, given) > limits.DENSE_SPECIES:
        raise InputError(
            f"{step.name} needs a full matrix, which is limited to {limits.DENSE_SPECIES:,} "
            f"species, but here there are {given.species:,} or more; use a smaller web"
        )
    return after


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
