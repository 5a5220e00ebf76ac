"""Import the libraries of the extra `geo` at their first use."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from weakspot.errors import InputError

INSTALL = 'pip install ".[geo]", in the checkout of weakspot'


def is_installed(package: str) -> bool:
    """Tell whether a package can be imported."""
    return find_spec(package) is not None


def require(module: str, purpose: str) -> Any:
    """Return a module, or say how to install it."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(f"{purpose} needs {package}. Install it with: {INSTALL}") from None
