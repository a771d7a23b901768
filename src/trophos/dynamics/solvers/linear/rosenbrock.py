"""The implicit step, for stiff stretches: Rodas5P (Steinebach 2023) on log densities."""

from typing import Any

import numpy as np

from trophos.base.kernels.compiled import inlined, kernel
from trophos.base.kernels.lanes import (
    LANES,
    fused,
    larger,
    largest,
    load,
    magnitude,
    plus,
    spread,
    store,
    times,
)
from trophos.base.types import Floats
from trophos.dynamics.solvers.linear.elimination import factorise, solve
from trophos.dynamics.solvers.linear.system import System, effects
from trophos.dynamics.solvers.series import ORDER, grow

STAGES, DEGREE = 8, 4  # the degree of the polynomial that interpolates a step
WORK_VECTORS = STAGES + 3  # besides two matrices
GAMMA = 0.21193756319429014
_SIXTH = [
    -7.502846399306121,
    2.561846144803919,
    -11.627539656261098,
    -0.18268767659942256,
    0.030198172008377946,
]
# Each stage's weights of the earlier ones: in its densities (A), and in its right-hand side (C).
_A: tuple[list[float], ...] = (
    [],
    [3.0],
    [2.849394379747939, 0.45842242204463923],
    [-6.954028509809101, 2.489845061869568, -10.358996098473584],
    [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
    _SIXTH,
    [*_SIXTH, 1.0],
    [*_SIXTH, 1.0, 1.0],
)
_C: tuple[list[float], ...] = (
    [],
    [-14.155112264123755],
    [-17.97296035885952, -2.859693295451294],
    [147.12150275711716, -1.41221402718213, 71.68940251302358],
    [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
    [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
     -0.6610691825249471],
    [30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
     -19.097331116725623, -28.087943162872662],
    [37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
     -40.06618937091002, -54.66780262877968, -9.48861652309627],
)  # fmt: skip
_H = np.array([
    [25.948786856663858, -2.5579724845846235, 10.433815404888879, -2.3679251022685204,
     0.524948541321073, 1.1241088310450404, 0.4272876194431874, -0.17202221070155493],
    [-9.91568850695171, -0.9689944594115154, 3.0438037242978453, -24.495224566215796,
     20.176138334709044, 15.98066361424651, -6.789040303419874, -6.710236069923372],
    [11.419903575922262, 2.8879645146136994, 72.92137995996029, 80.12511834622643,
     -52.072871366152654, -59.78993625266729, -0.15582684282751913, 4.883087185713722],
])  # fmt: skip
A, C = (np.array([[*row, *[0.0] * (STAGES - len(row))] for row in table]) for table in (_A, _C))
# The weights of the stages in the slope of that polynomial, for each power of the time.
SLOPES = np.array(
    [[*_SIXTH, 1, 1, 1] + _H[0], 2 * (_H[1] - _H[0]), 3 * (_H[2] - _H[1]), -4 * _H[2]]
)


@kernel
def rosenbrock_step(
    system: System, x: Floats, step: float, series: Floats, rates: Floats, work: Floats
) -> float:
    """Fill `rates` with a series of growth rates in time / `step`, and give the largest error."""
    size = system.size
    width = system.width
    square = size * width
    matrix = work[:square]
    lower = work[square : 2 * square]
    stages = work[2 * square :]
    change = stages[STAGES * width :]
    right = stages[(STAGES + 1) * width :]
    diagonal = stages[(STAGES + 2) * width :]
    pivots = np.empty(size, np.int64)
    _fill(system, x, 1 / (step * GAMMA), matrix)
    factorise(matrix, lower, size, width, pivots, diagonal)
    for stage in range(STAGES):
        for block in range(0, width, LANES):
            store(change, block, _combined(A, stage, stages, stage, width, block))
        grow(width, x, change, right)
        for block in range(0, width, LANES):
            store(series, block * ORDER, load(right, block))
        for block in range(0, width, LANES):
            rate = plus(effects(system, series, block, 0), load(system.growth, block))
            rate = fused(_combined(C, stage, stages, stage, width, block), spread(1 / step), rate)
            store(right, block, times(rate, load(system.alive, block)))
        solve(matrix, lower, size, width, pivots, diagonal, right)
        for block in range(0, width, LANES):
            store(stages, stage * width + block, load(right, block))
    error = spread(0.0)
    for block in range(0, width, LANES):
        error = larger(error, magnitude(load(right, block)))
        for power in range(DEGREE):
            slope = _combined(SLOPES, power, stages, STAGES, width, block)
            store(rates, block * ORDER + power * LANES, slope)
    return largest(error) if largest(error) < np.inf else np.inf  # never NaN


@inlined
def _fill(system: System, x: Floats, shift: float, matrix: Floats) -> None:
    """Write `shift` times the identity less the Jacobian, column after column."""
    width = system.width
    for k in range(0, system.size * width, LANES):
        store(matrix, k, spread(0.0))
    for block in range(0, width, LANES):
        for tile in range(system.starts[block // LANES], system.starts[block // LANES + 1]):
            place = np.int64(system.places[tile])
            column = place // (LANES * ORDER) * LANES + place % LANES
            entries = times(load(system.tiles, tile * LANES), load(system.alive, block))
            at = column * width + block
            store(matrix, at, fused(entries, spread(-x[column]), load(matrix, at)))
    for i in range(system.size):
        matrix[i * width + i] += shift


@inlined
def _combined(weights: Floats, row: int, stages: Floats, count: int, width: int, block: int) -> Any:
    """Give one block of the sum of the first `count` stages, by a row of weights."""
    total = spread(0.0)
    for stage in range(count):
        total = fused(spread(weights[row, stage]), load(stages, stage * width + block), total)
    return total
