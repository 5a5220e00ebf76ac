"""Names for the array types that the package passes around."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]
# Unsigned, so that compiled loops need no test for a negative index.
Indices = NDArray[np.uint32]
Words = NDArray[np.uint64]

# A kernel's annotations give each array's dimensions, as it is compiled from them ahead of time.
FloatRows = Annotated[Floats, 2]
FlagRows = Annotated[Flags, 2]
IntegerRows = Annotated[Integers, 2]
IndexRows = Annotated[Indices, 2]
