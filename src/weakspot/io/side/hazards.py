"""Hazards: zones that strike independently, or the levels of one hazard by their return periods.

Zones become shared-risk groups. Levels become scenarios, since a year has one worst event: with
periods of 10 and 100 years, the larger comes with chance 0.01 and the smaller with 0.09.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from weakspot.arrays import Indices, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.geo.columns import is_geo_frame
from weakspot.io.options import Options, several
from weakspot.io.side.hazard_files import HazardTerms, Zones, read_zones
from weakspot.io.source.content import is_file, name_of
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted
from weakspot.network import Network, RiskGroups, Scenarios
from weakspot.spelling import flag_of, option


def with_hazards(network: Network, options: Options, draft: Draft) -> Network:
    """Return the network with the groups and scenarios of its hazards."""
    given = options.hazard
    is_list = isinstance(given, list | tuple) and all(
        is_file(f) or is_geo_frame(f) or hasattr(f, "columns") for f in given
    )
    files = list(given) if is_list else [given]
    if options.hazard_probability is not None and options.return_period is not None:
        raise InputError(
            f"{option('--hazard-probability')} and {option('--return-period')} both give the "
            "chances of the hazards. Give one; a column in a file can give the other."
        )
    keywords = ("hazard_probability", "return_period", "hazard_above")
    asked = map(
        HazardTerms, *(_for_each_file(options, keyword, len(files)) for keyword in keywords)
    )
    found = [read_zones(file, own, network, draft) for file, own in zip(files, asked, strict=True)]
    if not any(zones.is_raster for zones in found):
        options.refuse("hazard_above", because="no hazard is a raster")
    uses = Counter(name for zones in found for name in set(zones.names))
    for number, (file, zones) in enumerate(zip(files, found, strict=True), start=1):
        named = is_file(file) and not zones.is_raster
        source = Path(name_of(file)).name if named else f"hazard {number}"
        zones.names[:] = [f"{name} ({source})" if uses[name] > 1 else name for name in zones.names]
    every = _together(found)
    nodes, links = np.bincount(np.unique(every.elements) >= network.node_count, minlength=2)
    draft.remarks.append(
        f"{len(np.unique(every.zones)):,} of {counted(len(every.names), 'hazard zone')} can strike "
        f"the network, at {counted(nodes, 'node')} and {counted(links, 'link')}."
    )
    if independent := [zones for zones in found if not zones.by_period]:
        network = replace(network, groups=_groups(_together(independent), network))
    if levels := [zones for zones in found if zones.by_period]:
        network = replace(network, scenarios=_levels(_together(levels), network))
    return network


def _for_each_file(options: Options, keyword: str, files: int) -> list[Any]:
    """Return an option's value for each file. One value serves all, unless it is their years."""
    values = several(getattr(options, keyword)) or [None]
    are_years = keyword == "return_period" and to_number(values[0]) is not None
    if len(values) == 1 and not are_years:
        return values * files
    if len(values) != files:
        raise InputError(
            f"{option(flag_of(keyword))} has {counted(len(values), 'value')} for "
            f"{counted(files, 'file')} of {option('--hazard')}. Give one for each, in their order."
        )
    return values


def _together(found: list[Zones]) -> Zones:
    starts = np.cumsum([0, *(len(zones.names) for zones in found)])
    return Zones(
        [name for zones in found for name in zones.names],
        np.concatenate([zones.values for zones in found]),
        found[0].by_period,
        np.concatenate([start + zones.zones for start, zones in zip(starts, found, strict=False)]),
        np.concatenate([zones.elements for zones in found]),
    )


def _members(
    owners: Integers, elements: Integers, network: Network
) -> tuple[Indices, Indices, Indices, Indices]:
    """Return the owners of links and those links, and then the same for nodes."""
    is_link = elements >= network.node_count
    owners, members = np.array([owners, elements - network.node_count * is_link], np.uint32)
    return owners[is_link], members[is_link], owners[~is_link], members[~is_link]


def _groups(found: Zones, network: Network) -> RiskGroups:
    """Return the network's groups, and after them one for each zone."""
    nobody = np.empty(0, np.uint32)
    old = network.groups or RiskGroups((), np.empty(0), nobody, nobody)
    added = _members(found.zones + len(old.names), found.elements, network)
    members: Any = map(np.append, (old.groups, old.links, old.node_groups, old.nodes), added)
    probabilities = np.append(old.probabilities, 1 - found.values)
    costs = None if old.costs is None else np.append(old.costs, np.ones(len(found.names)))
    return replace(RiskGroups((*old.names, *found.names), probabilities, *members), costs=costs)


def _levels(found: Zones, network: Network) -> Scenarios:
    """Return a scenario for each return period. A rarer event takes all of a likelier one."""
    if network.scenarios is not None:
        raise InputError(
            "Return periods are events of which at most one happens, and so are the network's "
            f"scenarios. Leave out {option('--scenarios')}, or give those as {option('--groups')}."
        )
    periods, of_zones = np.unique(found.values, return_inverse=True)
    lowest = np.full(network.node_count + network.link_count, len(periods))
    np.minimum.at(lowest, found.elements, of_zones[found.zones])
    taken = [np.flatnonzero(lowest <= level) for level in range(len(periods))]
    owners = np.repeat(np.arange(len(periods)), [len(elements) for elements in taken])
    return Scenarios(
        tuple(f"{period:g}-year event" for period in periods),
        -np.diff(np.append(1 / periods, 0)),
        *_members(owners, np.concatenate(taken), network),
        tuple(periods.tolist()),
    )
