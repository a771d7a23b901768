"""Turn the steps of one sweep point into calls, refusing those that do not fit together."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from trophos.base import limits
from trophos.base.errors import InputError, listing
from trophos.base.files import file_digest
from trophos.model.community import Community, Subject
from trophos.model.web import FoodWeb
from trophos.steps.definition import REQUIRED, Step
from trophos.steps.lineage import Lineage
from trophos.steps.sizes import Known
from trophos.study.model import Call
from trophos.study.reading.clashes import refuse_clashes
from trophos.study.reading.descent import lineage_after, require_fitting_rates
from trophos.study.reading.plugins import Library
from trophos.study.reading.requests import Request
from trophos.study.reading.source import Located
from trophos.study.reading.values import described, validated

Locate = Callable[[str | Path], Path]
# Guesses, which only size the jobs.
USUAL_RICHNESS = 100.0
SECONDS_PER_ROW = 2e-5  # of a kept table


def located_from(folder: Path, written: str | Path) -> Path:
    """Unlike `Path.expanduser`, this never raises."""
    return (folder / os.path.expanduser(written)).absolute()  # noqa: PTH111


@dataclass(frozen=True)
class Resolver:
    """Resolves the points of one study file, checking each value and hashing each file once."""

    library: Library
    folder: Path
    locate: Locate | None = None  # finds the study's files, if not from `folder`
    _values: dict[tuple[str, str, int], tuple[Located, Any]] = field(default_factory=dict)
    _hashes: dict[Path, str] = field(default_factory=dict)

    def calls(
        self, chain: Sequence[Request], keep: Sequence[str], start: Subject | None = None
    ) -> list[Call]:
        """Validate a chain. `start` is the web or community that it begins with, if any."""
        refuse_clashes(chain)
        calls: list[Call] = []
        have = None
        size = USUAL_RICHNESS
        known = Known(lineage=Lineage(begun=False))
        if start is not None:
            have = "community" if isinstance(start, Community) else "web"
            known = Known(lineage=Lineage.of(start))
        web: FoodWeb | None = None
        for place, request in enumerate(chain):
            step = request.step
            self._check_fit(request, chain[:place], have)
            if step.gives != "same":
                have = step.gives
            call = self._call(request)
            p = SimpleNamespace(**call.arguments)
            made, known = _verified(request, p, web, known, size)
            if step.stage != "check":
                web = made if isinstance(made, FoodWeb) else None
            size = made.richness if isinstance(made, FoodWeb) else made
            tables = _tables_to_write(request, chain[place + 1 :], keep)
            nonlinear = bool(known.lineage.nonlinear)
            seconds = step.seconds
            if nonlinear and step.nonlinear_seconds:
                seconds = step.nonlinear_seconds
            calls.append(
                replace(
                    call,
                    tables=tables,
                    download=step.downloads(p) if step.downloads else None,
                    nonlinear=nonlinear,
                    seconds=seconds(p, size) + SECONDS_PER_ROW * size * len(tables),
                    size=size,
                    notes=self._remarks(call, step.notes),
                    warnings=self._remarks(call, step.warnings),
                )
            )
        return calls

    def _remarks(self, call: Call, hook: Callable[[Any], list[str]] | None) -> list[str]:
        """Give what a step has to say beforehand, with paths as the study file would write them."""
        remarks = hook(SimpleNamespace(**call.arguments)) if hook else []
        for path in sorted((call.parameters[name] for name in call.files), key=len, reverse=True):
            relative = os.path.relpath(path, self.folder)
            remarks = [remark.replace(path, relative) for remark in remarks]
        return remarks

    def value(self, step: Step, name: str, given: Located) -> Any:
        """Validate one parameter's value."""
        key = (step.name, name, id(given))
        if key not in self._values:
            self._values[key] = given, validated(name, step.parameters[name].annotation, given)
        return self._values[key][1]

    def arguments(self, request: Request, without: str) -> dict[str, Any]:
        """Give a step's arguments, but for one that is still to be settled."""
        return self._call(request, without).arguments

    def _call(self, request: Request, without: str = "") -> Call:
        step = request.step
        parameters = {}
        chosen = {}
        files = {}
        for name, parameter in step.parameters.items():
            if name == without:
                continue
            if name in request.given:
                value = self.value(step, name, request.given[name])
            elif parameter.default is not REQUIRED:
                value = parameter.default
            else:
                raise request.at.refuse(
                    f"{step.name} needs `{name}` ({described(parameter.annotation)}); "
                    "give it to the step, or sweep it"
                )
            if isinstance(value, Path):
                path = self.path(value)
                files[name] = self.hash(path, request.given.get(name, request.at))
                value = str(path)
            elif _plain(value) != _plain(parameter.default):
                chosen[name] = _plain(value)
            parameters[name] = _plain(value)
        code = self.library.sources.get(step.name, {})
        return Call(request.stage, step.name, parameters, chosen, files, code, alias=step.alias)

    def path(self, written: str | Path) -> Path:
        """Find a file that the study names."""
        return self.locate(written) if self.locate else located_from(self.folder, written)

    def hash(self, path: Path, at: Located) -> str:
        """Hash a file that the study names at some place."""
        if path not in self._hashes:
            try:
                if path.exists() and not (path.is_file() or path.is_dir()):
                    raise at.refuse(f"{path} is not an ordinary file; save the data to one")
                self._hashes[path] = file_digest(path)
            except InputError:
                raise
            except (OSError, ValueError) as error:
                why = getattr(error, "strerror", error)
                mend = "paths start at the study file's folder"
                if "*" in str(path):
                    mend = "to use each file that a pattern matches, put it under `sweep`"
                raise at.refuse(f"cannot read {path} ({why}); {mend}") from None
        return self._hashes[path]

    def _check_fit(self, request: Request, before: Sequence[Request], have: str | None) -> None:
        step = request.step

        def makers(*kinds: str) -> str:
            fitting = [
                other.name
                for other in self.library.steps.values()
                if other.gives in kinds
                if other.web_is_optional or (other.needs is None) == (have is None)
                if other.needs != "community"
            ]
            return listing(fitting, 20)

        made_by = [other.step.name for other in before if other.step.stage != "check"]
        if step.needs is None and (made_by or have) and step.stage != "check":
            earlier = made_by[-1] if made_by else "the given web"
            raise request.at.refuse(
                f"{step.name} starts from nothing, so it would discard what {earlier} made; "
                "remove one of them, or put them in separate studies"
            )
        if step.needs == "community" and have != "community":
            raise request.at.refuse(
                f"{step.name} needs a web with rates, but no step before it gives rates; "
                f"first use one of {makers('community')}"
            )
        if step.needs is not None and have is None and not step.web_is_optional:
            raise request.at.refuse(
                f"{step.name} needs a web, but no step before it makes one; "
                f"first use one of {makers('web', 'community')}"
            )


