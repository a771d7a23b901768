"""Random numbers for kernels that are quicker than handing a NumPy generator to numba (10 µs)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trophos.base.kernels.compiled import inlined

State = NDArray[np.uint64]


@inlined
def uniform(state: Any) -> float:
    """Draw from [0, 1) by xoshiro256+ (Blackman and Vigna 2021).

    Start `state` from the step's own stream, as `rng.bit_generator.random_raw(4)`.
    """
    a, b, c, d = state[0], state[1], state[2] ^ state[0], state[3] ^ state[1]
    result = (a + state[3]) >> np.uint64(11)
    state[0], state[1], state[2] = a ^ d, b ^ c, c ^ (b << np.uint64(17))
    state[3] = (d << np.uint64(45)) | (d >> np.uint64(19))
    return float(np.int64(result) * 2.0**-53)
