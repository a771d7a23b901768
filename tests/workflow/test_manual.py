"""The README, the tutorial and the examples do what they say."""

import os
import re
import shutil

import pytest

import trophos
from tests.helpers import BIN, ROOT, command, compute, write
from trophos.report.figures.defaults import draw_study
from trophos.report.methods.document import write_methods
from trophos.report.page import write_report
from trophos.study.reading.config import read_config

EXAMPLES = ROOT / "config/examples"
ANSWERS = {
    "what_if_the_top_predator_is_lost": ["pike/contrasts.parquet", "pike/figures/contrasts.png"],
    "which_species_is_the_keystone": ["*/knockout_losses.parquet", "*/figures/knockouts.png"],
    "which_of_my_webs_can_coexist": ["*/comparison.parquet", "*/figures/comparison_niche.png"],
    "which_parameters_matter": ["*/sensitivity.parquet", "*/figures/sensitivity.png"],
    "how_dynamics_prune_a_web": ["*/figures/before_after.png"],
    "how_body_size_helps_species_persist": ["*/figures/metrics.png"],
    "does_warming_offset_enrichment": ["*/figures/heatmap.png"],
    "where_a_food_chain_turns_chaotic": ["*/figures/bifurcation.png"],
    "where_energy_flows_and_who_holds_it_up": ["*/figures/fluxes.png", "*/figures/knockouts.png"],
    "which_motifs_are_in_excess": ["*/comparison.parquet", "*/figures/motifs.png"],
    "where_mays_threshold_lies": ["*/figures/complexity.png"],
    "where_assembly_can_end": ["*/transitions.parquet", "*/figures/assembly_graph.png"],
}
REDUCED = {
    "how_body_size_helps_species_persist": ("replicates: 100", "replicates: 5"),
    "does_warming_offset_enrichment": ("replicates: 30", "replicates: 3"),
    "where_a_food_chain_turns_chaotic": ("steps: 241", "steps: 13"),
    "where_mays_threshold_lies": ("replicates: 20", "replicates: 2"),
}
PAGES = [
    "README.md",
    *(f"docs/{page}.md" for page in ("tutorial", "results", "figures", "publishing")),
]
BLOCK = re.compile(r"(?:`([\w./]+)`:\n\n)?```(\w+)\n(.*?)```", re.S)


@pytest.mark.extended
@pytest.mark.parametrize("page", PAGES)
def test_examples_run(page, tmp_path):
    """A block after "`name`:" is saved as that file. `text` blocks are part of the last output."""
    environment = os.environ | {"PATH": f"{BIN}:{os.defpath}", "MPLBACKEND": "agg"}
    folder, output, ran = tmp_path, "", 0
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            write(folder / name, text)
        elif language == "text":
            assert " ".join(text.split()) in " ".join(output.split())
        elif language == "python":
            output, ran = command("python", "-c", text, cwd=folder).stdout, ran + 1
        elif language == "sh" and not re.search(r"^(make|pip)\b", text, re.M):  # .ci/run does those
            output, ran = (
                command("bash", "-ec", text + "\npwd", cwd=folder, env=environment).stdout,
                ran + 1,
            )
            folder = type(folder)(output.splitlines()[-1])
    assert ran


@pytest.mark.extended
@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_example_studies_run(path, tmp_path):
    """In this process, which spares each job's start-up. The manual's pages run the commands."""
    text = path.read_text(encoding="utf-8")
    if path.stem in REDUCED:
        assert REDUCED[path.stem][0] in text
        text = text.replace(*REDUCED[path.stem])
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    compute(tmp_path, text)
    studies = read_config(tmp_path / "study.yaml").figures
    for study, figures in studies.items():
        draw_study(results := trophos.load(tmp_path / "results" / study), figures)
        write_methods(results)
    write_report(tmp_path / "results/report.html", list(studies), [])
    for name in ANSWERS.get(path.stem, ["*/figures/*.png"]):
        assert any((tmp_path / "results").glob(name)), name


@pytest.mark.conda
@pytest.mark.parametrize("package", ["arrow", "nanoparquet"])
def test_the_r_example_gives_the_summarys_means(tmp_path, package):
    blocks = BLOCK.findall((ROOT / "docs/results.md").read_text(encoding="utf-8"))
    texts = {language: text for _, language, text in blocks}
    compute(tmp_path, texts["yaml"])
    script = write(tmp_path / "example.R", texts["r"].replace("arrow::", f"{package}::"))
    printed = command("Rscript", script, cwd=tmp_path).stdout.splitlines()[-2:]
    means = trophos.load(tmp_path / "results/richness").summary.query("metric == 'richness'")
    assert [float(line.split()[-1]) for line in printed] == pytest.approx(list(means["mean"]))


def test_the_tutorial_shows_the_shipped_example():
    tutorial = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for name in ("lake.csv", "what_if_the_top_predator_is_lost.yaml"):
        assert (EXAMPLES / name).read_text(encoding="utf-8").partition("\n")[2] in tutorial
