"""Whether drawn webs have the connectance asked for, and are of the observed web's kind."""

from collections.abc import Mapping
from typing import Any

import scipy

from trophos.base.types import Floats
from trophos.generators.acceptance import meets
from trophos.model.web import FoodWeb
from trophos.steps.definition import audit_column
from trophos.structure.merging import trophic_groups

CLEAR_SHIFT = 0.05  # of the connectance asked for
# One-sided confidence in a shift: it is expected where `require` rejects webs, and else rare.
SUSPECTED, UNSUSPECTED = 0.995, 0.9995
NOTABLE_SHARE, NEARLY_ALL = 0.05, 0.95
UNLIKE = {
    "connected": "are disconnected",
    "fed": "have an unfed consumer",
    "no_loops": "have a loop or a cannibal",
    "no_duplicates": "have duplicate species",
}


def drawn_columns(step: str, drawn: FoodWeb, asked: float) -> dict[str, Any]:
    return {audit_column(step, "asked"): asked, audit_column(step, "drawn"): drawn.connectance}


def null_columns(observed: FoodWeb, drawn: FoodWeb) -> dict[str, Any]:
    seen = {name: meets(observed, name) and not meets(drawn, name) for name in UNLIKE}
    seen["fewer_duplicates"] = trophic_groups(drawn).max() > trophic_groups(observed).max()
    columns = {audit_column("null_model", name): bool(value) for name, value in seen.items()}
    return columns | drawn_columns("null_model", drawn, observed.connectance or 0.0)


def audit_connectance(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    """Speak up if the mean is off by `CLEAR_SHIFT`, and by more than chance explains."""
    asked, drawn = seen["asked"], seen["drawn"]
    shift, count = drawn - asked, len(drawn)
    if count < 2 or abs(shift.mean()) <= CLEAR_SHIFT * asked.mean():
        return {}
    errors = scipy.special.stdtrit(count - 1, SUSPECTED if p.require else UNSUSPECTED)
    if abs(shift.mean()) <= errors * shift.std(ddof=1) / count**0.5:
        return {}
    favoured = "denser" if shift.mean() > 0 else "sparser"
    cause = f", since `require` lets {favoured} webs through more often" if p.require else ""
    mend = "set `tolerance`" if p.tolerance is None else "lower `tolerance`"
    return {
        "connectance": f"Connectance {asked.mean():.3g} was asked for, but the webs drawn average "
        f"{drawn.mean():.3g}{cause}. To hold it, {mend} (0.03 accepts webs within 3%)."
    }


def audit_null_model(p: Any, seen: Mapping[str, Floats]) -> dict[str, str]:
    found = audit_connectance(p, seen)
    shares = {name: seen[name].mean() for name in UNLIKE if seen[name].mean() >= NOTABLE_SHARE}
    if shares:
        ways = " and ".join(f"{_percent(share)} {UNLIKE[name]}" for name, share in shares.items())
        found["kind"] = (
            f"The {p.model} model's webs are of another kind: unlike the observed web, {ways}. "
            f"To compare like with like, give null_model `require: "
            f"[{', '.join([*p.require, *shares])}]`."
        )
    if (share := seen["fewer_duplicates"].mean()) >= NEARLY_ALL:
        found["duplicates"] = (
            f"The observed web has more duplicate species (taxa with the same prey and predators) "
            f"than {_percent(share)} of the {p.model} model's webs, which can explain departures. "
            "To compare trophic species, put `merge_trophic_species` before null_model."
        )
    return found


def _percent(share: float) -> str:
    return "all" if share == 1 else f"{min(share, 0.99):.0%}"
