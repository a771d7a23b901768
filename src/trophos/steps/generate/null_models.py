"""Steps that replace a web by a random one that is like it."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from annotated_types import Ge, Le

from trophos.base.errors import InputError, ReplicateFailed
from trophos.base.types import NonNegative, Richness, Unseeded
from trophos.generators import ranked
from trophos.generators.acceptance import Model, Target, accepted_web, meets
from trophos.generators.niche import niche
from trophos.generators.niche_axes import niche_axes
from trophos.generators.rewiring import relinked, rewired_links
from trophos.model.web import FoodWeb
from trophos.steps import lineage, methods, sizes
from trophos.steps.definition import Outcome, step
from trophos.steps.generate import audits, generators, model_texts
from trophos.steps.generate.generators import Drawn, Require, Rng
from trophos.steps.lineage import Lineage
from trophos.steps.sizes import Known

Swaps = Annotated[int, Ge(1), Le(10**6)]
SWAPS_PER_LINK = 100
MAX_DRAWS = 1_000_000
MAX_REWIRINGS = 10_000
_MODELS: dict[str, Model] = {
    "niche": niche,
    "cascade": ranked.cascade,
    "random": ranked.random,
    "generalized_cascade": ranked.generalized_cascade,
    "nested_hierarchy": ranked.nested_hierarchy,
    "generalized_niche": partial(niche, contiguity=generators.CONTIGUITY),
    "multi_interval_niche": partial(niche, intervals=generators.INTERVALS),
    "multi_dimensional_niche": partial(niche_axes, dimensions=generators.DIMENSIONS),
}


@step(
    "generate",
    recent=("rewire",),
    leaves=sizes.same_species,
    passes=lineage.without_flows("rewire"),
    audit=audits.audit_rewiring,
    seconds=lambda p, size: 1e-4 + 2e-7 * size * p.swaps_per_link,
    method=f"The web was randomised by {model_texts.REWIRING}",
)
def rewire(web: FoodWeb, rng: Rng, *, swaps_per_link: Swaps = SWAPS_PER_LINK) -> Drawn:
    """Shuffle the links, keeping each species' numbers of prey, predators and mutual partners.

    Cannibal links, names and masses stay. Weights and link types are dropped, and species may be
    left unfed. For z-scores and p-values, use `null_model` with `model: rewire`.

    Args:
        swaps_per_link: attempts, for each link, to swap the consumers of two links
    """
    drawn = relinked(web, *rewired_links(web, rng, swaps_per_link))
    return Outcome(drawn, audits.rewiring_columns("rewire", web, drawn))


def _null_lineage(p: Any, before: Lineage, after: Lineage) -> Lineage:
    if p.model == "observed":
        return replace(after, web=before.web)
    bare = replace(lineage.BARE, massless_model=p.model if "mass" in before.traits else "")
    kept = after if p.model == "rewire" else bare
    return lineage.without_flows("null_model")(p, before, kept)


def _null_size(p: Any, known: Known) -> Known:
    if p.model == "rewire":
        return known
    if p.scaled_to and p.model != "observed":
        return Known(p.scaled_to)
    return sizes.same_count(p, known)


def _verify(p: Any, web: object) -> None:
    if p.model == "rewire" and p.scaled_to:
        raise InputError("scaled_to cannot go with rewire, which keeps the species; leave it out")


def _null_model_method(p: Any) -> str:
    if p.model == "observed":
        return "The observed web was kept as it was."
    if p.model == "rewire":
        rewired = f"As a null model, the web was randomised by {model_texts.REWIRING}"
        return methods.sentences(rewired, model_texts.rejection(p.require))
    like = "with the same number of species, S, and a target of as many links, CS²"
    if p.scaled_to:
        like = (
            "with S = `scaled_to` species and a target of CS² links, as many per species as it had"
        )
    rules = model_texts.rules(
        p.model,
        contiguity=generators.CONTIGUITY,
        intervals=generators.INTERVALS,
        dimensions=generators.DIMENSIONS,
        temperature=generators.TEMPERATURE,
        basal="the same share of basal species as in the web",
    )
    return methods.sentences(
        f"As a null model, the web was replaced by one from {model_texts.title(p.model)}, {like}.",
        rules,
        model_texts.rejection(p.require, p.tolerance),
    )


@step(
    "generate",
    columns=generators.DRAWS,
    meanings=generators.ACCEPTANCE,
    recent=("scaled_to", "swaps_per_link"),
    verify=_verify,
    leaves=_null_size,
    passes=_null_lineage,
    matrix=generators.renewability_matrix,
    audit=audits.audit_null_model,
    seconds=lambda p, size: (5e-3 + 2e-7 * size**2) * (1 + 5 * len(p.require)),
    method=_null_model_method,
)
def null_model(
    web: FoodWeb,
    rng: Rng,
    *,
    model: Literal[
        "observed", "niche", "cascade", "random", "generalized_cascade", "nested_hierarchy",
        "generalized_niche", "multi_interval_niche", "preferential_preying",
        "multi_dimensional_niche", "rewire",
    ],
    tolerance: NonNegative | None = 0.0,
    require: Require = (),
    max_draws: Unseeded[Annotated[int, Ge(1), Le(10**9)] | None] = None,
    scaled_to: Richness | None = None,
    swaps_per_link: Swaps = SWAPS_PER_LINK,
) -> Drawn:  # fmt: skip
    """Replace the web by a model's, with as many species and links.

    Sweep `model` over `observed` and some models to get the `comparison` table and figure.

    Args:
        model: a generator, with its default parameters; `rewire`, which also keeps each species'
            degrees, name and mass; or `observed` to keep the web. `preferential_preying` also
            keeps the number of basal species
        tolerance: accept link counts within this share of the web's; null accepts any
        max_draws: after this many draws the replicate is a `failed` row; by default a million,
            or 10,000 for `rewire`
        scaled_to: give the model's webs this many species, and as many links per species as the
            web has. `observed` stays as it is
        swaps_per_link: for `rewire`, as in that step
    """
    if model == "observed":
        return Outcome(web)
    if model == "rewire":
        return _rewired(web, rng, require, max_draws or MAX_REWIRINGS, swaps_per_link)
    if not web.link_count:
        raise ReplicateFailed("the web has no links to imitate")
    size = scaled_to or web.richness
    target = Target.of(size, max(1, round(web.link_count * size / web.richness)), tolerance)
    basal = max(1, round(int(web.basal.sum()) * size / web.richness))
    try:
        generators.verify_model(model, target, require, basal)
    except InputError as error:
        cause = f"with scaled_to: {scaled_to}, " if scaled_to else ""
        raise ReplicateFailed(f"{cause}{error}") from None
    preying = partial(ranked.preferential_preying, basal=basal, temperature=generators.TEMPERATURE)
    drawing = _MODELS.get(model, preying)
    drawn, draws = accepted_web(rng, drawing, target, require, max_draws or MAX_DRAWS)
    return Outcome(drawn, {"draws": draws} | audits.null_columns(web, drawn, target))


def _rewired(web: FoodWeb, rng: Rng, require: Require, most: int, swaps_per_link: int) -> Drawn:
    if not web.richness:
        raise ReplicateFailed("the web has no species to rewire")
    if {"no_cannibals", "no_loops"}.intersection(require) and not meets(web, "no_cannibals"):
        raise ReplicateFailed("rewire keeps the web's cannibals, so it cannot meet `require`")
    target = Target.of(web.richness, web.link_count, 0)
    found, draws = accepted_web(
        rng, lambda *_: (rewired_links(web, rng, swaps_per_link), 1), target, require, most
    )
    drawn = relinked(web, found.resources, found.consumers)
    seen = audits.null_columns(web, drawn, target)
    seen |= audits.rewiring_columns("null_model", web, drawn)
    return Outcome(drawn, {"draws": draws} | seen)
