"""Sets as the bits of whole numbers, for kernels."""

import numpy as np

from trophos.base.kernels.compiled import inlined

WORD = 64


@inlined
def bit_count(word: int) -> int:
    """Count the bits that are set. The compiler makes this one instruction, where there is one."""
    bits = np.uint64(word)
    bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
    fours = np.uint64(0x3333333333333333)
    bits = (bits & fours) + ((bits >> np.uint64(2)) & fours)
    bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int(np.int64((bits * np.uint64(0x0101010101010101)) >> np.uint64(56)))
