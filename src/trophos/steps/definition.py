"""What a step is. Validation, the schema and the reference all derive from one typed function."""

import inspect
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Generic, Literal, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from trophos.base.errors import InputError, counted, unknown
from trophos.base.types import UNSEEDED, Floats, Table
from trophos.model.community import Community, Subject
from trophos.model.web import FoodWeb
from trophos.results.columns import PRIVATE, SIZES, Columns
from trophos.steps import own_tables
from trophos.steps.batch_forms import BatchForm
from trophos.steps.lineage import Passes
from trophos.steps.sizes import Known

Stage = Literal["generate", "simulate", "check"]
STAGES: tuple[Stage, ...] = get_args(Stage)
Keep = frozenset[str]  # the optional tables that are wanted
REQUIRED = inspect.Parameter.empty

S = TypeVar("S")
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Outcome(Generic[S]):
    """What a step returns when it has more to give than a web, a community or columns alone."""

    subject: S
    columns: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)


@dataclass(frozen=True)
class Parameter:
    annotation: Any
    default: Any
    meaning: str
    seeds: bool = True  # whether its value helps to choose the draws


@dataclass(frozen=True)
class Step:
    """A step's function, and what its signature and docstring say about it.

    The hooks take the parameters as attributes of one object `p`. `verify(p, web)` refuses
    parameters that do not fit together; `web` is the incoming web where it is known beforehand.
    `size(p)` gives the web that the step makes or a guess at its richness, and `seconds(p, size)`
    a guess at one replicate's cost. Guesses only decide how work is cut into jobs.

    To refuse too large a web before any job, `leaves(p, known)` says what is certain of the web
    afterwards, and `matrix(p, known)` how many species the step will put in a full matrix.
    `fits(p, known)` refuses parameters that cannot suit the web, such as a name that is not in it.
    `passes` says what becomes of the web's traits and of the kind of its rates; see `lineage.py`.

    A step that is `linear` is refused after nonlinear rates, unless it is given a parameter of
    `linear_unless`, which holds the advice for each. After such rates, `nonlinear_seconds` takes
    the place of `seconds`.

    `audit(p, seen)` words what is amiss with a sweep point's replicates taken together, by topic.
    `seen` gives, anew, their values of each column that the step named by `audit_column`.

    `batch` does the step's work on many replicates at once; see `batch_forms.py`.

    `choices[name](p)` lists the values that `name: all` stands for in a sweep.

    `method` is what a paper's methods would say of the step: whole sentences in the past tense,
    without the parameters' values. It declares the step's sources by citing them, as `[@key]` or
    `@key`, from `report/methods/works.toml`. Where it depends on the parameters it is a function
    of `p`, which then also has `nonlinear_rates`: whether the step leaves such rates.

    `recent` lists the names that release 1.0 did not have: the step's own, or those of some
    parameters and columns. A plug-in that uses one of them keeps it.
    """

    name: str
    stage: Stage
    function: Callable[..., Any]
    description: str
    parameters: dict[str, Parameter]
    inputs: tuple[str, ...]  # each of "web", "any web", "community", "subject", "rng" and "keep"
    gives: str  # "web", "community", or "same" for whatever came in
    columns: Columns = ()
    tables: Mapping[str, Columns] = field(default_factory=dict)
    always: tuple[str, ...] = ()  # those of its tables that are written unasked
    drawn_with: Mapping[str, str] = field(default_factory=dict)  # what a kept table's figure needs
    method: str | Callable[[Any], str] = ""
    bibtex: str = ""  # a plug-in's sources
    recent: tuple[str, ...] = ()
    draws_by_id: bool = False  # whether all its draws are made with `uniform_for`
    verify: Callable[[Any, FoodWeb | None], object] | None = None
    size: Callable[[Any], float | FoodWeb | None] | None = None
    seconds: Callable[[Any, float], float] = lambda p, size: 0.01
    downloads: Callable[[Any], str] | None = None
    notes: Callable[[Any], list[str]] | None = None  # how its data are read, and whose they are
    warnings: Callable[[Any], list[str]] | None = None  # what the user should look at beforehand
    fits: Callable[[Any, Known], None] | None = None
    leaves: Callable[[Any, Known], Known] | None = None
    passes: Passes | None = None
    linear: bool = False
    linear_unless: Mapping[str, str] = field(default_factory=dict)
    nonlinear_seconds: Callable[[Any, float], float] | None = None
    matrix: Callable[[Any, Known], int] | None = None
    audit: Callable[[Any, Mapping[str, Floats]], dict[str, str]] | None = None
    batch: BatchForm | None = None
    choices: Mapping[str, Callable[[Any], list[str]]] = field(default_factory=dict)
    alias: str = ""  # what `as` calls it; `columns`, `tables` and `always` then have their prefix
    _aliased: dict[str, "Step"] = field(default_factory=dict, init=False, repr=False)

    @property
    def needs(self) -> str | None:
        """What the step works on; None if it starts from nothing."""
        if self.web_is_optional:
            return "web"
        return next((kind for kind in self.inputs if kind not in ("rng", "keep")), None)

    @property
    def web_is_optional(self) -> bool:
        """Whether it can also start from nothing."""
        return "any web" in self.inputs

    @property
    def built_in(self) -> bool:
        return self.function.__module__.startswith("trophos.")

    @property
    def stages(self) -> tuple[Stage, ...]:
        """Where it may stand. A change to a web that keeps its rates may also come after them."""
        if self.stage == "check":
            return STAGES
        if self.stage == "generate" and self.needs == "subject":
            return "generate", "simulate"
        return (self.stage,)

    @property
    def prefix(self) -> str:
        return self.alias and f"{self.alias}_"

    @property
    def title(self) -> str:
        return f"{self.name} as {self.alias}" if self.alias else self.name

    @property
    def measures_size(self) -> bool:
        """Whether, under `as`, it also gives the size of the web that it sees."""
        return self.stage == "check" and self.needs is not None

    def called(self, alias: str) -> "Step":
        """Give the step as `as` names it."""
        if not alias:
            return self
        if alias not in self._aliased:
            sizes = [replace(c, meaning=c.meaning.replace("final ", "")) for c in SIZES]
            columns = (*sizes, *self.columns) if self.measures_size else self.columns
            self._aliased[alias] = replace(
                self,
                alias=alias,
                columns=tuple(replace(c, name=f"{alias}_{c.name}") for c in columns),
                tables={f"{alias}_{name}": table for name, table in self.tables.items()},
                always=tuple(f"{alias}_{name}" for name in self.always),
            )
        return self._aliased[alias]


