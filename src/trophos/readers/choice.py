"""The webs that a file holds, and the choice of one."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial

from trophos.base.errors import InputError, listing, near_names
from trophos.readers.draft import Draft, NotAWeb
from trophos.readers.sheets import cells

EVERY_WEB = "all"
MOST_LISTED = 300  # GATEWAy has 290

WebName = str | int | float
Loader = Callable[[], Draft]  # gives a fresh draft each time


@dataclass(frozen=True)
class Webs:
    source: str
    named: Mapping[str, Loader] = field(default_factory=dict)
    told_apart_by: str = ""  # such as "its column 'site'"
    unasked: Loader | None = None  # what to read if none is chosen
    aliases: Mapping[str, str] = field(default_factory=dict)  # other ways to write a name
    plea: str = ""  # how to choose, where `--web` is not the usual way

    def draft(self, name: WebName | None = None) -> Draft:
        """Read the web of some name, or the only one."""
        if name is None:
            return self._only()()
        if not isinstance(name, str):
            self._refuse_twin_numbers(name)
        found = self._match(cells.text_of(name))
        draft = self.named[found]()
        if len(self.named) > 1:
            draft.picked_by = draft.picked_by or {}
            draft.notes.insert(0, f"Took the web {found!r}, of {len(self.named):,}.")
        return draft

    def names(self) -> list[str]:
        if not self.named:
            raise InputError(f"{self.source}: it holds one web, which has no name; leave `web` out")
        return list(self.named)

    def changed(self, change: Callable[[Draft], object]) -> "Webs":
        """Have something done to each draft, once it is read."""

        def load(loader: Loader) -> Draft:
            draft = loader()
            change(draft)
            return draft

        named = {name: partial(load, loader) for name, loader in self.named.items()}
        unasked = partial(load, self.unasked) if self.unasked else None
        return replace(self, named=named, unasked=unasked)

    def noting(self, note: str) -> "Webs":
        return self.changed(lambda draft: draft.notes.append(note))

    def _only(self) -> Loader:
        if self.unasked:
            return self.unasked
        if len(self.named) == 1:
            return next(iter(self.named.values()))
        plea = self.plea or (
            f"it holds {len(self.named):,} webs, told apart by {self.told_apart_by}; choose one "
            f"with `--web` (`web` in a study): {self._listed()}"
        )
        raise InputError(f"{self.source}: {plea}")

    def _refuse_twin_numbers(self, number: float) -> None:
        """YAML reads 1.10 as 1.1, and 007 as 7."""
        twins = [repr(name) for name in self.named if _folded(name) == number]
        if len(twins) > 1:
            raise InputError(
                f"{self.source}: the number {number} could mean the web {' or '.join(twins)}; "
                "write the name in quotes"
            )

    def _match(self, wanted: str) -> str:
        """Take a name as it is written, or else whatever its capitals, if that leaves only one."""
        if wanted in self.names():
            return wanted
        spellings = [*((name, name) for name in self.named), *self.aliases.items()]
        found = {name for spelling, name in spellings if _folded(spelling) == _folded(wanted)}
        if len(found) == 1:
            return found.pop()
        near = near_names(wanted, self.named, 1)
        hint = f" Did you mean {near[0]!r}?" if near else ""
        if wanted == EVERY_WEB:
            hint = " For a point for each, write `sweep: {web: all}`."
        raise InputError(
            f"{self.source}: it has no web {wanted[:80]!r}.{hint} Choose from {self._listed()}"
        )

    def _listed(self) -> str:
        return listing([repr(name) for name in self.named], MOST_LISTED)


def only(draft: Draft) -> Webs:
    """Hold a web that has no name."""
    return Webs(draft.source, unasked=partial(deepcopy, draft))


@dataclass(frozen=True)
class Parts:
    """What came of reading each sheet of a workbook, or each object of an R file."""

    outcomes: dict[str, Webs | InputError]

    @classmethod
    def tried(cls, readers: Mapping[str, Callable[[], Webs]]) -> "Parts":
        outcomes: dict[str, Webs | InputError] = {}
        for name, reader in readers.items():
            try:
                outcomes[name] = reader()
            except InputError as error:
                outcomes[name] = error
        return cls(outcomes)

    @property
    def sound(self) -> dict[str, Webs]:
        return {name: found for name, found in self.outcomes.items() if isinstance(found, Webs)}

    def together(self, source: str, told_apart_by: str) -> Webs:
        """Hold all their webs. One with a fault stays listed, and is refused when it is chosen."""
        named: dict[str, Loader] = {}
        others = []
        for name, found in self.outcomes.items():
            if isinstance(found, NotAWeb):
                others.append(name)
            elif isinstance(found, InputError):
                named[name] = partial(_refused, found)
            elif found.unasked or len(found.named) == 1:
                named[name] = found.draft
            else:
                named |= {f"{name}${inner}": partial(found.draft, inner) for inner in found.named}
        webs = Webs(source, named, told_apart_by)
        return webs.noting(f"Passed over, as no web: {listing(others)}.") if others else webs


def _refused(error: InputError) -> Draft:
    raise error


def _folded(name: str) -> str | float:
    number = cells.number(name) if "," not in name else None
    return name.casefold().replace(" ", "") if number is None else number
