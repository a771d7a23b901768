"""A community of the R package cheddar (Hudson et al. 2013), as a folder of CSV files."""

from functools import partial
from pathlib import Path

from trophos.base.errors import InputError
from trophos.readers.choice import Parts, Webs, only
from trophos.readers.draft import NotAWeb
from trophos.readers.files.content import read_bytes
from trophos.readers.sheets.opening import grids
from trophos.readers.species.table import add_species_table, species_grid
from trophos.readers.tables import table_webs

LINKS = "trophic.links.csv"
NODES = "nodes.csv"
COLLECTION = "communities"  # the folder in which a collection keeps a folder for each


def folder_webs(folder: Path, encoding: str | None) -> Webs:
    """Hold a community's web, or those of a collection."""
    if (folder / LINKS).is_file():
        return _community(folder, encoding)
    members = sorted(member for member in folder.glob(f"{COLLECTION}/[!.]*") if member.is_dir())
    if not any((member / LINKS).is_file() for member in members):
        raise InputError(f"{folder}: a folder must hold cheddar's {LINKS}; name a file")
    readers = {member.name: partial(_community, member, encoding) for member in members}
    return Parts.tried(readers).together(str(folder), "the folders of its communities")


def refuse_unlinked(source: str) -> Webs:
    """Cheddar allows a community that only lists its species."""
    raise NotAWeb(f"{source}: this cheddar community has no trophic links; choose one that has")


def _community(folder: Path, encoding: str | None) -> Webs:
    links, nodes = folder / LINKS, folder / NODES
    if not links.is_file():
        return refuse_unlinked(str(folder))
    draft = table_webs(grids(str(links), read_bytes(links), encoding=encoding)[0]).draft()
    if nodes.is_file():
        add_species_table(draft, species_grid(nodes, encoding))
    draft.form = "a cheddar community"
    return only(draft)
