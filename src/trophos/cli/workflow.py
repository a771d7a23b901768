"""What the Snakefile needs: the plans, and the files, inputs and resources of each rule."""

import json
import math
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient
from snakemake.settings.types import DeploymentMethod

from trophos.base.errors import InputError, counted
from trophos.base.files import digest
from trophos.cli.lock import claim_folder
from trophos.study.model import Config, code_hash
from trophos.study.running.plan import Plan, Store

BASE_MEMORY = 1000  # MB
BASE_MINUTES = 10  # covers start-up and, on a new kind of node, compilation


@dataclass(frozen=True)
class Run:
    """One run of the workflow. In a job on a cluster, `plans` is empty and plans come from disk."""

    store: Store
    home: Path  # the folder of the Snakefile
    python: str
    plans: dict[str, Plan] = field(default_factory=dict)
    papers: list[str] = field(default_factory=list)
    by_name: dict[str, Plan] = field(default_factory=dict)

    def plan(self, wildcards: Any) -> Plan:
        if wildcards.plan not in self.by_name:
            self.by_name[wildcards.plan] = self.store.load(wildcards.plan)
        return self.by_name[wildcards.plan]

    def script(self, name: str) -> list[str]:
        return [self.python, "-P", str(self.home / "scripts" / f"{name}.py")]

    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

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
    def all_figures(self) -> list[str]:
        return [str(self.store.root / study / "figures") for study in self.plans]

    @property
    def report(self) -> str:
        return str(self.store.root / "report.html")

    @property
    def report_location(self) -> Path:
        return Path(self.report).absolute()

    @property
    def report_contents(self) -> str:
        return json.dumps({"studies": list(self.plans), "papers": self.papers})

    @property
    def report_stamp(self) -> str:
        contents = [[plan.name for plan in self.plans.values()], self.papers, self.drawing_code]
        return str(self.store.work / f"report-{digest(contents)[:16]}")

    @property
    def stamps(self) -> list[str]:
        """Asked for by name, since Snakemake remakes no missing input of an output that exists."""
        tables = [str(self.store.stamp(study, plan.name)) for study, plan in self.plans.items()]
        return [*tables, *self.all_figures, self.report_stamp]

    @property
    def drawing_code(self) -> str:
        return code_hash(drawing=True)

    # Inputs. Names carry the content's hash, so times mean nothing: hence `ancient`.

    def shard_inputs(self, stage: str) -> Callable[[Any], list[Any]]:
        def inputs(wildcards: Any) -> list[Any]:
            plan, shard = self.plan(wildcards), f"{stage}-{wildcards.shard}"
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
            count = sum(p.stop - p.start for p in plan.shards[f"{stage}-{wildcards.shard}"])
            return f"{plan.study.name}: {stage} {counted(count, 'replicate')}"

        return message

    def shard_memory(self, stage: str) -> Callable[[Any, int], int]:
        def memory(wildcards: Any, attempt: int) -> int:
            calls = self.plan(wildcards).calls(f"{stage}-{wildcards.shard}")
            size = min(max(call.size for call, _ in calls), 5000)
            return math.ceil(BASE_MEMORY + 10 * 8e-6 * size**2) * 2 ** (attempt - 1)

        return memory

    def shard_minutes(self, stage: str) -> Callable[[Any, int], int]:
        def minutes(wildcards: Any, attempt: int) -> int:
            calls = self.plan(wildcards).calls(f"{stage}-{wildcards.shard}")
            seconds = sum(call.seconds * count for call, count in calls)
            return math.ceil(BASE_MINUTES + 5 * seconds / 60) * 2 ** (attempt - 1)

        return minutes

    def aggregate_memory(self, wildcards: Any, attempt: int) -> int:
        """Exact quantiles need one sweep point's metrics at a time."""
        study = self.plan(wildcards).study
        metrics = 8 + 10 * max(len(point.calls) for point in study.points)
        return math.ceil(BASE_MEMORY + 8e-6 * metrics * study.replicates) * 2 ** (attempt - 1)

    def aggregate_minutes(self, wildcards: Any, attempt: int) -> int:
        study = self.plan(wildcards).study
        rows = sum(10 + len(study.keep) * 10 * point.calls[-1].size for point in study.points)
        return math.ceil(BASE_MINUTES + 2e-6 * rows * study.replicates / 60) * 2 ** (attempt - 1)


def prepare(workflow: Any, config: dict[str, Any]) -> Run:
    """Validate the study file and plan each study, unless this process is itself a job."""
    is_module = not workflow.modifier.is_main_snakefile()
    settings = dict(config) if is_module else dict(workflow.config_settings.config)
    conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    store = Store(Path(settings.pop("results", "results")))
    home = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve()
    run = Run(store, home, "python" if conda else sys.executable)
    if not workflow.is_main_process:
        return run
    try:
        if is_module and getattr(workflow.modifier.path_modifier, "prefix", None):
            raise InputError("a module's `prefix` is not supported; set `results` in its config")
        validated = _config(workflow, settings, home, is_module)
        if not is_module and not workflow.output_settings.dryrun:
            claim_folder(Path.cwd(), store.root)
        _plan(run, validated, workflow)
    except InputError as error:
        # Snakemake would wrap a WorkflowError in lines that look like a crash.
        raise (WorkflowError if is_module else SystemExit)(f"error: {error}") from None
    except OSError as error:
        raise WorkflowError(
            f"cannot write {error.filename or store.work} ({error.strerror}). Earlier results are "
            "safe. Free some space, or run in a folder that you can write to"
        ) from None
    return run


def _config(workflow: Any, settings: dict[str, Any], home: Path, is_module: bool) -> Config:
    """Read the file ourselves: Snakemake's copy is YAML 1.1, and has lost its line numbers."""
    from trophos.study.reading.config import read_config, validate_config
    from trophos.study.reading.source import located

    if is_module and "study_file" not in settings:
        return validate_config(located(settings, "the module's config"), Path("config"), {})
    files = [settings.pop("study_file")] if is_module else workflow.overwrite_configfiles
    if len(files) > 1:
        raise InputError("--configfile takes one study file; put all the studies in it")
    return read_config(Path(files[0]) if files else home / "config" / "config.yaml", settings)


def _plan(run: Run, config: Config, workflow: Any) -> None:
    from trophos.study.running.planner import Planner

    fresh = bool(workflow.dag_settings and workflow.dag_settings.forceall)
    cores = workflow.resource_settings.cores if workflow.resource_settings.nodes is None else 1
    cores = cores if isinstance(cores, int) and cores < 2**16 else 1
    planner = Planner(run.store, config.shard_seconds, cores, fresh)
    run.papers.extend(config.papers)
    for name, study in config.studies.items():
        plan = planner.plan(study)
        run.plans[name] = run.by_name[plan.name] = plan
        if not workflow.output_settings.dryrun:
            run.store.save(plan)
        work = counted(study.replicates * len(study.points), "replicate")
        work += f" over {len(study.points):,} sweep points" * (len(study.points) > 1)
        done = run.store.stamp(name, plan.name).exists() and not fresh
        jobs = f"{counted(len(plan.shards) + 2, 'job')} to run"
        run.say(f"{name}: {work}, {'up to date' if done else jobs}")
        if not done and any(call.files for point in study.points for call in point.calls):
            for note in study.notes:
                run.say(f"  {note}")
