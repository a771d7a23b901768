"""What a paper's methods would say of the models of webs, as generators or as null models."""

from collections.abc import Sequence

from trophos.base.errors import in_series
from trophos.generators.acceptance import MAX_RENEWABILITY

_NICHE_VALUES = (
    "Each species had a niche value n, uniform between 0 and 1, and a number x from "
    "Beta(1, 1/(2C) − 1)"
)
_CENTRE = "whose centre was uniform between r/2 and the lesser of n and 1 − r/2"
_LOWEST = "the species with the lowest niche value ate nothing"

# Each model's name, and two sentences at most. A name in angle brackets stands for a parameter.
_MODELS = {
    "niche": (
        "the niche model [@williams2000]",
        f"{_NICHE_VALUES}, and ate all species in an interval of width r = n x, {_CENTRE}. The "
        "last bound, an addition to the original model, kept intervals on the niche axis, and "
        f"{_LOWEST}.",
    ),
    "cascade": (
        "the cascade model [@cohen1985]",
        "Species were ranked, and each ate each species of lower rank with probability "
        "2CS/(S − 1).",
    ),
    "random": (
        "a random model",
        "Each species ate each species, itself included, with probability C.",
    ),
    "generalized_cascade": (
        "the generalized cascade model [@stouffer2005]",
        "Species were ranked, and each but the lowest ate each species up to and including itself "
        "with a probability of its own, drawn from Beta(1, b), where b was set to give CS² links "
        "on average.",
    ),
    "nested_hierarchy": (
        "the nested-hierarchy model [@cattin2004]",
        f"{_NICHE_VALUES}; CS² links were shared among the consumers in proportion to n x, and "
        f"{_LOWEST}. In order of niche value, each consumer took its prey at random from the "
        "diets of the consumers with which it already shared a prey, failing that from the "
        "species below it (once it shared a prey, only those that had no consumer), then from "
        "itself and those above it, and last from any others.",
    ),
    "generalized_niche": (
        "the generalized niche model [@stouffer2006]",
        f"{_NICHE_VALUES}, and ate all species in an interval of width r = c n x, {_CENTRE}, with "
        "the contiguity c equal to <contiguity>. It also ate (1 − c) n x S further species, "
        "rounded at random and drawn from those up to and including itself on the niche axis; "
        f"{_LOWEST}.",
    ),
    "multi_interval_niche": (
        "a niche model [@williams2000] with diets of several intervals, an extension that "
        "@palamara2011 propose but do not specify",
        f"{_NICHE_VALUES}, which gave it an interval of width r = n x, {_CENTRE}. That interval "
        "was cut into <intervals> equal parts, of which the highest stayed in place and the "
        "others were moved down the axis by uniformly random gaps; the species ate all within "
        f"those parts, but {_LOWEST}.",
    ),
    "multi_dimensional_niche": (
        "a niche model [@williams2000] with several axes, an extension that @palamara2011 propose "
        "but do not specify",
        f"{_NICHE_VALUES}, which gave it an interval of width r = n x^(1/D) on the first of "
        f"D = <dimensions> axes, {_CENTRE}. The other axes were circles of length 1, on each of "
        "which it had a uniform position and a randomly placed arc of length x^(1/D); it ate the "
        f"species that fell within its interval and all its arcs, but {_LOWEST}.",
    ),
    "preferential_preying": (
        "the preferential preying model [@johnson2014]",
        "After <basal> had been placed, each further species took one random earlier species as "
        "its prey, and a binomial number of others, with a probability of its own from "
        "Beta(1, b), where b was set to give CS² links on average. Those others were chosen among "
        "the earlier species with weights exp(−d/T), where d is the distance in trophic level "
        "from the first prey and T was <temperature>.",
    ),
}
_REQUIREMENTS = {
    "connected": "were connected",
    "fed": "had a path from a basal species to every consumer",
    "no_loops": "had neither feeding loops nor cannibals",
    "no_cannibals": "had no cannibals",
    "no_duplicates": "had no two species with the same prey and predators",
    "renewable": f"had a renewability between 0 and {MAX_RENEWABILITY} [@palamara2011, Eq. 9]",
}
REWIRING = (
    "swapping the consumers of random pairs of links, which kept each species' numbers of prey, "
    "predators and mutual partners [@milo2002] and any cannibal link. Mutual pairs were swapped "
    "only with each other, and a swap was refused if it would join a species to itself or to one "
    "with which it was already linked; refused swaps counted among the `swaps_per_link` attempts "
    "for each link. Link weights and types were dropped."
)


def title(model: str) -> str:
    return _MODELS[model][0]


def rules(model: str, **parameters: object) -> str:
    """Describe a model, with these words for its parameters."""
    text = _MODELS[model][1]
    for name, words in parameters.items():
        text = text.replace(f"<{name}>", str(words))
    return text


def rejection(require: Sequence[str], tolerance: float | None = None) -> str:
    """Say which draws were rejected, if any."""
    demands = [_REQUIREMENTS[name] for name in dict.fromkeys(require)]
    if tolerance is not None:
        near = "a number of links within the share `tolerance` of the target"
        exact = "exactly the target number of links"
        demands.insert(0, f"had {near if tolerance else exact}")
    if not demands:
        return ""
    return (
        f"Draws were rejected unless the webs {in_series(demands)}, and a replicate without an "
        "acceptable web in `max_draws` draws counted as failed."
    )
