"""Random numbers for kernels that are quicker than handing a NumPy generator to numba (10 µs)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from trophos.base.kernels.compiled import inlined

State = NDArray[np.uint64]
DIGITS = 53  # of a float, in binary


@inlined
def uniform(state: Any) -> float:
    """Draw from [0, 1) by xoshiro256+ (Blackman and Vigna 2021).

    Start `state` from the step's own stream, as `rng.bit_generator.random_raw(4)`.
    """
    result = (state[0] + state[3]) >> np.uint64(64 - DIGITS)
    shifted = state[1] << np.uint64(17)
    state[2] ^= state[0]
    state[3] ^= state[1]
    state[1] ^= state[2]
    state[0] ^= state[3]
    state[2] ^= shifted
    state[3] = (state[3] << np.uint64(45)) | (state[3] >> np.uint64(64 - 45))
    return float(np.int64(result) * 2.0**-DIGITS)
