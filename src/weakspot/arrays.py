"""Names for the array types that the package passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
# Unsigned, so that compiled loops need no test for a negative index.
Indices = NDArray[np.uint32]
Words = NDArray[np.uint64]
