"""Arrays for kernels that work on eight numbers at a time. It imports numba, as `lanes` does."""

import numpy as np

from trophos.base.compiled import inlined, kernel
from trophos.base.lanes import LANES
from trophos.base.types import Floats


@inlined
def padded(size: int) -> int:
    """Round up to whole lanes."""
    return (size + LANES - 1) // LANES * LANES


@kernel
def aligned(length: int) -> Floats:
    """Give zeros that start on a cache line, so that no eight of them straddle two."""
    memory = np.zeros(length + LANES)
    first = (LANES - memory.ctypes.data // 8 % LANES) % LANES
    return memory[int(first) : int(first) + length]
