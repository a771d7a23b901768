"""Who eats whom."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from trophos.base import limits
from trophos.base.errors import InputError
from trophos.base.types import Bools, Floats, Ints
from trophos.model.subsets import Kept, picked

if TYPE_CHECKING:
    import networkx
    import pandas

T = TypeVar("T")

# A concomitant link is a parasite eaten along with its host. One-way, it only harms the parasite.
FEEDING, TWO_WAY, ONE_WAY = 0, 1, 2
LINK_KINDS = ("feeding", "concomitant_two_way", "concomitant_one_way")

TRAITS = ("mass", "biomass")
LINK_VALUES = {"weights": np.float64, "kinds": np.int64}
PER_LINK = {"resources": np.int64, "consumers": np.int64, **LINK_VALUES}
PER_SPECIES = {
    "ids": np.int64,
    "parasite": np.bool_,
    "stated_levels": np.float64,
    "stated_basal": np.bool_,
    **dict.fromkeys(TRAITS, np.float64),
}


def unchecked(cls: type[T], **fields: Any) -> T:
    """Build a frozen dataclass from fields known to be sound, at a tenth of the usual cost."""
    instance = object.__new__(cls)
    instance.__dict__.update(fields)
    return instance


def require_dense(size: int, purpose: str) -> None:
    """Refuse work that needs a full matrix of more species than memory and patience allow."""
    if size > limits.DENSE_SPECIES:
        raise InputError(
            f"{purpose} needs a full matrix, which is limited to {limits.DENSE_SPECIES:,} "
            f"species, but there are {size:,}; use a smaller web"
        )


@dataclass(frozen=True, eq=False, repr=False)
class FoodWeb:
    """Species, numbered from 0, and links: `consumers[k]` eats `resources[k]`.

    Optional, for each species: `names`; `ids`, which survive the removal of others; `parasite`
    flags; `stated_levels`, where a model defines levels its own way; and `stated_basal`, where the
    links cannot show who is fed from outside the web. Its traits are `mass`, of one individual,
    and `biomass`, of the population as observed; NaN is unknown.
    For each link: `weights` and `kinds` (0 feeding; concomitant: 1 two-way, 2 one-way).
    `departed` holds the labels of the species that have died out or been removed.
    """

    richness: int
    resources: Ints
    consumers: Ints
    names: tuple[str, ...] | None = None
    ids: Ints | None = None
    parasite: Bools | None = None
    stated_levels: Floats | None = None
    weights: Floats | None = None
    kinds: Ints | None = None
    stated_basal: Bools | None = None
    departed: tuple[str, ...] = ()
    mass: Floats | None = None
    biomass: Floats | None = None

    def __post_init__(self) -> None:
        size = int(self.richness)
        links = len(self.resources)
        if not 0 <= size <= limits.SPECIES or links > limits.LINKS:
            raise InputError(
                f"a web may have up to {limits.SPECIES:,} species and {limits.LINKS:,} links, "
                f"but this one has {size:,} and {links:,}"
            )
        self.__dict__["richness"] = size
        for fields, length in ((PER_LINK, links), (PER_SPECIES, size)):
            for field, dtype in fields.items():
                if (value := getattr(self, field)) is not None:
                    self.__dict__[field] = value = np.array(value, dtype=dtype)
                    if value.shape != (length,):
                        raise InputError(f"{field} needs {length} values, but has {value.size}")
        if self.names is not None:
            self.__dict__["names"] = tuple(str(name) for name in self.names)
            if len(self.names) != size:
                raise InputError(f"there are {size} species but {len(self.names)} names")
        ends = np.concatenate([self.resources, self.consumers])
        if links and not 0 <= ends.min() <= ends.max() < size:
            raise InputError(f"links must join species numbered 0 to {size - 1}")
        if not np.diff(np.sort(self.resources * size + self.consumers)).all():
            raise InputError("a link is listed twice; list each once")

    @classmethod
    def from_links(
        cls, links: Iterable[tuple[object, object]], *, species: Sequence[object] = ()
    ) -> "FoodWeb":
        """Build a web from (resource, consumer) names. `species` sets order and adds loners."""
        index = {name: place for place, name in enumerate(dict.fromkeys(species))}
        pairs = [[index.setdefault(end, len(index)) for end in link] for link in links]
        ends = np.array(pairs, dtype=np.int64).reshape(len(pairs), 2)
        return cls(len(index), ends[:, 0], ends[:, 1], names=tuple(map(str, index)))

    def __repr__(self) -> str:
        return f"FoodWeb({self.richness} species, {self.link_count} links)"

    @property
    def link_count(self) -> int:
        """The number of links, cannibal ones included."""
        return len(self.resources)

    @property
    def connectance(self) -> float | None:
        """Links over species squared."""
        return len(self.resources) / self.richness**2 if self.richness else None

    @property
    def species_ids(self) -> Ints:
        """The ids by which result tables refer to the species."""
        return np.arange(self.richness) if self.ids is None else self.ids

    @property
    def link_ids(self) -> Ints:
        """A number for each link, which stays when others are removed."""
        ids = self.species_ids
        return ids[self.resources] << 32 | ids[self.consumers]

    @property
    def labels(self) -> tuple[str, ...]:
        """The species' names, or their ids as text where they have none."""
        return self.names or tuple(map(str, self.species_ids.tolist()))

    @property
    def traits(self) -> dict[str, Floats]:
        """Those of `mass` and `biomass` that the web has."""
        return {name: values for name in TRAITS if (values := getattr(self, name)) is not None}

    @property
    def basal(self) -> Bools:
        """Which species eat no other species, unless the web states otherwise."""
        if self.stated_basal is not None:
            return self.stated_basal
        eats_others = np.zeros(self.richness, bool)
        eats_others[self.consumers[self.resources != self.consumers]] = True
        return ~eats_others

    @property
    def feeds(self) -> Bools:
        """Which links feed their consumer: all but cannibal and one-way ones."""
        return np.asarray((self.resources != self.consumers) & (self.link_kinds != ONE_WAY))

    @property
    def producers(self) -> Bools:
        """The basal species, and any whose only prey come by one-way links."""
        if self.stated_basal is not None or self.kinds is None:
            return self.basal
        return np.asarray(np.bincount(self.consumers[self.feeds], minlength=self.richness) == 0)

    @property
    def degrees(self) -> Ints:
        """Each species' number of prey plus its number of predators."""
        return np.bincount(np.append(self.resources, self.consumers), minlength=self.richness)

    def subset(self, kept: Bools) -> "FoodWeb":
        """Keep the marked species and the links among them."""
        return self._among(Kept.of(kept), self.departed)

    def without(self, gone: Bools) -> "FoodWeb":
        """Drop the marked species, and remember them as `departed`."""
        lost = gone.nonzero()[0]
        if self.names:
            labels = [self.names[place] for place in lost]
        else:
            labels = [str(number) for number in self.species_ids[lost].tolist()]
        return self._among(Kept.of(~gone), (*self.departed, *labels))

    def _among(self, kept: Kept, departed: tuple[str, ...]) -> "FoodWeb":
        links, resources, consumers = kept.pairs(self.resources, self.consumers)
        fields = picked(self, PER_SPECIES, kept.places) | picked(self, LINK_VALUES, links)
        fields["ids"] = self.species_ids[kept.places]
        if self.names is not None:
            fields["names"] = tuple(self.names[place] for place in kept.places)
        return unchecked(
            FoodWeb,
            richness=len(kept.places),
            resources=resources,
            consumers=consumers,
            departed=departed,
            **fields,
        )

    def without_one_way_links(self) -> "FoodWeb":
        """Drop the one-way concomitant links, which feed nobody."""
        if self.kinds is None:
            return self
        return unchecked(FoodWeb, **vars(self) | picked(self, PER_LINK, self.kinds != ONE_WAY))

    def with_links(self, resources: Ints, consumers: Ints, kinds: Ints | None = None) -> "FoodWeb":
        """Add links that the web lacks. They have no weight."""
        count = len(resources)
        fields: dict[str, Any] = vars(self) | {
            "resources": np.concatenate([self.resources, resources]),
            "consumers": np.concatenate([self.consumers, consumers]),
        }
        if self.weights is not None:
            fields["weights"] = np.concatenate([self.weights, np.full(count, np.nan)])
        if self.kinds is not None or kinds is not None:
            added = np.full(count, FEEDING) if kinds is None else kinds
            fields["kinds"] = np.concatenate([self.link_kinds, added])
        return FoodWeb(**fields)

    @property
    def link_kinds(self) -> Ints:
        """Each link's kind; all are feeding links unless the web says otherwise."""
        return np.zeros(len(self.resources), np.int64) if self.kinds is None else self.kinds

    def to_numpy(self) -> Bools:
        """Give the matrix with resources in rows and consumers in columns."""
        require_dense(self.richness, "this")
        matrix = np.zeros((self.richness, self.richness), dtype=bool)
        matrix[self.resources, self.consumers] = True
        return matrix

    def to_pandas(self) -> "pandas.DataFrame":
        """Give the links by name, with `weight` and `link_type` where the web has them."""
        import pandas

        labels = np.array(self.labels, dtype=object)
        table: dict[str, Any] = {
            "resource": labels[self.resources],
            "consumer": labels[self.consumers],
        }
        if self.weights is not None:
            table["weight"] = self.weights
        if self.kinds is not None:
            table["link_type"] = np.array(LINK_KINDS)[self.kinds]
        return pandas.DataFrame(table)

    def to_networkx(self) -> "networkx.DiGraph":
        """Give a directed graph with an edge from each resource to its consumer."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from(self.labels)
        for name in ("parasite", *TRAITS):
            if (values := getattr(self, name)) is not None:
                by_label = dict(zip(self.labels, values.tolist(), strict=True))
                networkx.set_node_attributes(graph, by_label, name)
        for link in self.to_pandas().to_dict("records"):
            graph.add_edge(link.pop("resource"), link.pop("consumer"), **link)
        return graph
