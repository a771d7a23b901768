"""The assembly rules for species counts at sharp trophic levels (Haerter et al. 2016, Eqs 5, 6)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trophos.base.errors import InputError
from trophos.base.types import Nutrients


@dataclass(frozen=True)
class LevelRules:
    """What the rules say of some level counts. Passing is necessary, not sufficient, for a web."""

    balance: int  # species at odd levels less those at even levels, Δ
    broken: str | None  # the first rule that fails
    addable: tuple[int, ...]  # levels at which one more species gives counts that pass
    removable: tuple[int, ...]

    @property
    def hold(self) -> bool:
        return self.broken is None

    @property
    def limitation(self) -> str:
        """`resource` if some nutrient must be paired with a producer, else `consumer`."""
        return "resource" if self.balance > 0 else "consumer"


def level_rules(counts: Sequence[int], *, nutrients: int = 1) -> LevelRules:
    """Apply the rules to the richness at levels 1, 2, ..., fed by separate `nutrients`."""
    if nutrients < 1 or any(count < 0 for count in counts):
        raise InputError("level counts cannot be negative, and there must be at least one nutrient")
    padded = [*map(int, counts), 0]
    return LevelRules(
        _balance(padded),
        _broken(padded, nutrients),
        addable=_passing_levels(padded, nutrients, change=1),
        removable=_passing_levels(padded, nutrients, change=-1),
    )


def _passing_levels(counts: list[int], nutrients: int, change: int) -> tuple[int, ...]:
    """List the levels at which this change of the count gives counts that pass."""
    levels = []
    for place in range(len(counts)):
        changed = counts.copy()
        changed[place] += change
        if changed[place] >= 0 and not _broken(changed, nutrients):
            levels.append(place + 1)
    return tuple(levels)


def pairs_below(counts: Sequence[int]) -> list[int]:
    """Count, for each level, the species that must pair with the level, or nutrient, below."""
    needed = [_balance(counts)]
    for count in counts[:-1]:
        needed.append(count - needed[-1])
    return needed


def _balance(counts: Sequence[int]) -> int:
    return sum(counts[::2]) - sum(counts[1::2])


def _broken(counts: Sequence[int], nutrients: int) -> str | None:
    balance = _balance(counts)
    if not 0 <= balance <= nutrients:
        return f"Eq. 5: odd less even levels is {balance}, but must be 0 to {nutrients}"
    for level, (count, needed) in enumerate(zip(counts, pairs_below(counts), strict=True), 1):
        if count < needed:
            return f"Eq. 6: level {level} has {count} species, but needs at least {needed}"
        if count and level > 1 and not counts[level - 2]:
            return f"level {level} has species, but level {level - 1} has none to feed them"
    return None


def level_rule_columns(counts: list[int], nutrients: Nutrients | int | None) -> dict[str, Any]:
    """Give the verdict as the step `level_rules` and `trophos check` report it."""
    if not counts:
        return {}
    if not isinstance(nutrients, int):
        nutrients = 1 if nutrients == "shared" else counts[0]
    rules = level_rules(counts, nutrients=max(nutrients, 1))
    return {
        "level_rules_hold": rules.hold,
        "level_balance": rules.balance,
        "limitation": rules.limitation,
        "broken_rule": rules.broken,
        "addable_levels": ", ".join(map(str, rules.addable)),
        "removable_levels": ", ".join(map(str, rules.removable)),
    }
