"""Names for the array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

NONE = -1  # no team, or no start
NEVER = 2**40  # a time later than any plan's, in steps
EPSILON = 1e-9  # limits and tolerance are inclusive to this
DECIMALS = 9  # objectives are rounded to this before plans are compared
