"""Say what a surveyed community has settled on."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from trophos.base.types import Floats
from trophos.dynamics.attractors.survey import BLOCKS, FINAL_BLOCKS, Survey, log_swing
from trophos.dynamics.search import nearby_equilibrium
from trophos.dynamics.solvers.multistep.turns import MAXIMUM, MINIMUM, NOBODY
from trophos.dynamics.stability import local_stability
from trophos.model.community import Community

NEAR = 1e-3  # in log density: a community this near to a stable equilibrium has reached it
NEUTRAL_WITHIN = 1e-10
REPEATS_WITHIN = 1e-4  # of the widest swing: how far the returns of a cycle may differ
CLEARLY_APART = 10  # times that, between the peaks of a cycle that has several
LEAST_REPEATS, MOST_PEAKS = 3, 64
LEAST_BLOCKS = 4  # for an exponent
SURE = 3.0  # standard errors by which the exponent of chaos is above 0
LEAST_STRETCH = 10.0  # and the log of its total stretch; shear between neutral cycles gives less
FINAL = BLOCKS - FINAL_BLOCKS

Kind = Literal["fixed_point", "cycle", "chaos", "undecided"]


@dataclass(frozen=True)
class Attractor:
    kind: Kind
    density: Floats  # at the fixed point, or else at the end
    since: float  # the time from which its extremes count
    exponent: float | None = None
    error: float | None = None
    period: float | None = None


def judged(community: Community, survey: Survey) -> Attractor:
    if fixed_point := _fixed_point(community, survey):
        return fixed_point
    if survey.first_block <= FINAL and (period := _period(survey)):
        # Along a cycle the shadow runs ahead or behind, by a gap that follows the speed.
        exponent = survey.stretches_beyond_speed[FINAL:].mean() / survey.start_of(1)
        return replace(_measured("cycle", survey, FINAL), exponent=exponent, period=period)
    found = _measured("undecided", survey, survey.first_block)
    return replace(found, kind="chaos") if _is_chaos(survey, found) else found


def extremes(survey: Survey, attractor: Attractor, species: int) -> tuple[Floats, Floats]:
    """Give a living species' minima and maxima. One at rest has its density as both."""
    turns = survey.turns
    lows, highs = (
        np.exp(turns.logs[kind, species, turns.places(kind, species, attractor.since)])
        for kind in (MINIMUM, MAXIMUM)
    )
    unmoved = attractor.kind == "cycle" and not (len(lows) and len(highs))
    if attractor.kind == "fixed_point" or unmoved:
        return attractor.density[[species]], attractor.density[[species]]
    return lows, highs


def _fixed_point(community: Community, survey: Survey) -> Attractor | None:
    """The exponent there is the leading eigenvalue's real part, which has no sampling error."""
    alive = survey.end.density > 0
    living, reached = community.subset(alive), survey.end.density[alive]
    found = nearby_equilibrium(living, reached)
    if found is None or np.abs(np.log(found / reached)).max() > NEAR:
        return None
    local = local_stability(living, found, tolerance=NEUTRAL_WITHIN, certified=False)
    at_rest = local["stability"] == "neutral" and survey.end.outcome == "steady"
    if local["stability"] != "stable" and not at_rest:
        return None
    density = np.zeros(len(alive))
    density[alive] = found
    return Attractor("fixed_point", density, survey.t_end, local["leading_eigenvalue"], 0.0)


def _period(survey: Survey) -> float | None:
    """Find the fewest peaks after which the whole state returns, all through the final blocks."""
    turns, since = survey.turns, survey.start_of(FINAL)
    if turns.watched == NOBODY:
        return None
    places = turns.places(MAXIMUM, turns.watched, since)
    times = turns.times[MAXIMUM, turns.watched, places]
    states = turns.section[places][:, survey.end.density > 0]
    allowed = REPEATS_WITHIN * log_swing(turns, turns.watched, since)
    closest = np.inf
    for peaks in range(1, min(len(places) // LEAST_REPEATS, MOST_PEAKS) + 1):
        drift = max(np.ptp(states[phase::peaks], axis=0).max() for phase in range(peaks))
        if drift < allowed:
            if closest < CLEARLY_APART * allowed:  # perhaps a shorter cycle, not quite reached
                return None
            repeats = (len(times) - 1) // peaks
            return float(times[repeats * peaks] - times[0]) / repeats
        closest = min(closest, drift)
    return None


def _measured(kind: Kind, survey: Survey, first_block: int) -> Attractor:
    found = Attractor(kind, survey.end.density, survey.start_of(first_block))
    rates = survey.stretches[first_block:] / survey.start_of(1)
    if len(rates) < LEAST_BLOCKS:
        return found
    return replace(found, exponent=rates.mean(), error=rates.std(ddof=1) / np.sqrt(len(rates)))


def _is_chaos(survey: Survey, found: Attractor) -> bool:
    """Courses must draw apart to the end, and faster than the motion itself gathers speed."""
    if found.exponent is None or found.error is None:
        return False
    beyond_speed = survey.stretches_beyond_speed
    total = min(
        stretches[survey.first_block :].sum() for stretches in (survey.stretches, beyond_speed)
    )
    lasting = beyond_speed[max(FINAL, survey.first_block) :].sum() > 1
    return bool(found.exponent > SURE * found.error and total > LEAST_STRETCH and lasting)
