"""Cite works by author and year, and list those that were cited."""

import re
import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

OTHERS = "others"
KEY = r"@([a-z]+\d{4}[a-z]?)\b"
BRACKETS = r"\[(@[^\]]+)\]"
ENTRY_TYPES = {"journal": "article", "booktitle": "incollection", "publisher": "book"}
BIBTEX_FIELDS = (*ENTRY_TYPES, "howpublished", "volume", "pages", "year", "doi")
Work = dict[str, Any]


@cache
def works() -> dict[str, Work]:
    return tomllib.loads(Path(__file__).with_name("works.toml").read_text(encoding="utf-8"))


def short_authors(work: Work) -> str:
    families = [author.partition(",")[0] for author in work["authors"]]
    return " and ".join(families) if len(families) <= 2 else f"{families[0]} et al."


@dataclass(frozen=True)
class Citations:
    """The works that one text has cited so far."""

    used: dict[str, Work] = field(default_factory=dict)

    def resolve(self, text: str) -> str:
        """Turn `[@key]` into "(Author 2000)", and `@key` into "Author (2000)"."""
        text = re.sub(BRACKETS, lambda found: f"({self._named(found[1], '{} {}')})", text)
        return self._named(text, "{} ({})")

    def _named(self, text: str, form: str) -> str:
        def name(found: re.Match[str]) -> str:
            if found[1] not in works():  # a plug-in's own
                return found[0]
            work = self.used[found[1]] = works()[found[1]]
            return form.format(short_authors(work), work["year"])

        return re.sub(KEY, name, text)

    def reference_list(self) -> list[str]:
        return sorted(map(_reference, self.used.values()), key=str.casefold)

    def bibtex(self) -> list[str]:
        return [bibtex_entry(key, work) for key, work in sorted(self.used.items())]


def _reference(work: Work) -> str:
    authors = ", ".join(work["authors"]).replace(f", {OTHERS}", " et al.")
    place = ", ".join(work[name] for name in (*ENTRY_TYPES, "howpublished") if name in work)
    numbers = ":".join(work[name].replace("-", "–") for name in ("volume", "pages") if name in work)
    title = work["title"]
    if title[-1] not in ".?!":
        title += "."
    doi = f" doi:{work['doi']}" if "doi" in work else ""
    return f"{authors} ({work['year']}). {title} {f'{place} {numbers}'.strip()}.{doi}"


def bibtex_entry(key: str, work: Work) -> str:
    """A title gets a second pair of braces, which keeps its capitals."""
    kind = next((kind for name, kind in ENTRY_TYPES.items() if name in work), "misc")
    fields = {"author": " and ".join(work["authors"]), "title": f"{{{work['title']}}}"}
    fields |= {name: str(work[name]) for name in BIBTEX_FIELDS if name in work}
    if "pages" in fields:
        fields["pages"] = fields["pages"].replace("-", "--")
    lines = [
        f"  {name} = {{{text if name == 'doi' else _escaped(text)}}}"
        for name, text in fields.items()
    ]
    return f"@{kind}{{{key},\n" + ",\n".join(lines) + "\n}"


def _escaped(text: str) -> str:
    return re.sub(r"([&%#_$])", r"\\\1", text)
