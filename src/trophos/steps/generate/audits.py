"""Whether drawn webs have the connectance asked for, and are of the observed web's kind."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from trophos.base.types import Bools, Floats
from trophos.generators.acceptance import Target, meets
from trophos.model.web import FoodWeb
from trophos.steps.definition import audit_column, counted_doubts
from trophos.structure.merging import trophic_groups

CLEAR_SHIFT = 0.05  # of the connectance asked for
# One-sided confidence in a shift: it is expected where `require` rejects webs, and else rare.
SUSPECTED = 0.995
UNSUSPECTED = 0.9995
NOTABLE_SHARE = 0.05
NEARLY_ALL = 0.95
UNLIKE = {
    "connected": "are disconnected",
    "fed": "have an unfed consumer",
    "no_loops": "have a loop or a cannibal",
    "no_cannibals": "have a cannibal",
    "no_duplicates": "have duplicate species",
}


def drawn_columns(step: str, drawn: FoodWeb, asked: float) -> dict[str, Any]:
    return {audit_column(step, "asked"): asked, audit_column(step, "drawn"): drawn.connectance}


def null_columns(observed: FoodWeb, drawn: FoodWeb, target: Target) -> dict[str, Any]:
    seen = {f"observed_{name}": meets(observed, name) for name in UNLIKE}
    seen |= {f"drawn_{name}": meets(drawn, name) for name in UNLIKE}
    seen["fewer_duplicates"] = _distinct_share(drawn) > _distinct_share(observed)
    columns = {audit_column("null_model", name): bool(value) for name, value in seen.items()}
    return columns | drawn_columns("null_model", drawn, target.links / target.species**2)


def rewiring_columns(step: str, observed: FoodWeb, drawn: FoodWeb) -> dict[str, Any]:
    same = np.array_equal(np.sort(observed.link_ids), np.sort(drawn.link_ids))
    return {audit_column(step, "unchanged"): True} if same else {}


def audit_rewiring(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    text = "rewiring gave back the very same links. Few other webs, if any, have these degrees."
    return counted_doubts({"unchanged": text}, seen)


def _distinct_share(web: FoodWeb) -> float:
    return float((trophic_groups(web).max() + 1) / web.richness)


def audit_connectance(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    """Speak up if the mean is off by `CLEAR_SHIFT`, and by more than chance explains."""
    asked = seen["asked"].mean()
    drawn = seen["drawn"].mean()
    shift = seen["drawn"]
    shift -= seen["asked"]  # in place, to spare memory; each look-up gives a new array
    count = len(shift)
    if count < 2 or abs(shift.mean()) <= CLEAR_SHIFT * asked:
        return {}
    errors = scipy.special.stdtrit(count - 1, SUSPECTED if p.require else UNSUSPECTED)
    if abs(shift.mean()) <= errors * shift.std(ddof=1) / count**0.5:
        return {}
    favoured = "denser" if shift.mean() > 0 else "sparser"
    cause = f", since `require` lets {favoured} webs through more often" if p.require else ""
    mend = "set `tolerance`" if p.tolerance is None else "lower `tolerance`"
    return {
        "connectance": f"Connectance {asked:.3g} was asked for, but the webs drawn average "
        f"{drawn:.3g}{cause}. To hold it, {mend} (0.03 accepts webs within 3%)."
    }


def audit_null_model(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    found = audit_connectance(p, seen) | audit_rewiring(p, seen)
    met = [name for name in UNLIKE if seen[f"observed_{name}"].all()]
    implied = ["no_cannibals"] if "no_loops" in met else []
    unlike = {name: seen[f"drawn_{name}"] == 0 for name in met if name not in implied}
    unlike = {name: flags for name, flags in unlike.items() if flags.mean() >= NOTABLE_SHARE}
    if unlike:
        ways = " and ".join(f"{_part(flags)} {UNLIKE[name]}" for name, flags in unlike.items())
        wanted = [name for name in p.require if name in met or name not in UNLIKE] + list(unlike)
        found["kind"] = (
            f"The {p.model} model draws webs of another kind: unlike the observed web, {ways}. "
            f"To compare like with like, give null_model `require: [{', '.join(wanted)}]`."
        )
        if p.model == "rewire" and any(flags.all() for flags in unlike.values()):
            found["kind"] += " Try that on a few replicates first: it may find no such web."
    if unmet := [n for n in p.require if n in UNLIKE and not seen[f"observed_{n}"].any()]:
        found["require"] = (
            f"The observed web itself fails `require: [{', '.join(unmet)}]`, so the {p.model} "
            "model's webs are made to differ from it. Take that out of `require`."
        )
    if (fewer := seen["fewer_duplicates"]).mean() >= NEARLY_ALL:
        found["duplicates"] = (
            f"The observed web has more duplicate species (taxa with the same prey and predators) "
            f"than {_part(fewer)} of the {p.model} model's webs, which can explain departures. "
            "To compare trophic species, put `merge_trophic_species` before null_model."
        )
    return found


def _part(flags: Floats | Bools) -> str:
    share = f" ({flags.mean():.0%})"
    rounded_up = "100" in share and not flags.all()
    return f"{int(flags.sum()):,} of {len(flags):,}" + ("" if rounded_up else share)
