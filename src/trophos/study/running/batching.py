"""Decide which work is done in batches, and of how many replicates."""

from collections.abc import Sequence
from types import SimpleNamespace

from trophos.steps import built_in_steps
from trophos.steps.batch_forms import Kind
from trophos.study.model import Call, Point, Study

# Replicates in a study from which on batches are used. Below that they save little, and storing
# even trees costs little, and spares them when a check changes.
BATCHED_FROM = 10_000
MOST_WEBS = 2000
TREE_SPECIES = 5000  # in a batch of trees, so that it stays in the processor's cache
# Beyond these, Python's price is small beside a web's own, and batches gain nothing.
MOST_SPECIES = 100
MOST_LINKS = 1500
WEB_VALUES = 100_000  # species and links in a batch of webs


def as_trees(study: Study, point: Point) -> bool:
    """Say whether one job can take trees through all stages. Growing beats storing them."""
    return not set(study.keep) - {"levels"} and _kind(study, point.calls) == "trees"


def as_webs(study: Study, point: Point, stage: str) -> bool:
    """Say whether a stage can run in batches, and store their webs as it stores any others."""
    if _kind(study, point.through(stage)) in (None, "trees"):
        return False
    species, links = _drawn_size(point)
    return species <= MOST_SPECIES and links <= MOST_LINKS


def trees_at_once(point: Point) -> int:
    return max(1, int(TREE_SPECIES / max(point.calls[-1].size, 1)))


def webs_at_once(point: Point) -> int:
    species, links = _drawn_size(point)
    return min(int(WEB_VALUES / (species + links)), MOST_WEBS)


def _drawn_size(point: Point) -> tuple[int, float]:
    """Give the species and the mean number of links that the point's generator is asked for."""
    asked = point.calls[0].parameters
    return asked["species"], asked["connectance"] * asked["species"] ** 2


def _kind(study: Study, calls: Sequence[Call]) -> Kind | None:
    """Give the kind of batch that a chain ends with; None if it cannot run in batches."""
    if study.replicates * len(study.points) < BATCHED_FROM:
        return None
    kind = None
    for call in calls:
        if call.code or call.alias or call.tables:
            return None
        form = built_in_steps()[call.step].batch
        if form is None or form.takes != kind or not form.suits(SimpleNamespace(**call.arguments)):
            return None
        kind = form.gives
    return kind
