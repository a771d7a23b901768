"""What is measured on an island in its stationary state. Memory does not grow with the run."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy

from trophos.assembly.immigration import Island, Model, equations, island_levels, overlaps
from trophos.base.types import Bools, Floats, Ints, Table
from trophos.structure.overlap import BINS, overlap_bins, overlap_table

BATCHES = 20
SURVEYS = 400  # the dearer measures are taken about this often
EFFECTIVE_EVERY = 4  # surveys, for the effective rates, which need a matrix inverted
MOST_PRODUCTIVITY = 2  # in the histogram, as a multiple of its level's mean
PRODUCTIVITY_EDGES = np.linspace(0, MOST_PRODUCTIVITY, 81)
DRIFT_QUANTILE = 0.995  # for a test on both sides at the 1% level


class Census:
    """Sums over the `count` events after the burn-in, each seen just before the next arrival."""

    def __init__(self, model: Model, count: int) -> None:
        self.model = model
        self.count = count
        self.seen = 0
        self.batches = np.zeros(BATCHES)
        self.batch_sizes = np.zeros(BATCHES)
        self.sums = Counter[str]()
        self.levels = Counter[int]()
        self.overlaps = np.zeros(BINS + 1, np.int64)
        bins = len(PRODUCTIVITY_EDGES) - 1
        self.productivities = {form: np.zeros(bins, np.int64) for form in ("raw", "effective")}

    def add(self, island: Island) -> None:
        batch = self.seen * BATCHES // self.count
        self.batches[batch] += len(island.ids) - self.model.resources
        self.batch_sizes[batch] += 1
        if self.seen % (1 + self.count // SURVEYS) == 0:
            self._survey(island)
        self.seen += 1

    def _survey(self, island: Island) -> None:
        level = island_levels(island.attack, self.model.resources)
        shared = overlaps(island.attack)
        self.levels.update(level[level > 0].tolist())
        upper = shared[np.ix_(level > 1, level > 1)]
        pairs = upper[np.triu_indices(len(upper), 1)]
        self.overlaps += overlap_bins(pairs)
        self.sums.update({"surveys": 1, "length": level.max(), "overlap": pairs.sum()})
        for number, productivity, overlap in _raw_levels(island, self.model, level, shared):
            self._add_level("raw", number, productivity, overlap, island.density[level == number])
        if (self.sums["surveys"] - 1) % EFFECTIVE_EVERY:
            return
        for number, growth, overlap in effective_levels(island, self.model, level):
            self._add_level("effective", number, growth, overlap, island.density[level == number])

    def _add_level(
        self, form: str, level: int, productivity: Floats, overlap: float, density: Floats
    ) -> None:
        """Hold a level's raw or effective productivities against Eq. 4. At level one, keep them."""
        size = len(density)
        mean = productivity.mean()
        if mean <= 0:
            return
        relative = productivity / mean
        rarity = self.model.threshold / density.mean()
        allowed = coexistence_bound(size, overlap, rarity, mean * self.model.interval)
        self.sums[f"{form} met"] += int((1 - relative <= allowed).sum())
        self.sums[f"{form} judged"] += size
        if level == 1:
            self.sums.update({f"{form} variance": relative.var(ddof=1), f"{form} variances": 1})
            sightings, _ = np.histogram(relative.clip(0, MOST_PRODUCTIVITY), PRODUCTIVITY_EDGES)
            self.productivities[form] += sightings

    def columns(self) -> dict[str, Any]:
        def ratio(top: float, bottom: float) -> float | None:
            return top / bottom if bottom else None

        sums = self.sums
        pairs = int(self.overlaps.sum())
        columns = {
            "mean_richness": self.batches.sum() / self.seen,
            "level_one_richness": self.levels[1] / sums["surveys"],
            "mean_web_length": sums["length"] / sums["surveys"],
            "productivity_variance": ratio(sums["raw variance"], sums["raw variances"]),
            "stationary_overlap": ratio(sums["overlap"], pairs),
            "stationary_zero_overlap": ratio(self.overlaps[0], pairs),
            "within_bound_fraction": ratio(sums["raw met"], sums["raw judged"]),
            "effective_bound_fraction": ratio(sums["effective met"], sums["effective judged"]),
            "effective_variance": ratio(sums["effective variance"], sums["effective variances"]),
        }
        if self.seen >= 2 * BATCHES:
            columns |= stationarity(self.batches / self.batch_sizes)
        return columns

    def tables(self) -> dict[str, Table]:
        levels = np.arange(1, max(self.levels, default=0) + 1)
        means = [self.levels[level] / self.sums["surveys"] for level in levels.tolist()]
        centres = (PRODUCTIVITY_EDGES[1:] + PRODUCTIVITY_EDGES[:-1]) / 2
        return {
            "profile": {"level": levels, "mean_richness": means},
            "overlaps": overlap_table(self.overlaps),
            "productivity": {
                "productivity": centres,
                "sightings": self.productivities["raw"],
                "effective_sightings": self.productivities["effective"],
            },
        }


