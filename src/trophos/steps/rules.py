"""Steps that apply the assembly rules (Haerter et al. 2016)."""

from trophos.base.types import Nutrients
from trophos.model.community import Subject
from trophos.results.columns import Column
from trophos.steps.definition import Keep, Outcome, step
from trophos.structure.niches import pairing


@step(
    "check",
    columns=(
        Column("lack_of_niches", int, "species that no pairing can cover, d", main=True),
        Column("surplus_count", int, "species that some largest pairing leaves out"),
    ),
    seconds=lambda p, size: 2e-5 + 2e-7 * size,
)
def assembly_rules(
    subject: Subject, keep: Keep, *, nutrients: Nutrients | None = None
) -> Outcome[None]:
    """Count the species that must go extinct, whatever the rates (Haerter et al. 2016).

    Args:
        nutrients: whether each basal species has its `own` nutrient or all draw on a `shared`
            one. By default a web without rates has `own`, and a community is taken as it is
    """
    found = pairing(subject, nutrients=nutrients)
    surplus = int(found.surplus.sum()) if found.lack_of_niches else 0
    return Outcome(None, {"lack_of_niches": found.lack_of_niches, "surplus_count": surplus})
