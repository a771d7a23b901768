"""The implicit step, for stiff stretches: Rodas5P (Steinebach 2023) on the logarithms of densities."""

import numpy as np

from trophos.base.compiled import inlined, kernel
from trophos.base.lanes import LANES, load, plus, spread, store, times
from trophos.base.types import Floats, Ints
from trophos.dynamics.taylor import System, multiply

STAGES, DEGREE = 8, 4  # the degree of the polynomial that interpolates a step
GAMMA = 0.21193756319429014
_SIXTH = [
    -7.502846399306121,
    2.561846144803919,
    -11.627539656261098,
    -0.18268767659942256,
    0.030198172008377946,
]
_A = (
    [],
    [3.0],
    [2.849394379747939, 0.45842242204463923],
    [-6.954028509809101, 2.489845061869568, -10.358996098473584],
    [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
    _SIXTH,
    [*_SIXTH, 1.0],
    [*_SIXTH, 1.0, 1.0],
)
_C = (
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
# The weights of the stages in each power of the share of the step that has passed.
POWERS = np.array(
    [np.zeros(STAGES), [*_SIXTH, 1, 1, 1] + _H[0], _H[1] - _H[0], _H[2] - _H[1], -_H[2]]
)


@kernel
def rosenbrock_step(
    system: System, x: Floats, step: float, series: Floats, matrix: Floats
) -> float:
    """Fill `series` with the polynomial of the change in log density, and give its largest error."""
    size, width = system.size, system.width
    for k in range(0, size * width, LANES):
        store(
            matrix,
            k,
            times(load(system.dense, k), spread(-x[k // width]))
            if len(system.dense)
            else spread(0.0),
        )
    for k in range(len(system.rows)):
        matrix[np.int64(system.columns[k]) * width + system.rows[k]] = (
            -system.strengths[k] * x[system.columns[k]]
        )
    for i in range(size):
        if x[i] == 0:
            for j in range(size):
                matrix[j * width + i] = 0.0
        matrix[i * width + i] += 1 / (step * GAMMA)
    pivots, diagonal, lower = np.empty(size, np.int64), np.empty(size), matrix[size * width :]
    _factorise(matrix, lower, size, width, pivots, diagonal)
    stages, moved, right = np.empty(STAGES * width), np.empty(width), np.empty(width)
    for stage in range(STAGES):
        _combine(A[stage], stages, stage, width, moved, 0)
        for i in range(size):
            moved[i] = x[i] * np.exp(moved[i]) if stage else x[i]
        multiply(system, moved, right, 0)
        _combine(C[stage], stages, stage, width, moved, 0)
        for i in range(size):
            right[i] = right[i] + system.growth[i] + moved[i] / step if x[i] > 0 else 0.0
        _solve(matrix, lower, size, width, pivots, diagonal, right)
        for block in range(0, width, LANES):
            store(stages, stage * width + block, load(right, block))
    for power in range(DEGREE + 1):
        _combine(POWERS[power], stages, STAGES, width, series, power * width)
    error = 0.0
    for i in range(size):
        if not abs(right[i]) <= error:
            error = abs(right[i]) if np.isfinite(right[i]) else np.inf
    return error


@inlined
def _combine(
    weights: Floats, stages: Floats, count: int, width: int, result: Floats, at: int
) -> None:
    for block in range(0, width, LANES):
        total = spread(0.0)
        for stage in range(count):
            total = plus(total, times(spread(weights[stage]), load(stages, stage * width + block)))
        store(result, at + block, total)


@inlined
def _subtract(
    target: Floats, at: int, source: Floats, column: int, factor: float, first: int, last: int
) -> None:
    for block in range(first // LANES * LANES, last, LANES):
        store(
            target,
            at + block,
            plus(load(target, at + block), times(load(source, column + block), spread(-factor))),
        )


@kernel
def _factorise(
    matrix: Floats, lower: Floats, size: int, width: int, pivots: Ints, diagonal: Floats
) -> None:
    """Gaussian elimination by columns, with row pivoting, skipping zeros.

    The two triangles are kept apart, each padded with zeros, so that whole lanes can be subtracted.
    """
    for k in range(size):
        column, best = k * width, k
        for i in range(k + 1, size):
            if abs(matrix[column + i]) > 10 * abs(matrix[column + best]):
                best = i
        pivots[k] = best
        if best != k:
            for j in range(column, size * width, width):
                matrix[j + k], matrix[j + best] = matrix[j + best], matrix[j + k]
        diagonal[k] = 1 / matrix[column + k]
        for block in range(k // LANES * LANES, width, LANES):
            store(lower, column + block, times(load(matrix, column + block), spread(diagonal[k])))
        for i in range(k // LANES * LANES, k + 1):
            lower[column + i] = 0.0
        for i in range(k, (k // LANES + 1) * LANES):
            matrix[column + i] = 0.0
        for j in range(column + width, size * width, width):
            factor = matrix[np.uint64(j + k)]
            if factor != 0:
                _subtract(matrix, j, lower, column, factor, k + 1, size)


@kernel
def _solve(
    matrix: Floats,
    lower: Floats,
    size: int,
    width: int,
    pivots: Ints,
    diagonal: Floats,
    right: Floats,
) -> None:
    for k in range(size):
        if pivots[k] != k:
            right[k], right[pivots[k]] = right[pivots[k]], right[k]
        _subtract(right, 0, lower, k * width, right[k], k + 1, size)
    for k in range(size - 1, -1, -1):
        _subtract(right, 0, matrix, k * width, right[k] * diagonal[k], 0, k)
    for k in range(size):
        right[k] *= diagonal[k]