def _raw_levels(
    island: Island, model: Model, level: Ints, shared: Floats
) -> Iterator[tuple[int, Floats, float]]:
    """Yield each level of two species or more, their productivities, and their mean overlap."""
    attack, density, _ = island
    productivity = model.efficiency * attack @ density - model.decay - density @ attack
    for number, here, size in _shared_levels(level):
        overlap = model.competition * shared[np.ix_(here, here)].sum() / (size * (size - 1))
        yield number, productivity[here], overlap


def _shared_levels(level: Ints) -> Iterator[tuple[int, Bools, int]]:
    """Yield each level of two species or more, who is on it, and how many they are."""
    for number in range(1, level.max() + 1):
        here = level == number
        if (size := int(here.sum())) >= 2:
            yield number, here, size


def effective_levels(
    island: Island, model: Model, level: Ints
) -> Iterator[tuple[int, Floats, float]]:
    """Yield each level, its species' effective rescaled growth rates, and their mean overlap.

    All other populations are eliminated. That Schur complement is the inverse of the level's
    block of the whole inverse. Lone species are passed over, as are levels where it does not exist
    or leaves a species without self-damping.
    """
    growth, rows, columns, strengths = equations(island.attack, model)
    matrix = np.zeros((len(growth), len(growth)))
    matrix[rows, columns] = -strengths
    if (inverse := _inverse(matrix)) is None:
        return
    rest = inverse @ growth
    for number, here, size in _shared_levels(level):
        competition = _inverse(inverse[here][:, here])
        if competition is not None and (damping := competition.diagonal()).min() > 0:
            scale = damping**-0.5
            overlap = (scale @ competition @ scale - size) / (size * (size - 1))
            yield number, scale * (competition @ rest[here]), float(overlap)


def _inverse(matrix: Floats) -> Floats | None:
    try:
        return np.asarray(np.linalg.inv(matrix), float)
    except np.linalg.LinAlgError:
        return None


def coexistence_bound(richness: int, overlap: float, rarity: float, arrivals: float) -> float:
    """Give how far below its level's mean a productivity may lie, as a share of it (Eq. 4).

    `rarity` is the threshold over the mean density; `arrivals` the mean productivity times T_mig.
    """
    return (1 - rarity) * (1 - overlap) / (1 - overlap + richness * overlap) + 1 / arrivals


def stationarity(means: Floats) -> dict[str, Any]:
    """Compare the two halves of a run's batch means by Student's t, at the 1% level."""
    early, late = np.split(means, 2)
    drift = late.mean() - early.mean()
    error = np.sqrt((early.var(ddof=1) + late.var(ddof=1)) / len(early))
    return {
        "richness_drift": drift,
        "stationary": bool(
            abs(drift) <= scipy.special.stdtrit(len(means) - 2, DRIFT_QUANTILE) * error
        ),
    }
