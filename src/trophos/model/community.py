"""A food web with rates: dx_i/dt = x_i (r_i + sum_j A_ij x_j), and any terms beyond those."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from trophos.base.errors import InputError
from trophos.base.types import Bools, Floats, Ints
from trophos.model.nonlinear import Pools, Response
from trophos.model.subsets import Kept, picked
from trophos.model.web import FoodWeb, require_dense, unchecked

PER_ENTRY = {"rows": np.int64, "columns": np.int64, "strengths": np.float64}
PER_POPULATION = {
    "growth": np.float64,
    "density": np.float64,
    "decay": np.float64,
    "nutrient": np.int64,
}


@dataclass(frozen=True, eq=False, repr=False)
class Community:
    """A web, its growth rates r, and the nonzero entries `A[rows[k], columns[k]] = strengths[k]`.

    The web's species come first among the populations; any further ones are external resources.
    Where a model defines them, populations have a present `density`, a `decay` rate and the
    number of the `nutrient` they draw on (-1 for none). Build your own with `from_matrix`.

    Nonlinear rates add saturating links (`response`) and perhaps nutrients (`pools`), which are
    the last populations. r and A are then only the linear part. `derivative` and `jacobian` serve
    both kinds.
    """

    web: FoodWeb
    growth: Floats
    rows: Ints
    columns: Ints
    strengths: Floats
    density: Floats | None = None
    decay: Floats | None = None
    nutrient: Ints | None = None
    response: Response | None = None
    pools: Pools | None = None

    def __post_init__(self) -> None:
        size = len(self.growth)
        if size < self.web.richness:
            raise InputError(f"there are {self.web.richness} species but {size} growth rates")
        for fields, length in ((PER_ENTRY, len(self.rows)), (PER_POPULATION, size)):
            for field, dtype in fields.items():
                if (value := getattr(self, field)) is not None:
                    self.__dict__[field] = array = np.array(value, dtype=dtype)
                    if array.shape != (length,) or not np.isfinite(array).all():
                        raise InputError(f"{field} must be {length} finite numbers")
        for name, part in (("response", self.response), ("pools", self.pools)):
            if part is not None and not part.fits(size):
                raise InputError(f"{name} does not suit a community of {size} populations")
        places = np.concatenate([self.rows, self.columns])
        if len(places) and not 0 <= places.min() <= places.max() < size:
            raise InputError(f"rows and columns must lie between 0 and {size - 1}")
        if not np.diff(np.sort(self.rows * size + self.columns)).all():
            raise InputError("an entry of the interaction matrix is listed twice")
        if not (nonzero := self.strengths != 0).all():
            self.__dict__.update({field: getattr(self, field)[nonzero] for field in PER_ENTRY})

    @classmethod
    def from_matrix(
        cls,
        growth: ArrayLike,
        interactions: ArrayLike,
        *,
        web: FoodWeb | None = None,
        density: Floats | None = None,
        decay: Floats | None = None,
        nutrient: Ints | None = None,
    ) -> "Community":
        """Build a community from r and A, where `A[i, j]` is the effect of species j on i.

        Without `web`, i is taken to eat j wherever i gains from j and j loses to i.
        """
        rates = np.asarray(growth, dtype=float)
        matrix = np.asarray(interactions, dtype=float)
        if matrix.shape != (rates.size, rates.size):
            raise InputError(
                f"growth has {rates.size} rates, so interactions must be {rates.size} by "
                f"{rates.size}, but it is {' by '.join(map(str, matrix.shape))}"
            )
        if web is None:
            resources, consumers = np.nonzero((matrix < 0) & (matrix.T > 0))
            web = FoodWeb(rates.size, resources, consumers)
        rows, columns = np.nonzero(matrix)
        return cls(web, rates, rows, columns, matrix[rows, columns], density, decay, nutrient)

    def __repr__(self) -> str:
        return f"Community({self.web.richness} species, {self.web.link_count} links)"

    @property
    def linear(self) -> bool:
        """Whether its rates are Lotka-Volterra's, so that r and A say all."""
        return self.response is None

    def derivative(self, density: ArrayLike) -> Floats:
        """Give dx/dt at some densities, one for each population."""
        from trophos.model.equations.evaluation import derivative

        return derivative(self, self._as_densities(density))

    def jacobian(self, density: ArrayLike) -> Floats:
        """Give the exact Jacobian of dx/dt at some densities; row i holds the effects on i."""
        from trophos.model.equations.evaluation import jacobian

        return jacobian(self, self._as_densities(density))

    def _as_densities(self, given: ArrayLike) -> Floats:
        density = np.array(given, dtype=float)
        if density.shape != self.growth.shape or not (np.isfinite(density) & (density >= 0)).all():
            raise InputError(f"density must be {len(self.growth)} numbers, each 0 or more")
        return density

    @property
    def nutrient_supply(self) -> Floats:
        """The supply of each nutrient that is a population; most communities have none."""
        return np.empty(0) if self.pools is None else self.pools.supply

    @property
    def interactions(self) -> Floats:
        """The full matrix A. Nonlinear rates have none."""
        if not self.linear:
            raise InputError(
                "these rates are nonlinear, so they have no matrix of `interactions`; use the "
                "community's `derivative` or `jacobian`"
            )
        size = len(self.growth)
        require_dense(size, "this step")
        matrix = np.zeros((size, size))
        matrix[self.rows, self.columns] = self.strengths
        return matrix

    @property
    def in_one_unit(self) -> bool:
        """Whether all densities are known to be in one unit.

        They are in Trophos's consumer-resource models, which alone give decay rates together with
        nutrients, external resources or saturating links.
        """
        supplied = self.nutrient is not None or len(self.growth) > self.web.richness
        return self.decay is not None and (supplied or not self.linear)

    @property
    def population_ids(self) -> Ints:
        """The species' ids, then negative ones for the external resources."""
        return np.append(self.web.species_ids, -1 - np.arange(len(self.growth) - self.web.richness))

    def at(self, density: Floats | None) -> "Community":
        """Give the same community at other densities."""
        return unchecked(Community, **vars(self) | {"density": density})

    def subset(self, kept: Bools) -> "Community":
        """Keep the marked populations and the interactions among them."""
        return self._within(kept, self.web.subset(kept[: self.web.richness]))

    def without(self, gone: Bools) -> "Community":
        """Drop the marked species, as `FoodWeb.without` does. External resources stay."""
        dropped = np.zeros(len(self.growth), bool)
        dropped[: len(gone)] = gone
        return self._within(~dropped, self.web.without(gone))

    def _within(self, marks: Bools, web: FoodWeb) -> "Community":
        kept = Kept.of(marks)
        entries, rows, columns = kept.pairs(self.rows, self.columns)
        fields = picked(self, PER_POPULATION, kept.places)
        if self.response is not None:
            fields["response"] = self.response.within(kept)
        if self.pools is not None:
            fields["pools"] = self.pools.within(marks)
        return unchecked(
            Community,
            web=web,
            rows=rows,
            columns=columns,
            strengths=self.strengths[entries],
            **fields,
        )


Subject = FoodWeb | Community
S = TypeVar("S", bound=Subject)


def web_of(subject: Subject) -> FoodWeb:
    """Give a community's web, or the web itself."""
    return subject.web if isinstance(subject, Community) else subject


def remembering(subject: S, earlier: FoodWeb) -> S:
    """Mark as `departed` every species that an earlier web has or had, and this one lacks."""
    web = web_of(subject)
    present = set(web.labels)
    departed = tuple(
        label for label in (*earlier.departed, *earlier.labels) if label not in present
    )
    web = unchecked(FoodWeb, **vars(web) | {"departed": departed})
    changes = {"web": web} if isinstance(subject, Community) else vars(web)
    return unchecked(type(subject), **vars(subject) | changes)
