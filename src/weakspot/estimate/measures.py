"""The table of measures that users can name."""

from weakspot.errors import InputError
from weakspot.estimate.measure import Measure, Pairs
from weakspot.network import Network


def choose_measure(name: str, network: Network) -> Measure:
    """Return the measure of this name for this network, or refuse the combination."""
    if name != "epc" or network.directed:
        raise InputError(f"There is no measure {name!r} for this network. Choose epc.")
    return Pairs()
