"""Steps that draw webs from the field's standard models."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any

import numpy as np
from annotated_types import Ge, Gt, Le

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import NonNegative, Positive, Richness, Share, Unseeded
from trophos.generators import ranked
from trophos.generators.acceptance import (
    Model,
    Requirement,
    Target,
    accepted_web,
    refuse_impossible,
)
from trophos.generators.niche import niche as niche_model
from trophos.generators.niche_axes import niche_axes
from trophos.model.batch import side_by_side
from trophos.model.web import FoodWeb
from trophos.results.columns import Column, as_columns
from trophos.steps import methods, sizes
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import Outcome, step
from trophos.steps.generate import audits, model_texts
from trophos.steps.sizes import Known

Connectance = Annotated[float, Gt(0), Le(1)]
Draws = Unseeded[Annotated[int, Ge(1), Le(10**9)]]
Require = tuple[Requirement, ...]
Rng = np.random.Generator
Drawn = Outcome[FoodWeb]

MAX_DRAWS = 100_000
MOSTLY_MET = ("connected", "fed")  # requirements that seldom cost more draws
INTERVALS = 2
DIMENSIONS = 2
CONTIGUITY = 0.8
TEMPERATURE = 0.35
RECENT = ("multi_dimensional_niche",)
DRAWS = (Column("draws", int, "webs drawn, the accepted one included", undefined="no web drawn"),)
ACCEPTANCE = {
    "species": "the number of species, S",
    "connectance": "the mean of L / S²",
    "tolerance": "accept only webs whose connectance is within this share of it (0.03 for 3%)",
    "require": "accept only webs that are `connected`; `fed` (every consumer has a path from a "
    "basal species); have `no_loops`, cannibalism included; have `no_cannibals`, whatever other "
    "loops they have; have `no_duplicates` (species with the same prey and predators); are "
    "`renewable` (0 < y < 10, see `overlap_competition`)",
    "max_draws": "after this many draws the replicate is a `failed` row",
}


def verify_model(
    model: str, target: Target, require: Sequence[str], basal: int | None = None
) -> None:
    size = target.species
    connectance = target.links / target.species**2
    low = 0.0
    high = {"random": 1.0, "cascade": (size - 1) / (2 * size)}.get(model, 0.5)
    if model == "preferential_preying":
        basal = _basal(size, basal)
        if basal >= size:
            raise InputError(f"basal is {basal}, but it must be less than species, {size}")
        low, high = (size - basal) / size**2, (size - basal) * (size + basal - 1) / 2 / size**2
    below_half = model not in ("random", "cascade", "preferential_preying")
    if not low - 1e-12 <= connectance <= high + 1e-12 or (below_half and connectance >= 0.5):
        need = "less than 0.5" if below_half else f"{low:.4g} to {high:.4g} with {size} species"
        raise InputError(f"connectance is {connectance:.6g}, but the {model} model needs {need}")
    refuse_impossible(target, require)


def _basal(species: int, basal: int | None) -> int:
    return basal or max(1, round(species / 5))


def _method(model: str, p: Any) -> str:
    named = {name: f"`{name}`" for name in ("contiguity", "intervals", "dimensions", "temperature")}
    basal = (
        "`basal` basal species"
        if getattr(p, "basal", None)
        else "a fifth of the species, the basal ones,"
    )
    return methods.sentences(
        "Webs of S species and L links, with a target connectance C = L/S², were drawn from "
        f"{model_texts.title(model)}.",
        model_texts.rules(model, basal=basal, **named),
        model_texts.rejection(p.require, p.tolerance),
    )


def _generator(function: Callable[..., Drawn]) -> Callable[..., Drawn]:
    def verify(p: Any, web: object) -> None:
        target = Target.of(p.species, p.connectance * p.species**2, p.tolerance)
        verify_model(function.__name__, target, p.require, getattr(p, "basal", None))

    return step(
        "generate",
        columns=DRAWS,
        meanings=ACCEPTANCE,
        recent=tuple(name for name in RECENT if name == function.__name__),
        verify=verify,
        size=lambda p: p.species,
        leaves=_drawn_web,
        matrix=renewability_matrix,
        audit=audits.audit_connectance,
        seconds=_drawing_seconds,
        batch=BatchForm(partial(_draw_many, function), takes=None, gives="drawn webs"),
        method=partial(_method, function.__name__),
    )(function)


def _drawing_seconds(p: Any, size: float) -> float:
    demanding = set(p.require).difference(MOSTLY_MET)
    return (2e-4 + 5e-8 * size**2) * (1 + 5 * len(demanding))


def _draw_many(draw: Callable[..., Drawn], p: Any, before: None, streams: Streams) -> Done:
    taken = np.zeros(len(streams.replicates), bool)
    drawn = []
    failures = {}
    for place, rng in enumerate(streams):
        try:
            drawn.append(draw(rng, **vars(p)))
            taken[place] = True
        except ReplicateFailed as failure:
            failures[place] = str(failure)
    if not drawn:
        return Done(None, {}, taken, failures)
    webs = [outcome.subject for outcome in drawn]
    batch = side_by_side(
        np.full(len(webs), p.species),
        np.array([web.link_count for web in webs]),
        np.concatenate([web.resources for web in webs]),
        np.concatenate([web.consumers for web in webs]),
    )
    return Done(batch, as_columns([outcome.columns for outcome in drawn]), taken, failures)


def _drawn_web(p: Any, known: Known) -> Known:
    tangled = p.connectance * p.species >= sizes.TANGLED_LINKS
    return Known(p.species, tangled, labels=sizes.numbered(p.species), whole=True)


def renewability_matrix(p: Any, known: Known) -> int:
    return sizes.irreducible(p, known) if "renewable" in p.require else 0


def _draw(
    name: str,
    rng: Rng,
    model: Model,
    species: int,
    connectance: float,
    tolerance: float | None,
    *rest: Any,
) -> Drawn:
    target = Target.of(species, connectance * species**2, tolerance)
    web, draws = accepted_web(rng, model, target, *rest)
    return Outcome(web, {"draws": draws} | audits.drawn_columns(name, web, connectance))


def _plain(name: str, model: Model, description: str) -> Callable[..., Drawn]:
    """Define a step for a model that has no parameters of its own."""

    def draw(
        rng: Rng,
        *,
        species: Richness,
        connectance: Connectance,
        tolerance: NonNegative | None = None,
        require: Require = (),
        max_draws: Draws = MAX_DRAWS,
    ) -> Drawn:
        return _draw(name, rng, model, species, connectance, tolerance, require, max_draws)

    draw.__name__ = name
    draw.__doc__ = description
    return _generator(draw)


niche = _plain(
    "niche",
    niche_model,
    "Each species eats one interval of a niche axis (Williams and Martinez 2000).",
)
cascade = _plain(
    "cascade",
    ranked.cascade,
    "Each species eats those of lower rank, all with one probability (Cohen and Newman 1985).",
)
random = _plain("random", ranked.random, "Any species eats any, all with one probability.")
generalized_cascade = _plain(
    "generalized_cascade",
    ranked.generalized_cascade,
    "Each species eats up to its own rank, with a probability of its own (Stouffer et al. 2005).",
)
nested_hierarchy = _plain(
    "nested_hierarchy",
    ranked.nested_hierarchy,
    "Consumers that share a prey draw on one another's diets (Cattin et al. 2004).",
)


@_generator
def generalized_niche(
    rng: Rng,
    *,
    species: Richness,
    connectance: Connectance,
    contiguity: Share = CONTIGUITY,
    tolerance: NonNegative | None = None,
    require: Require = (),
    max_draws: Draws = MAX_DRAWS,
) -> Drawn:
    """Part of a diet is an interval, and part random ranks up to its own (Stouffer et al. 2006).

    Args:
        contiguity: the share that is an interval; 1 is the niche model
    """
    model = partial(niche_model, contiguity=contiguity)
    return _draw(
        "generalized_niche", rng, model, species, connectance, tolerance, require, max_draws
    )


@_generator
def multi_interval_niche(
    rng: Rng,
    *,
    species: Richness,
    connectance: Connectance,
    intervals: Annotated[int, Ge(1), Le(100)] = INTERVALS,
    tolerance: NonNegative | None = None,
    require: Require = (),
    max_draws: Draws = MAX_DRAWS,
) -> Drawn:
    """A niche model whose diets span several intervals, as Palamara et al. (2011) propose.

    A diet keeps its width and its upper end, and is cut into equal parts with random gaps.

    Args:
        intervals: parts in each diet; 1 is the niche model
    """
    model = partial(niche_model, intervals=intervals)
    return _draw(
        "multi_interval_niche", rng, model, species, connectance, tolerance, require, max_draws
    )


@_generator
def multi_dimensional_niche(
    rng: Rng,
    *,
    species: Richness,
    connectance: Connectance,
    dimensions: Annotated[int, Ge(1), Le(100)] = DIMENSIONS,
    tolerance: NonNegative | None = None,
    require: Require = (),
    max_draws: Draws = MAX_DRAWS,
) -> Drawn:
    """A niche model with several axes, as Palamara et al. (2011) propose. Prey must fit on all.

    Args:
        dimensions: the number of axes, D; 1 is the niche model
    """
    model = partial(niche_axes, dimensions=dimensions)
    return _draw(
        "multi_dimensional_niche", rng, model, species, connectance, tolerance, require, max_draws
    )


@_generator
def preferential_preying(
    rng: Rng,
    *,
    species: Richness,
    connectance: Connectance,
    temperature: Positive = TEMPERATURE,
    basal: Richness | None = None,
    tolerance: NonNegative | None = None,
    require: Require = (),
    max_draws: Draws = MAX_DRAWS,
) -> Drawn:
    """Each consumer prefers prey near its first prey's level (Johnson et al. 2014).

    Args:
        temperature: the reach of that preference, in levels; near 0 webs are most coherent
        basal: the number of basal species; by default a fifth of all
    """
    model = partial(
        ranked.preferential_preying, basal=_basal(species, basal), temperature=temperature
    )
    return _draw(
        "preferential_preying", rng, model, species, connectance, tolerance, require, max_draws
    )
