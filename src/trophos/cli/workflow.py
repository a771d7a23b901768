"""What the Snakefile needs: the plans, and the files, inputs and resources of each rule."""

import atexit
import gc
import json
import math
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

from snakemake.io import ancient

from trophos.base import limits
from trophos.base.errors import InputError, counted, listing, printable
from trophos.base.files import digest
from trophos.cli.jobs.server import LAUNCH
from trophos.report.figures.kinds.choice import KINDS, Figures, listing_in
from trophos.results.tables import METHODS, REFERENCES, load
from trophos.study.model import Study, code_hash
from trophos.study.running.plan import Plan, Store

MOST_CAUTIONS = 6  # for each study; the report has the rest
MOST_FILES = 5  # whose reading is told in full
MOST_WARNINGS = MOST_CASES = 20
MOST_KEPT_UNSAID = 10_000  # replicates whose tables a figure of one may keep without a word
BASE_MEMORY = 1000  # MB
BASE_MINUTES = 10  # covers start-up and, on a new kind of node, compilation
MOST_AGGREGATE_MEMORY = 2000  # MB, which is enough at any size
NUMBER_MB = 8e-6
MATRIX_COPIES, METRIC_COPIES = 10, 4  # that a job may hold at once
TIME_MARGIN = 5  # times the guess
LINE_SECONDS = 2e-5  # to write a replicate's rows, or a species' rows of one kept table


