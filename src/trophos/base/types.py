"""Array types, and the ranges that parameters are validated against."""

from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import NDArray

from trophos.base import limits

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Table = dict[str, Any]  # columns of equal length, each an array or a list; NaN stands for null

Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Share = Annotated[float, Ge(0), Le(1)]
Efficiency = Annotated[float, Gt(0), Le(1)]
Count = Annotated[int, Ge(0)]
PositiveCount = Annotated[int, Ge(1)]
Richness = Annotated[int, Ge(1), Le(limits.SPECIES)]

# Marks a parameter that governs only output, accuracy or effort. It is left out of every random
# stream's key, so that changing it shows its own effect and not that of other draws.
UNSEEDED = "unseeded"
_T = TypeVar("_T")
Unseeded = Annotated[_T, UNSEEDED]

Nutrients = Literal["own", "shared"]
Role = Literal["resource", "consumer"]