def audit_column(step_name: str, name: str) -> str:
    """Name a column that a step keeps for its own audit. It reaches no table."""
    return f"{PRIVATE}{step_name}:{name}"


def raised_doubts(step_name: str, doubts: Mapping[str, object]) -> dict[str, bool]:
    """Give the audit columns of those doubts that hold, for `counted_doubts` to count."""
    return {audit_column(step_name, topic): True for topic, holds in doubts.items() if holds}


def counted_doubts(texts: Mapping[str, str], seen: Mapping[str, Floats]) -> dict[str, str]:
    """Word an audit whose columns are set only in the replicates that raise a doubt."""
    raised = (topic for topic in texts if topic in seen)
    return {
        topic: f"In {counted(len(seen[topic]), 'replicate')} {texts[topic]}" for topic in raised
    }


_INPUTS = {
    FoodWeb: "web",
    FoodWeb | None: "any web",
    Community: "community",
    Subject: "subject",
    np.random.Generator: "rng",
    Keep: "keep",
}


def step(
    stage: Stage,
    *,
    name: str | None = None,
    meanings: Mapping[str, str] | None = None,
    unseeded: Collection[str] = (),
    **details: Any,
) -> Callable[[F], F]:
    """Make a typed function a step that studies can name.

    Its positional arguments are filled by their type: the incoming `FoodWeb` or `Community`, and
    a `numpy.random.Generator`. Its keyword-only arguments are the step's parameters. It returns
    a `FoodWeb`, a `Community`, a dict of columns, or an `Outcome`.

    `unseeded` names the parameters that govern only output, accuracy or effort, and so must not
    change any draws. Built-in steps say the same by the type `Unseeded[...]`.

    `tables=["diets"]` names the tables in its `Outcome`. Each is written with the study's own.
    `method` is its paragraph in methods.md, and `bibtex` holds the entries that this cites.
    """
    if stage not in STAGES:
        raise InputError(f'{unknown("stage", stage, STAGES)}, as in @step("check")')

    def mark(function: F) -> F:
        label = name or function.__name__
        hints = get_type_hints(function, include_extras=True)
        description, _, arguments = (inspect.getdoc(function) or "").partition("\nArgs:\n")
        own = re.findall(r"^    (\w+): (.*(?:\n {5,}.*)*)", arguments, re.MULTILINE)
        worded = {**(meanings or {}), **dict(own)}
        inputs = []
        parameters = {}
        for argument in inspect.signature(function).parameters.values():
            hint = hints.get(argument.name)
            if argument.kind is argument.KEYWORD_ONLY and hint is not None:
                meaning = " ".join(worded.get(argument.name, "").split())
                annotation, marked = _without_mark(hint)
                seeds = not marked and argument.name not in unseeded
                parameters[argument.name] = Parameter(annotation, argument.default, meaning, seeds)
            elif hint in _INPUTS:
                inputs.append(_INPUTS[hint])
            else:
                raise InputError(
                    f"step {label!r}: the argument {argument.name!r} needs a type. Before the `*` "
                    "it must be FoodWeb, Community or numpy.random.Generator; parameters go "
                    "after it"
                )
        gives = _gives(label, stage, hints.get("return"))
        more = details | own_tables.declaration(label, details.get("tables", {}))
        function.trophos_step = Step(  # type: ignore[attr-defined]
            label, stage, function, description.strip(), parameters, tuple(inputs), gives, **more
        )
        return function

    return mark


def _without_mark(hint: Any) -> tuple[Any, bool]:
    """Give a parameter's type without `Unseeded`, and whether it had that."""
    if get_origin(hint) is not Annotated or UNSEEDED not in get_args(hint):
        return hint, False
    kind, *notes = get_args(hint)
    notes.remove(UNSEEDED)
    return Annotated[kind, *notes] if notes else kind, True


def _gives(name: str, stage: Stage, returned: Any) -> str:
    if get_origin(returned) is Outcome:
        returned = get_args(returned)[0]
    gives = {FoodWeb: "web", Community: "community"}.get(returned, "same")
    if stage == "check" and gives != "same":
        raise InputError(f"step {name!r}: a check measures, so it must return a dict of columns")
    if stage != "check" and returned is None:
        raise InputError(
            f"step {name!r}: say what it returns, as in `-> FoodWeb` or `-> Community`"
        )
    return gives