@dataclass(frozen=True)
class Run:
    """One run of the workflow. In a job on a cluster, `plans` is empty and plans come from disk."""

    store: Store
    python: str
    plans: dict[str, Plan] = field(default_factory=dict)
    papers: list[str] = field(default_factory=list)
    by_name: dict[str, Plan] = field(default_factory=dict)
    figures: dict[str, Figures] = field(default_factory=dict)
    calm: TextIO | None = None  # where a calm run speaks; it then closes the run itself

    def plan(self, wildcards: Any) -> Plan:
        if wildcards.plan not in self.by_name:
            self.by_name[wildcards.plan] = self.store.load(wildcards.plan)
        return self.by_name[wildcards.plan]

    def job(self, name: str) -> list[str]:
        """Give the command that runs one of the `JOBS`."""
        return [self.python, "-P", str(LAUNCH), name]

    def say(self, text: str) -> None:
        print(text, file=self.calm or sys.stderr)

    def say_reading(self, study: Study) -> None:
        """Say how a study's files were read. Of many files, give only the warnings."""
        files = {c.parameters[name] for p in study.points for c in p.calls for name in c.files}
        webs = {c.chosen_web for p in study.points for c in p.calls if c.step == "file"}
        lines = [*study.notes, *study.warnings] if files else []
        if max(len(files), len(webs)) > MOST_FILES:
            read = f"{len(webs):,} webs" if len(webs) > len(files) else f"{len(files):,} files"
            lines = [f"Read {read}; the report says how."]
            lines += study.warnings[:MOST_WARNINGS]
            if more := len(study.warnings[MOST_WARNINGS:]):
                lines.append(f"The report has {counted(more, 'more warning')}.")
        for file in study.case_files:
            lines.append(
                f"{Path(file).name}: Read the cases {listing(list(study.cases), MOST_CASES)}."
            )
        for line in lines:
            self.say(printable(f"  {line}"))

    def say_cost_of_figures(self, study: Study) -> None:
        count = study.replicates * len(study.points)
        if count <= MOST_KEPT_UNSAID:
            return
        for chosen in self.figures[study.name].chosen:
            if KINDS[chosen.kind].of_one_replicate:
                self.say(
                    f"  For the figure {chosen.name}, all {count:,} replicates keep their "
                    f"{chosen.table or 'webs'}. A small study of its own would spare the disk."
                )

    def say_cautions(self, study: str) -> None:
        from trophos.results.cautions import worded_cautions, worded_failures

        with suppress(InputError):  # tables that cannot be read have nothing to add here
            results = load(self.store.root / study)
            cautions = worded_cautions(results.provenance, MOST_CAUTIONS)
            cautions += listing_in(results.folder / "figures").get("cautions", [])
            for line in (*worded_failures(results), *cautions):
                self.say(printable(f"Take care with {study}. {line}"))

    @property
    def is_finished(self) -> bool:
        return all(Path(file).exists() for file in (self.report, *self.stamps))

    def on_success(self) -> None:
        if not self.calm:
            self.say_ending()
        _leave_quickly()

    def say_ending(self) -> None:
        """Close a run, which may have been asked for only part of the work."""
        for study, plan in self.plans.items():
            if self.store.stamp(study, plan.name).exists():
                self.say_cautions(study)
        if self.is_finished:
            for study, figures in self.figures.items():
                if names := [chosen.name for chosen in figures.chosen]:
                    self.say(
                        f"Drawn in {self.store.root / study / 'figures'}: {listing(names, 20)}."
                    )
            if self.calm:
                study = next(iter(self.plans)) if len(self.plans) == 1 else "STUDY"
                self.say(f"Tables, figures and {METHODS} are in {self.store.root / study}.")
            self.say(f"Done. The report is {Path(self.report).absolute()}")
        else:
            self.say("Done with what was asked for. A whole run will bring the report up to date.")

    # Files

    @property
    def study_pattern(self) -> str:
        return "|".join(map(re.escape, self.plans)) or "[^/]+"

    def shard_file(self, stage: str) -> str:
        return str(self.store.shard_file("{plan}", stage + "-{shard}"))

    @property
    def download_file(self) -> str:
        return str(self.store.downloads / "{file}")

    @property
    def stamp_file(self) -> str:
        return str(self.store.stamp("{study}", "{plan}"))

    @property
    def table_file(self) -> str:
        return str(self.store.root / "{study}" / "{table}.parquet")

    @property
    def figure_folder(self) -> str:
        return str(self.store.root / "{study}" / "figures")

    @property
    def methods_files(self) -> list[str]:
        return [str(self.store.root / "{study}" / name) for name in (METHODS, REFERENCES)]

    def chosen_figures(self, wildcards: Any) -> str:
        return self.figures[wildcards.study].identity

    @property
    def all_figures(self) -> list[str]:
        return [str(self.store.root / study / "figures") for study in self.plans]

    @property
    def report(self) -> str:
        return str(self.store.root / "report.html")

    @property
    def report_contents(self) -> str:
        return json.dumps({"studies": list(self.plans), "papers": self.papers})

    @property
    def report_stamp(self) -> str:
        plans = self.plans.values()
        figures = self.figures.values()
        contents = [[plan.name for plan in plans], self.papers, self.drawing_code]
        contents.append([chosen.identity for chosen in figures])
        return str(self.store.work / f"report-{digest(contents)[:16]}")

    @property
    def stamps(self) -> list[str]:
        """Asked for by name, since Snakemake remakes no missing input of an output that exists."""
        tables = [str(self.store.stamp(study, plan.name)) for study, plan in self.plans.items()]
        texts = [
            self.store.root / study / name for study in self.plans for name in (METHODS, REFERENCES)
        ]
        return [*tables, *self.all_figures, *map(str, texts), self.report_stamp]

    @property
    def drawing_code(self) -> str:
        return code_hash(drawing=True)

    # Inputs. Names carry the content's hash, so times mean nothing: hence `ancient`.

    def shard_inputs(self, stage: str) -> Callable[[Any], list[Any]]:
        def inputs(wildcards: Any) -> list[Any]:
            plan = self.plan(wildcards)
            shard = f"{stage}-{wildcards.shard}"
            files = [self.store.shard_file(plan.name, source) for source in plan.sources(shard)]
            downloads = {call.download for call, _ in plan.calls(shard) if call.download}
            files += [self.store.downloads / name for name in sorted(downloads)]
            return [ancient(str(file)) for file in files]

        return inputs

    def study_shards(self, wildcards: Any) -> list[Any]:
        plan = self.plan(wildcards)
        return [ancient(str(self.store.shard_file(plan.name, shard))) for shard in plan.shards]

    def current_stamp(self, wildcards: Any) -> str:
        return str(self.store.stamp(wildcards.study, self.plans[wildcards.study].name))

    # Resources. Costs are guesses, so time has a wide margin, and a retry doubles both.

    def shard_message(self, stage: str) -> Callable[[Any], str]:
        def message(wildcards: Any) -> str:
            plan = self.plan(wildcards)
            count = plan.replicates(f"{stage}-{wildcards.shard}")
            return f"{plan.study.name}: {stage} {counted(count, 'replicate')}"

        return message

    def shard_memory(self, stage: str) -> Callable[[Any, int], int]:
        def memory(wildcards: Any, attempt: int) -> int:
            calls = self.plan(wildcards).calls(f"{stage}-{wildcards.shard}")
            size = min(max(call.size for call, _ in calls), limits.DENSE_SPECIES)
            return _for_attempt(BASE_MEMORY + MATRIX_COPIES * NUMBER_MB * size**2, attempt)

        return memory

    def shard_minutes(self, stage: str) -> Callable[[Any, int], int]:
        def minutes(wildcards: Any, attempt: int) -> int:
            calls = self.plan(wildcards).calls(f"{stage}-{wildcards.shard}")
            seconds = sum(call.seconds * count for call, count in calls)
            return _for_attempt(BASE_MINUTES + TIME_MARGIN * seconds / 60, attempt)

        return minutes

    def aggregate_memory(self, wildcards: Any, attempt: int) -> int:
        """Exact quantiles need one metric of one point, and statistics a few copies of it."""
        replicates = self.plan(wildcards).study.replicates
        needed = BASE_MEMORY + METRIC_COPIES * NUMBER_MB * replicates
        return _for_attempt(min(needed, MOST_AGGREGATE_MEMORY), attempt)

    def aggregate_minutes(self, wildcards: Any, attempt: int) -> int:
        study = self.plan(wildcards).study
        lines = sum(1 + len(study.keep) * point.calls[-1].size for point in study.points)
        return _for_attempt(BASE_MINUTES + LINE_SECONDS * lines * study.replicates / 60, attempt)


def _for_attempt(amount: float, attempt: int) -> int:
    return int(math.ceil(amount) * 2 ** (attempt - 1))


def _leave_quickly() -> None:
    """Spare the second that Snakemake's idle timers would wait, and a last sweep over its heap."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            owner = getattr(thread.function, "__module__", None) or ""
            if owner.startswith("snakemake.scheduling"):
                thread.cancel()
    atexit.register(gc.freeze)
