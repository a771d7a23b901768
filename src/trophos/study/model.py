"""A validated study: plain data, ready to be cut into jobs and stored as JSON."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trophos.base.files import PACKAGE, digest, file_digest, source_files
from trophos.base.version import __version__

if TYPE_CHECKING:
    from trophos.report.figures.kinds.choice import Figures
    from trophos.steps.definition import Step

DRAWING = ("report", "papers")
NO_RESULTS = ("cli", "_workflow")  # parts of the package on which neither tables nor figures depend
NUMERICAL_PACKAGES = ("numpy", "scipy", "numba", "pyarrow")
_JOBS_HAVE: dict[str, str] = {}


@dataclass(frozen=True)
class Call:
    """One step with all its parameters."""

    stage: str  # that it is listed under
    step: str
    parameters: dict[str, Any]
    chosen: dict[str, Any]  # those not at their default, files left out
    files: dict[str, str] = field(default_factory=dict)  # parameter: hash of the file it names
    code: dict[str, str] = field(default_factory=dict)  # a plug-in's files and their hashes
    tables: list[str] = field(default_factory=list)  # the tables it must write
    download: str | None = None
    seconds: float = 0.0  # a guess at one replicate's cost
    size: float = 0.0  # a guess at the web's richness
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    alias: str = ""  # the value of `as`
    nonlinear: bool = False  # whether the rates that it leaves are

    def step_among(self, steps: Mapping[str, "Step"]) -> "Step":
        """Look up its step, with the names that `as` gives to columns and tables."""
        return steps[self.step].called(self.alias)

    @property
    def arguments(self) -> dict[str, Any]:
        """The parameters as the step's function takes them."""
        return self.parameters | {name: Path(self.parameters[name]) for name in self.files}

    @property
    def chosen_web(self) -> tuple[str | None, str | None]:
        """The file whose web it reads and that web's name, as far as it has them."""
        if self.step != "file":
            return None, None
        web = self.parameters.get("web")
        return self.parameters["path"], None if web is None else str(web)

    @property
    def identity(self) -> list[Any]:
        """All that decides what the call computes."""
        code = sorted(self.code.values())
        return [self.stage, self.step, self.alias, self.chosen, self.files, code]


@dataclass(frozen=True)
class Point:
    """One combination of a case, swept values and sampled ones."""

    values: dict[str, Any]
    calls: list[Call]

    @property
    def stages(self) -> list[str]:
        return list(dict.fromkeys(call.stage for call in self.calls))

    def through(self, stage: str) -> list[Call]:
        """Give the calls up to the end of a stage."""
        last = max(place for place, call in enumerate(self.calls) if call.stage == stage)
        return self.calls[: last + 1]


@dataclass(frozen=True)
class Study:
    name: str
    seed: int
    replicates: int
    points: list[Point]
    keep: list[str]
    plugins: list[str]
    written: dict[str, Any]  # the study as the file gives it
    file: str
    shard_size: int | None = None
    paired: bool = False
    baseline: dict[str, Any] = field(default_factory=dict)  # the values that mark such points
    sampled: list[str] = field(default_factory=list)  # the columns of `sample`; they vary fastest
    cases: dict[str, dict[str, Any]] = field(default_factory=dict)  # what each one sets
    case_files: dict[str, str] = field(default_factory=dict)  # a table of cases, and its hash
    advice: list[str] = field(default_factory=list)  # on a design that may not be what was meant

    @property
    def identity(self) -> str:
        """A hash of all that decides the study's tables."""
        points = [[p.values, [call.identity for call in p.calls]] for p in self.points]
        written = {key: value for key, value in self.written.items() if key != "shard_size"}
        order = list(self.points[0].values)
        cases = [self.cases, list(self.case_files.values())]
        design = [self.seed, self.replicates, self.keep, cases, self.advice]
        return digest([code_hash(), design, points, order, written])

    @property
    def nonlinear(self) -> bool:
        """Whether any point has nonlinear rates."""
        return any(call.nonlinear for point in self.points for call in point.calls)

    @property
    def notes(self) -> list[str]:
        """How the study's files were read, and whom its data should be credited to."""
        return self._remarks(lambda call: call.notes)

    @property
    def warnings(self) -> list[str]:
        """What deserves a look in the study's files."""
        return self._remarks(lambda call: call.warnings)

    def _remarks(self, of_call: Callable[[Call], list[str]]) -> list[str]:
        """Give each remark once. One that holds for only some webs of its file names them."""
        webs_with: dict[str, dict[object, None]] = defaultdict(dict)
        webs_in: dict[object, set[object]] = defaultdict(set)
        file_of = {}
        for call in (call for point in self.points for call in point.calls):
            file, web = call.chosen_web
            webs_in[file].add(web)
            for remark in of_call(call):
                webs_with[remark][web] = None
                file_of[remark] = file
        return [
            remark
            if len(webs) == len(webs_in[file_of[remark]])
            else f"{', '.join(str(web or 'All') for web in webs)} in {remark}"
            for remark, webs in webs_with.items()
        ]

    @property
    def null_model_column(self) -> str | None:
        """The swept column that sets an observed web beside its null models."""
        aliases = {c.alias for p in self.points for c in p.calls if c.step == "null_model"} - {""}
        for name in ("model", "null_model.model", *(f"{alias}.model" for alias in sorted(aliases))):
            models = {point.values.get(name) for point in self.points}
            if "observed" in models and len(models) > 1:
                return name
        return None

    def chain(self, point: Point, stage: str) -> str:
        """Hash all that decides what a stage writes for any one replicate of a point."""
        calls = point.through(stage)
        tables = [call.tables for call in calls if call.stage == stage]
        identities = [call.identity for call in calls]
        return digest([code_hash(), self.seed, self.paired, identities, tables])


@dataclass(frozen=True)
class Config:
    """A whole study file."""

    studies: dict[str, Study]
    papers: list[str]
    shard_seconds: float
    figures: dict[str, "Figures"]  # by study
    plugin_files: dict[str, list[str]]  # for each plug-in, all the files of its code


@cache
def versions() -> dict[str, str]:
    """Give the versions of the packages that can affect a number."""
    packages = {name: _JOBS_HAVE.get(name) or version(name) for name in NUMERICAL_PACKAGES}
    return {"trophos": __version__} | packages


def plan_for_versions(pins: dict[str, str]) -> None:
    """Take the versions of the environment that jobs will run in for this process's own."""
    _JOBS_HAVE.update(pins)
    versions.cache_clear()
    code_hash.cache_clear()


@cache
def code_hash(drawing: bool = False) -> str:
    """Hash the code that computes tables, or else the code that draws them."""
    files = {}
    for path in source_files():
        name = path.relative_to(PACKAGE)
        if name.parts[0] not in NO_RESULTS and (name.parts[0] in DRAWING) == drawing:
            files[name.as_posix()] = file_digest(path)
    return digest([files, versions()])
