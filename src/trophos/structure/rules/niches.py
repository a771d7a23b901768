"""The assembly rules of Haerter et al. 2016: the non-overlapping pairing and what it leaves out."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from trophos.base.errors import InputError, unknown
from trophos.base.kernels.compiled import kernel
from trophos.base.types import Bools, Floats, Ints, Nutrients
from trophos.model.community import Community, Subject, web_of
from trophos.model.graph import component_labels, grouped
from trophos.model.web import ONE_WAY, FoodWeb
from trophos.structure.rules.matching import complete_matching, exposed_rows

ResponseKind = Literal["linear", "saturating"]
FEW_ENTRIES = 3  # a row with no more is paired greedily, before the search


class Pattern(NamedTuple):
    """Row i's growth depends on `columns[starts[i]:starts[i + 1]]`.

    Species come first. Each shared nutrient is a further node that pairs with itself or with one
    of its producers, which gives the producers' block its true rank of one.
    """

    starts: Ints
    columns: Ints

    @property
    def rows(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def with_entries(self, rows: Ints, columns: Ints) -> "Pattern":
        size = len(self.starts) - 1
        codes = np.union1d(self.rows * size + self.columns, rows * size + columns)
        return Pattern(*grouped(size, codes // size, codes % size))


@dataclass(frozen=True)
class Bottleneck:
    """A proof of exclusion: `members` depend on nothing but `niches`, and outnumber them."""

    members: tuple[str, ...]
    niches: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Pairing:
    """One largest non-overlapping pairing of a web. Most webs have many."""

    web: FoodWeb
    pattern: Pattern
    partner: Ints  # the node that holds each node in check; -1 for none
    lack_of_niches: int

    @cached_property
    def exposed(self) -> Bools:
        return exposed_rows(*self.pattern, self.partner)

    @property
    def surplus(self) -> Bools:
        """Which species are left out of some largest pairing."""
        return self.exposed[: self.web.richness]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """Names of the species, then of the nutrients."""
        extra = len(self.partner) - self.web.richness
        nutrients = ["the nutrient"] if extra == 1 else [f"nutrient {n + 1}" for n in range(extra)]
        return (*self.web.labels, *nutrients)

    @cached_property
    def groups(self) -> list[tuple[int, ...]]:
        """The pairing itself: self-pairs, pairs and closed loops, as tuples of nodes.

        A chain of one-way dependences that does not close is left out.
        """
        depends = self._entries()
        partner = self.partner.tolist()
        held = set(partner)
        heads = [node for node in range(len(partner)) if node not in held]
        done: set[int] = set()
        groups: list[tuple[int, ...]] = []
        for node in [*heads, *range(len(partner))]:
            chain = []
            while node >= 0 and node not in done:
                done.add(node)
                chain.append(node)
                node = partner[node]
            pairs = list(zip(chain[::2], chain[1::2], strict=False))
            closed = bool(chain) and node == chain[0]
            if closed and (len(chain) % 2 or any((b, a) not in depends for a, b in pairs)):
                groups.append(tuple(chain))
            else:
                groups += [(a, b) for a, b in pairs if (b, a) in depends]
        return groups

    @property
    def bottlenecks(self) -> list[Bottleneck]:
        """Split the surplus into independent proofs, the smallest first."""
        size = len(self.partner)
        rows = self.pattern.rows
        inside = self.exposed[rows]
        columns = self.pattern.columns[inside]
        label = component_labels(2 * size, rows[inside], columns + size)
        sides: dict[int, tuple[list[str], list[str]]] = {}
        for node in np.flatnonzero(self.exposed):
            sides.setdefault(label[node], ([], []))[0].append(self.labels[node])
        for node in np.unique(columns):
            sides[label[node + size]][1].append(self.labels[node])
        proofs = [Bottleneck(tuple(members), tuple(niches)) for members, niches in sides.values()]
        return sorted(proofs, key=lambda proof: len(proof.members))

    def _entries(self) -> set[tuple[int, int]]:
        return set(zip(self.pattern.rows.tolist(), self.pattern.columns.tolist(), strict=True))


def interaction_pattern(
    subject: Subject, nutrients: Nutrients | None = None, response: ResponseKind = "linear"
) -> Pattern:
    """Say which densities each growth rate depends on.

    By default a community's own interactions are used, and in a web without rates each basal
    species has a nutrient of its own. Under a saturating response, an eaten species' growth rate
    also depends on its own density, as does that of a consumer with interference.
    """
    rates = subject if nutrients is None and isinstance(subject, Community) else None
    if response == "linear":
        if rates is not None and not rates.linear:
            raise InputError(
                "the assembly rules are for linear rates, but these are nonlinear; to judge the "
                "links alone, pass the community's `web`"
            )
        return _linear_pattern(subject, nutrients)
    if response != "saturating":
        raise InputError(unknown("value of response", response, get_args(ResponseKind)))
    web = web_of(subject)
    eaten = web.resources[web.feeds]
    pattern = _linear_pattern(subject, nutrients).with_entries(eaten, eaten)
    if isinstance(subject, Community) and (links := subject.response) is not None:
        interfering = links.consumers[links.interference[links.consumers] > 0]
        pattern = pattern.with_entries(interfering, interfering)
    if rates is not None:
        for rows, columns in _nonlinear_entries(rates):
            pattern = pattern.with_entries(rows, columns)
    return pattern


def _nonlinear_entries(community: Community) -> Iterator[tuple[Ints, Ints]]:
    """Yield the dependences that a community's matrix A leaves out."""
    if (links := community.response) is not None:
        yield links.resources, links.consumers
        yield links.consumers, links.resources
    if (pools := community.pools) is not None:
        size = len(community.growth)
        nutrients = np.arange(size - len(pools.supply), size)
        users = np.flatnonzero(pools.uptake)
        bound = np.append(users, nutrients)  # the scarcest nutrient sets the uptake of all
        ends = np.repeat(nutrients, len(bound)), np.tile(bound, len(nutrients))
        yield ends
        yield ends[1], ends[0]