def _verified(
    request: Request, p: Any, web: FoodWeb | None, known: Known, size: float
) -> tuple[float | FoodWeb, Known]:
    """Run a step's own refusals, at the line of the parameter that they name.

    Give the web that it makes, or a guess at its richness, and what is then known.
    """
    step = request.step
    try:
        require_fitting_rates(step, p, known.lineage)
        if step.verify:
            step.verify(p, web)
        if step.fits:
            step.fits(p, known)
        own = step.size(p) if step.size else None
        made = own or size
        return made, _known_after(step, p, known, made)
    except InputError as error:
        blamed = request.given.get(str(error).partition(" ")[0], request.at)
        raise blamed.refuse(str(error)) from None


def _tables_to_write(request: Request, later: Sequence[Request], keep: Sequence[str]) -> list[str]:
    """Of several steps that offer a table, the last writes it."""
    step = request.step
    offered_later = {table for other in later for table in other.step.tables}
    wanted = {*keep, *step.always, step.prefix + "levels"} - offered_later
    tables = [table for table in step.tables if table in wanted]
    _refuse_early_links(request, later, tables)
    return tables


def _known_after(step: Step, p: Any, before: Known, made: float | FoodWeb) -> Known:
    """Say what is certain of the web after a step, refusing one that is sure to pass a limit."""
    after = before if step.stage == "check" else Known()
    if isinstance(made, FoodWeb):
        treelike = made.link_count <= made.richness
        after = Known(made.richness, treelike=treelike, labels=made.labels, whole=True)
    if step.leaves:
        after = step.leaves(p, after if isinstance(made, FoodWeb) else before)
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
    return replace(after, lineage=lineage_after(step, p, before.lineage, made))


def _refuse_early_links(request: Request, later: Sequence[Request], tables: Sequence[str]) -> None:
    """The table `links` is of the final web, whichever step writes it."""
    changes = [other.step.name for other in later if other.step.stage != "check"]
    if "links" in tables and changes and request.step.built_in:
        raise request.at.refuse(
            f"{request.step.name} adds a column to `links`, but {changes[0]} may then change the "
            "web; give it `as: before`, and keep `before_links`"
        )


def _plain(value: Any) -> Any:
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
