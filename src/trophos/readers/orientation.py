"""Settle who eats whom. A web read upside down gives wrong answers that look right."""

import re

import numpy as np

from trophos.base.errors import InputError, listing
from trophos.base.types import Bools, Role
from trophos.model.web import FoodWeb
from trophos.readers.draft import Draft
from trophos.readers.flows.feeding import feeding_part, flow_direction

_NEVER_EATS = re.compile(
    r"\b(detritus|detrital|\w*algae?|phytoplankton|phytobenthos|microphytobenthos|periphyton|"
    r"macrophytes?|plants?|diatoms?|seaweeds?|seagrass(es)?|kelp|grass(es)?|leaves|litter|biofilm|"
    r"(primary )?producers?|organic (matter|material|carbon)|[cf]?pom|poc|doc|carrion|sediments?|"
    r"nutrients?|vegetation|moss(es)?|seeds|fruits?|nectar|cyanobacteria)\b"
)
_BUT_THIS_DOES = re.compile(
    r"feed|eat(er|ing)|graz|vor(e|ous)|parasit|pathogen|predat|miner|suck|hopper|bugs?\b|beetle|"
    r"mites?\b|l(ou|i)[sc]e\b|fish|bass|crab|shrimp|gull|snake|carp|spider|moth|fl(y|ies)\b|bats?\b|"
    r"worm|snail|nematod|bacteria\b(?<!cyanobacteria)|fung|pitcher|fauna|invert|insect|bird|perch"
)
OTHER: dict[Role, Role] = {"resource": "consumer", "consumer": "resource"}
FEWEST_DIETS = 3  # fewer may add up to a whole by chance
WHOLE_DIETS = (1, 100)  # as fractions, and as percentages


def settled_role(draft: Draft, first: Role | None) -> Role:
    """Give the first end's role as the user or the file says, or refuse and show both readings."""
    agrees = first in draft.typed_roles if draft.typed_roles else first == draft.first
    if draft.certain and first is not None and not agrees:
        raise InputError(
            f"{draft.source}: the file itself says that {draft.first_end} is the {OTHER[first]}, "
            f"but `first` is {first}; leave `--first` out, or correct the file"
        )
    role = draft.first if draft.certain else first or draft.first
    if role is None:
        raise _unsettled(draft, draft.doubt)
    assumed = not draft.certain and first is None
    if doubt := _evidence_against(draft, role, assumed):
        if assumed:
            raise _unsettled(draft, f"with {draft.first_end} as the {role}, {doubt}")
        draft.warnings.append(f"Read this way, {doubt}. Check that it is not upside down.")
    return role


def how_read(draft: Draft, web: FoodWeb, role: Role, told: bool) -> str:
    """Word the direction, with the basal species that let a reader check it."""
    why = "as you said" if told else "by convention"
    if draft.certain:
        why = "as the file says"
    direction = f"{draft.first_end} is the {role}, {why}"
    if draft.typed_roles:
        direction = "each row's type says who eats whom"
    eaten = _eaten(web)
    basal = _named(web, web.basal & eaten) + _named(web, web.basal & ~eaten)
    return f"Read as {draft.form}; {direction}. Basal species: {listing(basal, 4) or 'none'}."


def _evidence_against(draft: Draft, role: Role, assumed: bool) -> str:
    """Flows into detritus are no evidence where the file shows that they are flows."""
    shown, backwards = flow_direction(draft, role)
    if backwards:
        return backwards
    judged = feeding_part(draft, role) if shown or draft.not_alive is not None else draft
    return _contradiction(judged.web(role), by_weights=assumed and not shown)


def _eaten(web: FoodWeb) -> Bools:
    prey = web.resources[web.resources != web.consumers]
    return np.asarray(np.bincount(prey, minlength=web.richness) > 0)


def _named(web: FoodWeb, marked: Bools) -> list[str]:
    """Name the marked species, those that plainly never eat first."""
    names = [web.labels[i] for i in np.flatnonzero(marked)]
    return sorted(names, key=lambda name: not never_eats(name))


def never_eats(name: str) -> bool:
    words = re.sub(r"[\W_]+", " ", name.casefold())
    return bool(_NEVER_EATS.search(words)) and not _BUT_THIS_DOES.search(words)


def _contradiction(web: FoodWeb, by_weights: bool) -> str:
    """Word the plain evidence against a reading, if there is any."""
    eaten = _eaten(web)
    top = [name for name in _named(web, ~web.basal & ~eaten) if never_eats(name)]
    bottom = [name for name in _named(web, web.basal & eaten) if never_eats(name)]
    if top and len(top) >= len(bottom):
        predators = "a top predator" if len(top) == 1 else "top predators"
        return f"{listing(top, 3)} would be {predators}"
    if by_weights and web.weights is not None:
        weights = np.nan_to_num(web.weights)
        as_prey, as_diet = (np.bincount(end, weights) for end in (web.resources, web.consumers))
        if _are_shares(as_prey[as_prey > 0]) and not _are_shares(as_diet[as_diet > 0]):
            return "the weights add up to a whole diet for each resource, not for each consumer"
    return ""


def _are_shares(sums: np.ndarray) -> bool:
    if len(sums) < FEWEST_DIETS:
        return False
    return any(np.allclose(sums, whole, rtol=0.02) for whole in WHOLE_DIETS)


def _unsettled(draft: Draft, doubt: str) -> InputError:
    lines = [f"{draft.source}: {doubt}. Say which role {draft.first_end} has:"]
    for role in OTHER:
        web = feeding_part(draft, role).web(role)
        eaten = _eaten(web)
        basal = _named(web, web.basal & eaten)
        top = _named(web, ~web.basal & ~eaten)
        lines.append(
            f"  --first {role}: {len(basal):,} basal ({listing(basal, 3) or 'none'}) "
            f"and {len(top):,} top ({listing(top, 3) or 'none'})"
        )
    lines.append("In a study file or in Python, the option is called `first`.")
    return InputError("\n".join(lines))
