"""Evaluate a community's equations at given densities, from Python."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from trophos.base.kernels.compiled import kernel
from trophos.base.kernels.vectors import aligned, padded
from trophos.base.types import Floats
from trophos.model.equations.growth import evaluate, gross_rates
from trophos.model.equations.layout import ABSENT, Rates, laid_out, plain_rates
from trophos.model.equations.slopes import fill_slopes
from trophos.model.web import require_dense

if TYPE_CHECKING:
    from trophos.model.community import Community

TRACE = 1e-100  # stands in for a nutrient at 0, whose per-capita rate is infinite


class Evaluation(NamedTuple):
    density: Floats
    rate: Floats  # per capita
    gross: Floats  # the sum of the sizes of that rate's terms
    slopes: Floats  # M and `own`, as `slopes.py` defines them; empty unless asked for
    own: Floats

    @property
    def log_jacobian(self) -> Floats:
        """The per-capita rates' derivatives with respect to log densities."""
        return np.asarray(self.slopes * self.density + np.diag(self.own - self.rate))


def evaluated(community: "Community", density: Floats, *, slopes: bool = False) -> Evaluation:
    size = len(density)
    density = density.copy()
    require_dense(size if slopes else 0, "the Jacobian")
    nutrients = density[size - len(community.nutrient_supply) :]
    np.maximum(nutrients, TRACE, out=nutrients)
    rate, gross, matrix, own = _evaluated(plain_rates(community), density, slopes)
    width = padded(size) if slopes else 0
    matrix = matrix.reshape(width, width).T[:size, :size]
    return Evaluation(density, rate[:size], gross, matrix, own[:size])


def derivative(community: "Community", density: Floats) -> Floats:
    found = evaluated(community, density)
    return found.density * found.rate


def jacobian(community: "Community", density: Floats) -> Floats:
    found = evaluated(community, density, slopes=True)
    return np.asarray(found.density[:, None] * found.slopes + np.diag(found.own))


@kernel
def _evaluated(rates: Rates, density: Floats, slopes: bool) -> tuple[Floats, ...]:
    size = len(density)
    equations = laid_out(rates, np.ones(size, np.bool_))
    logs = aligned(equations.width)
    for i in range(equations.width):
        logs[i] = np.log(density[i]) if i < size and density[i] > 0 else ABSENT
    evaluate(equations, logs)
    gross = np.empty(size)
    gross_rates(equations, gross)
    width = equations.width if slopes else 0
    matrix = aligned(width * width)
    own = aligned(width)
    if slopes:
        fill_slopes(equations, logs, matrix, own, aligned(width))
    return equations.state.rate, gross, matrix, own
