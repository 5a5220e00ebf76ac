"""The table of measures that users can name. It imports a measure only when that is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from weakspot.errors import InputError
from weakspot.spelling import flag_of, option

if TYPE_CHECKING:
    from weakspot.measures.base import Measure
    from weakspot.network import Network


class MeasureEntry(NamedTuple):
    """Where a measure's class is, and the options that it takes."""

    location: str
    options: tuple[str, ...] = ()


MEASURES = {
    "epc": MeasureEntry("pairs:Pairs", ("max_hops", "max_length")),
    "supply": MeasureEntry("supply:Supply"),
    "pressure": MeasureEntry("pressure:Pressure", ("outage", "min_pressure", "required_pressure")),
    "capacity": MeasureEntry("capacity:Capacity"),
    "dc-flow": MeasureEntry("dc_flow:DcFlow"),
    "traffic": MeasureEntry("traffic:CarriedTraffic"),
    "largest-component": MeasureEntry("largest:LargestComponent"),
    "max-flow": MeasureEntry("flow:MaxFlow"),
}


def most_faithful(network: Network) -> str:
    """Return the name of the most faithful measure that a network has the data for.

    A column with a faulty value counts as data, so that its measure raises the error.
    """
    has_supplies = network.supplies is not None and bool(network.supplies.any())
    is_faulty = has_supplies and "demand" in dict(network.origin.faults)
    has_demands = is_faulty or (network.demands is not None and network.demands.any())
    if has_demands and network.hydraulics is not None and network.traffic is None:
        return "pressure"
    if has_demands or network.traffic is not None:
        from weakspot.measures import limits

        if has_demands and limits.has_limits(network):
            return "dc-flow" if limits.has_reactances(network) else "capacity"
        if network.traffic is not None:
            return "capacity" if limits.has_hard_capacities(network) else "traffic"
    return "supply" if has_supplies else "epc"


def option_names() -> frozenset[str]:
    """Return the keywords that some measure takes."""
    return frozenset(keyword for entry in MEASURES.values() for keyword in entry.options)


def choose_measure(
    name: Any, network: Network, options: Mapping[str, Any] | None = None
) -> Measure:
    """Return the measure with this name, or of a user's function, for a network."""
    if not callable(name) and (not isinstance(name, str) or name not in MEASURES):
        raise InputError(
            f"There is no measure {name!r}. Choose auto or one of {', '.join(MEASURES)}."
        )
    given = {
        keyword: value
        for keyword, value in (options or {}).items()
        if keyword in option_names() and value is not None
    }
    for keyword in sorted(given.keys() - (() if callable(name) else MEASURES[name].options)):
        takers = [other for other, entry in MEASURES.items() if keyword in entry.options]
        wanted = " or ".join(option("--measure", taker) for taker in takers)
        raise InputError(
            f"{option(flag_of(keyword))} goes with {wanted}. Leave out either it or "
            f"{option('--measure', None if callable(name) else name)}."
        )
    if callable(name):
        from weakspot.measures.function import UsersMeasure

        measure: Measure = UsersMeasure(name)
    else:
        measure = resolve_name(f"weakspot.measures.{MEASURES[name].location}").of(network, **given)
    if network.valves is None:
        return measure
    from weakspot.measures.bursts import Bursts

    return Bursts(measure, network.valves)
