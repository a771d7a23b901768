"""What Snakemake was asked to do.

It parses the Snakefile before it hands the workflow its targets and rerun flags, and it never says
which command it is serving. Plans depend on both, so they are read from the frames that called us.
"""

import inspect
import os
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.api import DAGApi
from snakemake.settings.types import DAGSettings

from trophos.base.errors import InputError
from trophos.steps.definition import STAGES
from trophos.study.model import Study
from trophos.study.running.plan import Plan, Store, stage_of
from trophos.study.running.planner import TABLES

ONLY_READING = (
    *("dryrun", "summary", "detailed_summary", "dag", "rulegraph", "filegraph", "d3dag", "lint"),
    *("list_rules", "list_target_rules", "list_changes", "list_input_changes", "list_untracked"),
    *("list_params_changes", "list_conda_envs", "print_compilation", "containerize", "archive"),
    "generate_unit_tests",
)


@dataclass(frozen=True)
class Invocation:
    flags: dict[str, Any]  # the command line with its profiles; little under Snakemake's Python API
    dag: DAGSettings
    rule_names: dict[str, str]  # ours, by the names that a module gives them

    @property
    def only_reads(self) -> bool:
        wants_report = self.flags.get("report") or self.flags.get("reporter")
        if wants_report and not self.flags.get("report_after_run"):
            return True
        return any(self.flags.get(flag) for flag in ONLY_READING)

    @property
    def runs_here(self) -> bool:
        """Whether the command line's jobs run on this computer."""
        return self.flags.get("executor") == "local" and not self.only_reads

    @property
    def stops_at_a_stage(self) -> bool:
        return bool(self._ours({*self.dag.until, *self.dag.omit_from}) & set(STAGES))

    def refuse_unsupported(self, store: Store, is_module: bool) -> None:
        """Refuse what cannot be done as Snakemake documents it. A module leaves --touch be."""
        touches = self.flags.get("touch") or self.flags.get("executor") == "touch"
        if touches and not is_module:
            raise InputError(
                "--touch is refused: Trophos judges results by their content, not by file times, "
                "so touching cannot bring them up to date. Run without it; finished work is reused"
            )
        if self.flags.get("delete_all_output"):
            raise InputError(
                "--delete-all-output is refused: it would miss the tables and the reused shards, "
                f"which are no rule's output. Delete the folder {store.root} to start afresh, or "
                "use --forceall to compute everything again"
            )
        for path in self._forced_files:
            if path.suffix == ".zip" and path.is_relative_to(store.work.absolute()):
                raise InputError(
                    f"one shard ({path.name}) cannot be forced alone, since its table would mix "
                    f"old rows with new ones; force its rule, as in -R {stage_of(path.name)}"
                )

    def forced(self, study: Study, store: Store) -> set[str]:
        """Name the stages that must be computed again, and `TABLES` if those must be written."""
        if self.dag.forceall:
            return {*STAGES, TABLES}
        rules = self._ours(self.dag.forcerun)
        found = rules & set(STAGES)
        calls = (call for point in study.points for call in point.calls)
        if "retrieve" in rules and any(call.download for call in calls):
            found.add("generate")
        folder = (store.root / study.name).absolute()
        tables = [p for p in self._forced_files if p.suffix == ".parquet" and p.parent == folder]
        return found | {TABLES} if tables or rules & {"aggregate", "table"} else found

    def omit_downstream(self, plan: Plan, store: Store) -> None:
        """Extend --omit-from to a stage whose shards are all reused, and so have no job to omit."""
        stages = self._ours(self.dag.omit_from) & set(STAGES)
        files = set()
        for shard, pieces in plan.shards.items():
            points = (plan.study.points[piece.point] for piece in pieces)
            stage = stage_of(shard)
            if stages and any(c.stage in stages for point in points for c in point.through(stage)):
                files.add(str(store.shard_file(plan.name, shard)))
        if any(stages.intersection(point.stages) for point in plan.study.points):
            files.add(str(store.stamp(plan.study.name, plan.name)))
        self.dag.omit_from = frozenset(self.dag.omit_from) | files

    def _ours(self, names: Any) -> set[str]:
        return {self.rule_names[name] for name in names if name in self.rule_names}

    @property
    def _forced_files(self) -> list[Path]:
        names = [*self.dag.forcerun, *(self.dag.targets if self.dag.forcetargets else ())]
        return [Path(os.path.abspath(name)) for name in names]  # noqa: PTH100 - keeps symlinks


def invocation(workflow: Any) -> Invocation:
    flags: dict[str, Any] = {"dryrun": workflow.output_settings.dryrun}
    dag = workflow.dag_settings or DAGSettings()
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if str(frame.f_globals.get("__name__")).startswith("snakemake."):
            if isinstance(caller := frame.f_locals.get("self"), DAGApi):
                dag = caller.dag_settings
            if isinstance(arguments := frame.f_locals.get("args"), Namespace):
                flags = vars(arguments)
    rules = (*STAGES, "retrieve", "aggregate", "table")
    return Invocation(flags, dag, {workflow.modifier.modify_rulename(name): name for name in rules})
