"""The table of measures that users can name. It imports a measure only when that is chosen."""

from __future__ import annotations

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from weakspot.errors import InputError
from weakspot.spelling import flag_of, option

if TYPE_CHECKING:
    from weakspot.measures.base import Measure
    from weakspot.network import Network


class MeasureOptions(TypedDict, total=False):
    """The keywords that public functions pass on to their measure."""

    max_hops: int | None
    """With "epc": a pair counts only while a working path of at most this many links joins it."""
    max_length: float | None
    """With "epc": a pair counts only while a working path of at most this many km joins it."""


class MeasureEntry(NamedTuple):
    """Where a measure's class is, what it counts, and the options that it takes."""

    location: str
    summary: str
    options: tuple[str, ...] = ()


DEFAULT_MEASURE = "epc"
MEASURES = {
    "epc": MeasureEntry(
        "weakspot.measures.pairs:Pairs", "expected connected pairs", ("max_hops", "max_length")
    ),
    "supply": MeasureEntry("weakspot.measures.supply:Supply", "the demand that a supply reaches"),
    "capacity": MeasureEntry(
        "weakspot.measures.capacity:Capacity", "the demand that can be delivered within limits"
    ),
    "dc-flow": MeasureEntry("weakspot.measures.dc_flow:DcFlow", "the same under DC power flow"),
    "traffic": MeasureEntry(
        "weakspot.measures.traffic:CarriedTraffic", "the traffic that has a route"
    ),
    "largest-component": MeasureEntry(
        "weakspot.measures.largest:LargestComponent", "the largest piece"
    ),
    "max-flow": MeasureEntry("weakspot.measures.flow:MaxFlow", "the average maximum flow"),
}


def option_names() -> frozenset[str]:
    """Return the keywords that some measure takes."""
    return frozenset(keyword for entry in MEASURES.values() for keyword in entry.options)


def choose_measure(
    name: str, network: Network, options: Mapping[str, Any] | None = None
) -> Measure:
    """Return the measure of this name for this network, with those options that are a measure's."""
    if not isinstance(name, str) or name not in MEASURES:
        raise InputError(f"There is no measure {name!r}. Choose one of {', '.join(MEASURES)}.")
    given = {
        keyword: value
        for keyword, value in (options or {}).items()
        if keyword in option_names() and value is not None
    }
    for keyword in sorted(given.keys() - MEASURES[name].options):
        takers = [other for other, entry in MEASURES.items() if keyword in entry.options]
        wanted = " or ".join(option("--measure", taker) for taker in takers)
        raise InputError(
            f"{option(flag_of(keyword))} goes with {wanted}. Leave out either it or "
            f"{option('--measure', name)}."
        )
    kind: type[Measure] = resolve_name(MEASURES[name].location)
    if network.valves is None:
        return kind.of(network, **given)
    from weakspot.measures.bursts import Bursts

    return Bursts(kind.of(network, **given), network.valves)
