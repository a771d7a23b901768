"""The commands and their options. Each imports what it needs, so that all start quickly."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from trophos.base.version import __version__
from trophos.cli import sharing

app = typer.Typer(
    help=f"Trophos {__version__}: which food webs can coexist, and how do they come to be?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
Results = Annotated[Path, Option(help="The folder of results.")]


@app.command()
def check(
    files: Annotated[
        list[str],
        Argument(
            metavar="FILE...",
            help="A file, catalog:NAME or catalog:NAME:VERSION. Several give a row for each.",
        ),
    ],
    first: Annotated[
        Literal["resource", "consumer"] | None,
        Option(help="The role of the first column, of matrix rows, or of an edge's source."),
    ] = None,
    sheet: Annotated[str | None, Option(help="A workbook's sheet, by name or number.")] = None,
    columns: Annotated[
        str | None, Option(metavar="RESOURCE,CONSUMER", help="Two columns, by name or number.")
    ] = None,
    species_table: Annotated[
        Path | None,
        Option(help="A table of names, masses, parasite flags and species without links."),
    ] = None,
    web: Annotated[
        str | None, Option(metavar="NAME", help="One of several webs in a file, or `all`.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="That of text which is not Unicode, as in cp1251.")
    ] = None,
    merge: Annotated[bool, Option("--merge", help="Merge trophic species first.")] = False,
    nutrients: Annotated[
        Literal["own", "shared"], Option(help="A nutrient for each basal species, or one for all.")
    ] = "own",
    symmetric: Annotated[
        float | None,
        Option(
            min=0, max=1, help="Share of concomitant links made two-way: 0, or 0.2 in the catalog."
        ),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON, for programs.")] = False,
    plot: Annotated[Path | None, Option(help="Draw the web to a .png, .pdf or .svg file.")] = None,
) -> None:
    """Say whether a web can coexist, why not, and what would mend it."""
    from trophos.cli.check.command import check_webs
    from trophos.cli.check.inspection import Inspection

    chosen = None if columns is None else [name.strip() for name in columns.split(",")]
    asked = Inspection(
        first, sheet, chosen, species_table, web, encoding, merge, nutrients, symmetric
    )
    raise typer.Exit(check_webs(files, asked, as_json, plot))


@app.command()
def init(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Start a folder of studies, with a tour in config/config.yaml."""
    from trophos.cli import project

    project.init(folder)
    print(f"Wrote {folder / project.CONFIG}. Edit it, then in {folder}: trophos run")


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def run(context: typer.Context) -> None:
    """Run a study file, as in `trophos run study.yaml`; by default config/config.yaml.

    --cores N     use that many cores; by default all
    --paper NAME  reproduce one paper alone
    --verbose     show Snakemake's own output
    -n            only say what would be done
    -h            list Snakemake's other flags, which work too
    """
    from trophos.cli.run import words

    words.run(context.args)


for command in (sharing.export, sharing.archive, sharing.verify):
    app.command()(command)


@app.command()
def steps(
    words: Annotated[
        list[str] | None,
        Argument(metavar="[NAME | WORD...]", help="A step to describe, or words to look for."),
    ] = None,
) -> None:
    """List the steps that a study can name, by the question that they answer."""
    from trophos.study.questions import answer

    print(answer(words or []))


@app.command()
def webs() -> None:
    """List the published webs in the catalog."""
    from trophos.readers.published.catalog import CATALOG

    print(f"{'name':14}{'taxa':>5}  {'versions':19}source")
    for name, entry in CATALOG.items():
        print(f"{name:14}{entry.richness:5}  {', '.join(entry.versions):19}{entry.citation}")
    print("\nUse one as `trophos check catalog:ythan:par`. Taxa are those of the `free` version.")


@app.command()
def replay(
    study: str,
    replicate: Annotated[int, Option(min=0, max=2**62, help="Its number, from 0.")] = 0,
    point: Annotated[int, Option(min=0, help="The sweep point, from 0, in the tables' order.")] = 0,
    configfile: Annotated[Path | None, Option(help="Take the study from this file.")] = None,
    plan: Annotated[
        str | None, Option(help="Take it from this plan, which a job's log names.")
    ] = None,
    results: Results = Path("results"),
) -> None:
    """Rerun one replicate of a study, and print its row as JSON."""
    from trophos.cli import project

    print(json.dumps(project.replay(study, replicate, point, results, plan, configfile), indent=1))


@app.command()
def clean(
    configfile: Annotated[
        list[Path] | None, Option(help="Also keep what this file's studies need; may be repeated.")
    ] = None,
    delete: Annotated[bool, Option("--delete", help="Delete them; else only count.")] = False,
    results: Results = Path("results"),
) -> None:
    """Find the shards that no study uses any more."""
    from trophos.cli import project

    default = [project.CONFIG] if project.CONFIG.exists() else []
    print(project.clean([*default, *(configfile or [])], results, delete))
