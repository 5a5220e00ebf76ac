"""Find where a network with uncertain links is most vulnerable.

>>> import weakspot
>>> network = weakspot.read("topozoo:Abilene", probability=0.9)
>>> round(weakspot.evaluate(network).estimate.value, 3)
52.904
"""

import lazy_loader

__version__ = "0.3.0"

# The names in __init__.pyi are imported on first use, so that `--help` needs no NumPy or Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
