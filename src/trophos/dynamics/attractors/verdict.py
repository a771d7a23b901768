"""Say what a surveyed community has settled on."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from trophos.base.types import Floats
from trophos.dynamics.attractors.survey import BLOCKS, FIRST_FINAL, Survey, log_range
from trophos.dynamics.search import nearby_equilibrium
from trophos.dynamics.solvers.endings import NOBODY
from trophos.dynamics.solvers.multistep.turns import MAXIMUM, MINIMUM, RETURN
from trophos.dynamics.stability import local_stability
from trophos.model.community import Community

NEAR = 1e-3  # in log density: a community this near to a stable equilibrium has reached it
NEUTRAL_WITHIN = 1e-10
REPEATS_WITHIN = 1e-4  # of the widest swing: how far the returns of a cycle may differ
CLEARLY_APART = 10  # times that, between the returns of a cycle that has several
LEAST_REPEATS, MOST_RETURNS = 3, 64
LEAST_BLOCKS = 4  # for an exponent
SURE = 3.0  # standard errors by which the exponent of chaos is above 0
LEAST_STRETCH = 10.0  # and the log of its total stretch; shear between neutral cycles gives less
LASTING = 0.25  # the least share of that pace which the last quarter must keep up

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
    if period := _period(survey):  # a shift along a cycle neither grows nor shrinks
        since = survey.start_of(FIRST_FINAL)
        return Attractor("cycle", survey.end.density, since, exponent=0.0, error=0.0, period=period)
    found = _measured(survey)
    return replace(found, kind="chaos") if _is_chaos(survey, found) else found


def extremes(survey: Survey, attractor: Attractor, species: int) -> tuple[Floats, Floats]:
    """Give a living species' minima and maxima. One at rest has its density as both."""
    turns = survey.turns
    lows, highs = (turns.logs_since(kind, species, attractor.since) for kind in (MINIMUM, MAXIMUM))
    drift = np.ptp(np.log(survey.states[FIRST_FINAL:, species]))
    if attractor.kind == "fixed_point" or (drift < turns.noise and not (len(lows) and len(highs))):
        return attractor.density[[species]], attractor.density[[species]]
    return np.exp(lows), np.exp(highs)


def _swing(survey: Survey) -> float:
    """Give the watched population's range of log density in the last quarter; 0 for no turns."""
    if (watched := survey.turns.watched) == NOBODY:
        return 0.0
    low, high = log_range(survey.turns, watched, survey.start_of(FIRST_FINAL))
    return high - low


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
    """Find the fewest returns after which the whole state repeats, all through the last quarter."""
    turns = survey.turns
    allowed = REPEATS_WITHIN * _swing(survey)
    unstable = survey.stretches_beyond_speed[FIRST_FINAL:].sum() > LEAST_STRETCH
    if survey.first_block > FIRST_FINAL or unstable or not allowed:
        return None
    places = turns.places(RETURN, turns.watched, survey.start_of(FIRST_FINAL))
    times = turns.times[RETURN, turns.watched, places]
    states = turns.section[places][:, survey.end.density > 0]
    closest = np.inf
    for returns in range(1, min(len(places) // LEAST_REPEATS, MOST_RETURNS) + 1):
        drift = max(np.ptp(states[phase::returns], axis=0).max() for phase in range(returns))
        if drift < allowed:
            if closest < CLEARLY_APART * allowed:  # perhaps a shorter cycle, not quite reached
                return None
            repeats = (len(times) - 1) // returns
            return float(times[repeats * returns] - times[0]) / repeats
        closest = min(closest, drift)
    return None


def _measured(survey: Survey) -> Attractor:
    found = Attractor("undecided", survey.end.density, survey.start_of(survey.first_block))
    rates = survey.stretches[survey.first_block :] / survey.start_of(1)
    if len(rates) < LEAST_BLOCKS:
        return found
    return replace(found, exponent=rates.mean(), error=rates.std(ddof=1) / np.sqrt(len(rates)))


def _is_chaos(survey: Survey, found: Attractor) -> bool:
    """Courses must draw apart to the end, and faster than the motion itself gathers speed."""
    if found.exponent is None or found.error is None or _swing(survey) < NEAR:
        return False
    stretches = survey.stretches[survey.first_block :]
    beyond_speed = survey.stretches_beyond_speed[survey.first_block :]
    far = min(stretches.sum(), beyond_speed.sum()) > LEAST_STRETCH
    lasting = beyond_speed[FIRST_FINAL - BLOCKS :].mean() > LASTING * beyond_speed.mean()
    return bool(found.exponent > SURE * found.error and far and lasting)
