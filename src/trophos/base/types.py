"""Array types, and the ranges that parameters are validated against."""

from typing import Annotated, Any, Literal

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

Nutrients = Literal["own", "shared"]
Role = Literal["resource", "consumer"]
