"""What happens while the Snakefile is parsed: validate the study file, and plan each study."""

import re
import sys
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.settings.types import DeploymentMethod

from trophos.base.errors import InputError, counted
from trophos.base.files import write_text
from trophos.cli.invocation import Invocation, invocation
from trophos.cli.jobs import server
from trophos.cli.lock import claim_folder
from trophos.cli.project import CONFIG, HOME
from trophos.cli.workflow import Run
from trophos.report.figures.kinds.choice import Figures, listing_in
from trophos.study.model import Config, plan_for_versions
from trophos.study.running.plan import Plan, Store
from trophos.study.running.planner import Planner

JOBS_AFTER_SHARDS = 2  # of each study: its tables and its figures
UNLIMITED_CORES = 2**16  # Snakemake stands a huge number in for no limit


def prepare(workflow: Any, config: dict[str, Any]) -> Run:
    """Validate the study file and plan each study, unless this process is itself a job."""
    watcher = getattr(sys.modules.get("trophos.cli.run.calm"), "watcher", None)
    is_module = not workflow.modifier.is_main_snakefile()
    settings = dict(config) if is_module else dict(workflow.config_settings.config)
    conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
    run = Run(
        Store(Path(settings.pop("results", "results"))),
        "python" if conda else sys.executable,
        calm=watcher and watcher.stream,
    )
    if conda:
        plan_for_versions(_conda_pins(workflow))
    if not workflow.is_main_process:
        return run
    asked = invocation(workflow)
    if asked.runs_here and not workflow.deployment_settings.deployment_method:
        server.start()
    else:
        server.hide()
    try:
        if is_module and getattr(workflow.modifier.path_modifier, "prefix", None):
            raise InputError("a module's `prefix` is not supported; set `results` in its config")
        _plan(run, _config(workflow, settings, is_module), asked, _cores(workflow), is_module)
    except InputError as error:
        # Snakemake would wrap a WorkflowError in lines that look like a crash.
        raise (WorkflowError if is_module else SystemExit)(f"error: {error}") from None
    except OSError as error:
        raise WorkflowError(
            f"cannot write {error.filename or run.store.work} ({error.strerror}). Earlier results "
            "are safe. Free some space, or run in a folder that you can write to"
        ) from None
    if not is_module:  # or each cluster job would parse the study file, perhaps half edited
        workflow.config_settings.configfiles = []
    if watcher:
        watcher.watch(run)
    return run


class _Fallback(str):
    """A default target that Snakemake takes for none, so that any later rule replaces it."""

    def __bool__(self) -> bool:
        return False


def restore_default_target(workflow: Any) -> None:
    """Make `all` the default target again after an `include`, which forgets it.

    In a module, any rule of the importing workflow comes first, wherever it stands.
    """
    if not workflow.default_target and workflow.modifier.avail_rulename("all"):
        workflow.default_target = _Fallback(workflow.modifier.modify_rulename("all"))


def _conda_pins(workflow: Any) -> dict[str, str]:
    """Read the exact versions in the environment that the jobs will run in."""
    with workflow.sourcecache.open(workflow.current_basedir.join("envs/trophos.yaml")) as file:
        return dict(re.findall(r"^\s*- ([\w.-]+)==([\w.]+)", file.read(), re.MULTILINE))


def _config(workflow: Any, settings: dict[str, Any], is_module: bool) -> Config:
    """Read the file ourselves: Snakemake's copy is YAML 1.1, and has lost its line numbers."""
    from trophos.study.reading.config import read_config, validate_config
    from trophos.study.reading.source import located

    if is_module and "study_file" not in settings:
        return validate_config(located(settings, "the module's config"), Path("config"), {})
    files = [settings.pop("study_file")] if is_module else workflow.overwrite_configfiles
    if len(files) > 1:
        raise InputError("--configfile takes one study file; put all the studies in it")
    home = Path(workflow.current_basedir.get_path_or_uri(secret_free=True))
    tour = (home.resolve() if home.is_dir() else HOME) / CONFIG  # the Snakefile may be a URL
    return read_config(Path(files[0]) if files else tour, settings)


def _cores(workflow: Any) -> int:
    """Count the cores that local jobs share. A cluster's jobs share none."""
    resources = workflow.resource_settings
    if resources.nodes is not None or not isinstance(resources.cores, int):
        return 1
    return resources.cores if resources.cores < UNLIMITED_CORES else 1


def _plan(run: Run, config: Config, asked: Invocation, cores: int, is_module: bool) -> None:
    store = run.store
    asked.refuse_unsupported(store, is_module)
    if not is_module and not asked.only_reads:
        claim_folder(Path.cwd(), store.root)
    planner = Planner(store, config.shard_seconds, cores, stage_by_stage=asked.stops_at_a_stage)
    run.papers.extend(config.papers)
    for name, study in config.studies.items():
        plan = planner.plan(study, asked.forced(study, store))
        run.plans[name] = run.by_name[plan.name] = plan
        asked.omit_downstream(plan, store)
        run.figures[name] = config.figures[name]
        current = store.stamp(name, plan.name).exists()
        if not asked.only_reads:
            store.save(plan)
            store.note_origin(study)
            write_text(store.figures_file(name), run.figures[name].text)
            if current:  # or else writing the tables will
                _withdraw_other_figures(store, name, run.figures[name])
        _announce(run, plan, current)


def _announce(run: Run, plan: Plan, current: bool) -> None:
    study = plan.study
    work = counted(study.replicates * len(study.points), "replicate")
    if len(study.points) > 1:
        work += f" over {len(study.points):,} sweep points"
    jobs = counted(len(plan.shards) + JOBS_AFTER_SHARDS, "job")
    run.say(f"{study.name}: {work}, " + ("up to date" if current else f"{jobs} to run"))
    for line in study.advice:
        run.say(f"Take care with {study.name}. {line}")
    if not current:
        run.say_reading(study)
        run.say_cost_of_figures(study)
    elif not run.calm:  # Snakemake may find nothing to do, and then skips the closing lines
        run.say_cautions(study.name)


def _withdraw_other_figures(store: Store, study: str, figures: Figures) -> None:
    """Remove what was drawn to other wishes, whatever Snakemake remembers of it."""
    from trophos.study.running.cleanup import withdraw_drawn

    if listing_in(store.root / study / "figures").get("identity") != figures.identity:
        withdraw_drawn(store, study)
