"""A community's rates, laid out for the kernels that evaluate them."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.kernels.vectors import aligned, gathered, padded
from trophos.base.types import Bools, Floats, Ints
from trophos.model.equations.tiles import Tiles, tiled
from trophos.model.graph import grouped
from trophos.model.nonlinear import Pools, Response

if TYPE_CHECKING:
    from trophos.model.community import Community

ABSENT = -1e300  # the log density of one that is not there; unlike -inf, it may be multiplied by 0
MIXED = 0.0  # the `shared_hill` where consumers differ

Rates = tuple[Any, Any, Any]  # the linear part, the links and the nutrients, each as plain arrays
_NO_LINKS = Response(*np.empty((2, 0), np.int64), *np.empty((5, 0)))
_NO_POOLS = Pools(*np.empty((4, 0)))


class Links(NamedTuple):
    """The saturating links, as tiles and as a list for each consumer."""

    gains: Tiles  # e a, with a row for each consumer
    delays: Tiles  # h a, in the same places
    losses: Tiles  # a, with a row for each resource
    starts: Ints  # of each consumer's part of the lists that follow
    resources: Ints
    attack: Floats
    handling: Floats
    efficiency: Floats
    hill: Floats
    shared_hill: float
    interference: Floats


class Nutrients(NamedTuple):
    first: int  # the place of the first; the others follow it
    inflow: Floats
    plants: Ints  # the places of those that draw on them
    uptake: Floats  # of each plant
    half_saturation: Floats  # a row for each plant
    content: Floats


class State(NamedTuple):
    """What the latest evaluation found, which the Jacobian uses again."""

    density: Floats
    power: Floats  # B^q, where q is shared
    lower_power: Floats  # B^(q - 1)
    free_time: Floats  # 1 over the denominator of a consumer's response
    pressure: Floats  # B times that
    gain: Floats  # per capita, by feeding, uptake or inflow
    loss: Floats  # per capita, by being eaten or taken up
    rate: Floats  # the per-capita growth rate, and 0 for the dead


class Equations(NamedTuple):
    """Populations have places, padded with absent ones to `width`, a multiple of the lanes."""

    size: int
    width: int
    order: Ints  # the population at each place
    alive: Floats  # 1 or 0
    growth: Floats
    linear: Tiles
    links: Links
    nutrients: Nutrients
    state: State


def plain_rates(community: "Community") -> Rates:
    """Give a community of either kind in the form that `laid_out` takes."""
    links, pools = community.response or _NO_LINKS, community.pools or _NO_POOLS
    of_links = links.resources, links.consumers, links.attack, links.handling, links.efficiency
    return (
        (community.growth, community.rows, community.columns, community.strengths),
        (*of_links, links.hill, links.interference),
        (pools.supply, pools.uptake, pools.half_saturation, pools.content),
    )


@kernel
def laid_out(rates: Rates, present: Bools) -> Equations:
    """Lay out the marked populations, in their order. Nutrients must be among them."""
    (growth, rows, columns, strengths), links, nutrients = rates
    order = _marked(present)
    size = len(order)
    width = padded(len(order))
    place = np.zeros(len(present), np.int64)
    alive = aligned(width)
    for i in range(size):
        place[order[i]] = i
        alive[i] = 1.0
    kept = _among(present, rows, columns)
    rows, columns = _places(place, rows, kept), _places(place, columns, kept)
    return Equations(
        size,
        width,
        order,
        alive,
        gathered(growth, order),
        tiled(width, rows, columns, gathered(strengths, kept)),
        _links(links, present, order, place),
        _nutrients(nutrients, growth, order),
        _state(width),
    )


@kernel
def _marked(marks: Bools) -> Ints:
    places = np.empty(len(marks), np.int64)
    count = 0
    for i in range(len(marks)):
        places[count] = i
        count += marks[i]
    return places[:count]


@kernel
def _among(present: Bools, first: Ints, second: Ints) -> Ints:
    """List the pairs of which both are present."""
    both = np.empty(len(first), np.bool_)
    for k in range(len(first)):
        both[k] = present[first[k]] and present[second[k]]
    return _marked(both)


@kernel
def _places(place: Ints, populations: Ints, kept: Ints) -> Ints:
    """Give `place[populations[kept]]`, which takes long to compile."""
    places = np.empty(len(kept), np.int64)
    for k in range(len(kept)):
        places[k] = place[populations[kept[k]]]
    return places


@kernel
def _links(links: Any, present: Bools, order: Ints, place: Ints) -> Links:
    resources, consumers, attack, handling, efficiency, hill, interference = links
    kept = _among(present, resources, consumers)
    starts, kept = grouped(len(order), _places(place, consumers, kept), kept)
    width = padded(len(order))
    count = len(kept)
    prey, eaters = _places(place, resources, kept), _places(place, consumers, kept)
    gains = np.empty(count)
    delays = np.empty(count)
    hills, interferences = aligned(width), aligned(width)
    shared_hill = hill[consumers[kept[0]]] if count else 1.0
    for k in range(count):
        link = kept[k]
        consumer = consumers[kept[k]]
        gains[k] = efficiency[link] * attack[link]
        delays[k] = handling[link] * attack[link]
        hills[eaters[k]] = hill[consumer]
        interferences[eaters[k]] = interference[consumer]
        if hill[consumer] != shared_hill:
            shared_hill = MIXED
    for i in range(width):
        hills[i] = max(hills[i], 1.0)
    attack = gathered(attack, kept)
    return Links(
        tiled(width, eaters, prey, gains),
        tiled(width, eaters, prey, delays),
        tiled(width, prey, eaters, attack),
        starts,
        prey,
        attack,
        gathered(handling, kept),
        gathered(efficiency, kept),
        hills,
        shared_hill,
        interferences,
    )


@kernel
def _nutrients(nutrients: Any, growth: Floats, order: Ints) -> Nutrients:
    supply, uptake, half_saturation, content = nutrients
    count, populations = len(supply), len(growth)
    inflow = np.empty(count)
    for n in range(count):
        inflow[n] = -growth[populations - count + n] * supply[n]
    drawing = np.zeros(len(order), np.bool_)
    if count:
        for i in range(len(order)):
            drawing[i] = uptake[order[i]] > 0
    plants = _marked(drawing)
    uptakes = np.empty(len(plants))
    halves = np.empty((len(plants), count))
    contents = np.empty((len(plants), count))
    for p in range(len(plants)):
        plant = order[plants[p]]
        uptakes[p] = uptake[plant]
        for n in range(count):
            halves[p, n] = half_saturation[n * populations + plant]
            contents[p, n] = content[n * populations + plant]
    return Nutrients(len(order) - count, inflow, plants, uptakes, halves, contents)


@kernel
def _state(width: int) -> State:
    memory = aligned(8 * width)
    return State(
        memory[:width],
        memory[width : 2 * width],
        memory[2 * width : 3 * width],
        memory[3 * width : 4 * width],
        memory[4 * width : 5 * width],
        memory[5 * width : 6 * width],
        memory[6 * width : 7 * width],
        memory[7 * width :],
    )
