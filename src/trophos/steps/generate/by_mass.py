"""Steps that give a web body masses, or links that follow from them."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import scipy
from annotated_types import Ge, Gt, Le, Lt, MaxLen, MinLen

from trophos.base import limits
from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.streams import uniform_for
from trophos.base.types import Floats, NonNegative, Positive
from trophos.generators import by_mass
from trophos.model.batch import Batch, only_webs
from trophos.model.web import FoodWeb, unchecked
from trophos.steps import lineage, masses, methods, sizes
from trophos.steps.batch_forms import BatchForm, Done, Streams
from trophos.steps.definition import Outcome, step
from trophos.steps.generate.generators import ACCEPTANCE, DRAWS, MAX_DRAWS, Draws
from trophos.structure.levels import levels_of_each, reported_levels

Members = Annotated[int, Ge(1), Le(limits.DENSE_SPECIES)]
Decades = Annotated[tuple[Annotated[float, Ge(-100), Le(100)], ...], MinLen(2), MaxLen(2)]
LEAST_SHARE = 2.0**-54  # half the gap between uniform draws, in place of 0


def _body_masses_method(p: Any) -> str:
    return methods.sentences(
        "Body masses rose by a constant ratio with trophic level [@brose2006], as "
        "m = `base` · `ratio`^(T − 1), where T is 1 for a basal species and otherwise 1 plus the "
        "mean level of a species' prey.",
        methods.when(
            p.spread,
            "Each mass was then multiplied by exp(`spread` · z), with an independent standard "
            "normal z.",
        ),
    )


@np.errstate(over="ignore")
def _masses(
    levels: Floats, shares: Floats | None, base: float, ratio: float, spread: float
) -> Floats:
    """`shares` holds a uniform draw for each species, if there is a `spread`."""
    mass = base * float(ratio) ** (levels - 1)
    if shares is not None:
        mass *= np.exp(spread * scipy.special.ndtri(np.maximum(shares, LEAST_SHARE)))
    if not (np.isfinite(mass) & (mass > 0)).all():
        raise ReplicateFailed("some masses are past the range of numbers")
    return mass


def _masses_of_many(p: Any, batch: Batch, streams: Streams) -> Done:
    levels = levels_of_each(batch)
    taken = ~batch.with_any(np.isnan(levels))
    kept = taken[batch.owners]
    shares = None
    if p.spread:
        each = zip(streams, batch.richness, strict=True)
        shares = np.concatenate([uniform_for(rng, np.arange(size)) for rng, size in each])[kept]
    mass = _masses(levels[kept], shares, **vars(p))
    if not taken.all():
        batch = only_webs(batch, taken)
    web = unchecked(FoodWeb, **vars(batch.web) | {"mass": mass})
    return Done(Batch(web, batch.starts, levels[kept]), {}, taken)


@step(
    "generate",
    recent=("body_masses",),
    draws_by_id=True,
    leaves=sizes.same_species,
    passes=lineage.with_masses,
    seconds=lambda p, size: 5e-5 + 1e-6 * size,
    batch=BatchForm(_masses_of_many, takes="drawn webs", gives="webs with masses"),
    method=_body_masses_method,
)
def body_masses(
    web: FoodWeb,
    rng: np.random.Generator,
    *,
    ratio: Positive = 100.0,
    spread: NonNegative = 0.0,
    base: Positive = 1.0,
) -> FoodWeb:
    """Give each species the mass base · ratio^(level − 1), in place of any that it has.

    Levels are not rounded. A web with a species that has none is a `failed` row; `require: [fed]`
    keeps a generator from drawing those.

    Args:
        ratio: of the masses at two neighbouring trophic levels
        spread: the standard deviation of a random factor's natural logarithm
        base: the mass at level 1
    """
    levels = reported_levels(web)
    if np.isnan(levels).any():
        raise ReplicateFailed("a species has no path from a basal one, and so no trophic level")
    shares = uniform_for(rng, web.species_ids) if spread else None
    mass = _masses(levels, shares, base, ratio, spread)
    return unchecked(FoodWeb, **vars(web) | {"mass": mass})


def _verify_ranges(p: Any, web: object) -> None:
    for name in ("plant_masses", "animal_masses"):
        low, high = getattr(p, name)
        if low > high:
            raise InputError(f"{name} is [{low:g}, {high:g}]; put the lower end first")
    least, most = by_mass.linked_ratios(p.optimal_ratio, p.width, p.cutoff)
    (lightest_plant, heaviest_plant), (lightest, heaviest) = p.plant_masses, p.animal_masses
    if 10 ** (heaviest - lightest_plant) < least or 10 ** (lightest - heaviest_plant) > most:
        raise InputError(
            f"animal_masses leaves no animal that is {least:.4g} to {most:.4g} times as heavy as a "
            "plant, so none can eat one; both ranges are of log10 of mass"
        )


def _all_species(p: Any, known: sizes.Known) -> sizes.Known:
    count = p.plants + p.animals
    return sizes.Known(count, labels=sizes.numbered(count), whole=True)


_ALLOMETRIC_WEB_METHOD = (
    "Webs were built from body masses m as in @schneider2016, with log10 m uniform within one "
    "range for plants and another for animals. Animal j ate species i wherever the Ricker kernel "
    "L_ij = (z exp(1 − z))^`width`, with z = m_j / (m_i · `optimal_ratio`), was at least `cutoff`. "
    "Draws were rejected unless every animal had prey and every plant was eaten."
)


@step(
    "generate",
    columns=DRAWS,
    recent=("allometric_web",),
    meanings=masses.RICKER | ACCEPTANCE,
    verify=_verify_ranges,
    size=lambda p: p.plants + p.animals,
    leaves=_all_species,
    passes=lambda p, *both: replace(lineage.with_masses(p, *both), producers=p.plants),
    seconds=lambda p, size: 3e-4 + 1e-8 * size**2,
    method=_ALLOMETRIC_WEB_METHOD,
)
def allometric_web(
    rng: np.random.Generator,
    *,
    plants: Members = 30,
    animals: Members = 30,
    plant_masses: Decades = (0.0, 6.0),
    animal_masses: Decades = (2.0, 12.0),
    optimal_ratio: Positive = 100.0,
    width: Positive = 2.0,
    cutoff: Annotated[float, Gt(0), Lt(1)] = 0.01,
    max_draws: Draws = MAX_DRAWS,
) -> Outcome[FoodWeb]:
    """Draw masses, and let each animal eat what is of the right size (Schneider et al. 2016).

    Masses are drawn again until every animal has prey and every plant is eaten.

    Args:
        plants: the number of plants
        animals: the number of animals
        plant_masses: the two ends between which log10 of a plant's mass is uniform
        animal_masses: the same for an animal
        cutoff: there is a link wherever the kernel is at least this
    """
    ratios = by_mass.linked_ratios(optimal_ratio, width, cutoff)
    web, draws = by_mass.allometric_web(
        rng, (plants, animals), (plant_masses, animal_masses), ratios, max_draws
    )
    return Outcome(web, {"draws": draws})


_ADBM_METHOD = (
    "The links were replaced by those of the allometric diet breadth model [@petchey2008], with "
    "handling times that depend on the ratio of body masses m. Consumer j could eat species i if "
    "m_i/m_j was below b = `max_ratio`, with the handling time H = 1/(b − m_i/m_j) and the "
    "encounter rate λ = `attack` · m_i^(u − 0.75) m_j^v, where u and v are the `attack_exponents`. "
    "Each consumer took prey in falling order of m_i/H, as far as maximised its intake Σ λ "
    "m_i / (1 + Σ λ H), and a species that found no prey was basal."
)


@step(
    "generate",
    recent=("adbm",),
    fits=lambda p, known: masses.require_masses(known.lineage, "adbm"),
    leaves=lambda p, known: replace(known, tangled=False, treelike=False),
    passes=lineage.without_flows("adbm"),
    seconds=lambda p, size: 1e-4 + 3e-5 * size + 5e-8 * size**2,
    method=_ADBM_METHOD,
)
def adbm(
    web: FoodWeb,
    *,
    attack: Positive = 0.0189,
    attack_exponents: masses.Exponents = (-0.491, -0.465),
    max_ratio: Positive = 0.401,
) -> FoodWeb:
    """Replace the links by the diets that foragers of these masses would choose.

    This is the allometric diet breadth model (Petchey et al. 2008). Whoever finds no prey is basal.

    Args:
        attack: the attack rate between two species of mass 1; higher makes diets narrower
        attack_exponents: of the resource's and of the consumer's mass in that rate
        max_ratio: prey must weigh less than this times their consumer
    """
    model = by_mass.DietBreadth(attack, attack_exponents, max_ratio)
    return model.rewired(web, masses.masses_of(web, "adbm"))