def _linear_pattern(subject: Subject, nutrients: Nutrients | None) -> Pattern:
    if nutrients is None and isinstance(subject, Community):
        drawn = np.full(len(subject.growth), -1) if subject.nutrient is None else subject.nutrient
        return Pattern(*_pattern(subject.rows, subject.columns, subject.strengths, drawn))
    if nutrients not in (None, "own", "shared"):
        raise InputError(unknown("value of nutrients", nutrients, ["own", "shared"]))
    web = web_of(subject)
    rows, columns, drawn = _link_entries(
        web.richness, web.resources, web.consumers, web.link_kinds, nutrients == "shared"
    )
    own = subject.nutrient if isinstance(subject, Community) else None
    if nutrients == "shared" and own is not None and (own >= 0).any():
        drawn = own[: web.richness]  # it may have several, as trees can
    return Pattern(*_with_nutrients(rows, columns, drawn))


def pairing(
    subject: Subject, *, nutrients: Nutrients | None = None, response: ResponseKind = "linear"
) -> Pairing:
    """Find a largest non-overlapping pairing of a web or community."""
    pattern = interaction_pattern(subject, nutrients, response)
    return Pairing(web_of(subject), pattern, *_match(*pattern))


def lack_of_niches(
    subject: Subject, *, nutrients: Nutrients | None = None, response: ResponseKind = "linear"
) -> int:
    """Count the species that no non-overlapping pairing can cover.

    At least this many must go extinct, whatever the rates (Haerter et al. 2016). It is the
    number of species less the rank of the interaction matrix filled with random values.
    """
    return _match(*interaction_pattern(subject, nutrients, response))[1]


@kernel
def _match(starts: Ints, columns: Ints) -> tuple[Ints, int]:
    size = len(starts) - 1
    partner = np.full(size, -1, np.int64)
    for row in range(size - 1, -1, -1):  # a head start: later species tend to sit higher
        for k in range(starts[row], starts[row + 1]):
            other = columns[k]
            if (
                partner[row] < 0
                and partner[other] < 0
                and starts[row + 1] - starts[row] <= FEW_ENTRIES
            ):
                for back in range(starts[other], starts[other + 1]):
                    if columns[back] == row:
                        partner[row], partner[other] = other, row
    return partner, complete_matching(starts, columns, np.ones(size, np.bool_), partner)


@kernel
def _link_entries(
    size: int, resources: Ints, consumers: Ints, kinds: Ints, shared: bool
) -> tuple[Ints, Ints, Ints]:
    rows = np.empty(2 * len(resources) + size, np.int64)
    columns = np.empty_like(rows)
    nutrient = np.zeros(size, np.int64)
    count = 0
    for k in range(len(resources)):
        rows[count], columns[count] = resources[k], consumers[k]
        count += 1
        if resources[k] != consumers[k] and kinds[k] != ONE_WAY:
            nutrient[consumers[k]] = -1
            rows[count], columns[count] = consumers[k], resources[k]
            count += 1
    for i in range(size):
        if nutrient[i] == 0 and not shared:
            nutrient[i] = -1
            rows[count], columns[count] = i, i
            count += 1
    return rows[:count], columns[:count], nutrient


@kernel
def _pattern(rows: Ints, columns: Ints, strengths: Floats, nutrient: Ints) -> tuple[Ints, Ints]:
    """Replace the entries among producers of one nutrient by a node for that nutrient.

    A producer that limits itself more than its rivals limit it keeps its diagonal entry.
    """
    rivalry = np.zeros(len(nutrient))
    for k in range(len(rows)):
        if rows[k] != columns[k] and nutrient[rows[k]] == nutrient[columns[k]]:
            rivalry[rows[k]] = strengths[k]
    kept_rows, kept_columns = np.empty_like(rows), np.empty_like(rows)
    count = 0
    for k in range(len(rows)):
        row = rows[k]
        shared = nutrient[row] >= 0 and nutrient[row] == nutrient[columns[k]]
        if not shared or rivalry[row] not in (0.0, strengths[k]):
            kept_rows[count], kept_columns[count] = rows[k], columns[k]
            count += 1
    return _with_nutrients(kept_rows[:count], kept_columns[:count], nutrient)


@kernel
def _with_nutrients(rows: Ints, columns: Ints, nutrient: Ints) -> tuple[Ints, Ints]:
    size = len(nutrient)
    count = len(rows)
    nodes = size + (max(nutrient.max() + 1, 0) if size else 0)
    all_rows = np.empty(count + size + nodes, np.int64)
    all_columns = np.empty_like(all_rows)
    for k in range(count):
        all_rows[k], all_columns[k] = rows[k], columns[k]
    for node in range(size, nodes):
        all_rows[count], all_columns[count] = node, node
        count += 1
    for i in range(size):
        if nutrient[i] >= 0:
            all_rows[count], all_columns[count] = i, size + nutrient[i]
            all_rows[count + 1], all_columns[count + 1] = size + nutrient[i], i
            count += 2
    return grouped(nodes, all_rows[:count], all_columns[:count])
