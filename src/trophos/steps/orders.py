"""What the steps that remove species in an `order` ask of a web, and what that costs."""

from typing import Any

from trophos.model.web import FoodWeb
from trophos.steps import masses
from trophos.steps.sizes import Known
from trophos.structure.rules.orders import Order, by_centrality, by_mass

AFRESH = (
    "Links and the measures of `centrality` are taken afresh after each removal, and ties fall "
    "at random"
)


def require_fitting_order(p: Any, known: Known) -> None:
    if by_mass(p.order):
        masses.require_masses(known.lineage, _subject(p.order))


def require_measurable(web: FoodWeb, order: Order) -> None:
    if by_mass(order):
        masses.masses_of(web, _subject(order))


def seconds_to_rank(order: Order, size: float) -> float:
    """Guess what one choice costs, beyond counting links."""
    return 3e-4 + 3e-8 * size**2 if by_centrality(order) else 0.0


def _subject(order: Order) -> str:
    return f"order {order}"
