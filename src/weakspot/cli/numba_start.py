"""Load Numba without the part that weakspot never uses."""

import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, cast

_BLAS = "scipy.linalg.cython_blas"


def load_numba() -> None:
    """Spare a third of a second: Numba imports SciPy's linear algebra just to see if it is there.

    Only the command line may do this. In a caller's process, their own kernels may want it.
    """
    if _BLAS in sys.modules:
        return
    sys.modules[_BLAS] = cast(Any, None)  # Importing it now fails at once.
    try:
        with suppress(ImportError):
            import_module("numba.np.arraymath")
    finally:
        del sys.modules[_BLAS]
