"""Apply the rules that all formats share, and make a `Network` of a draft."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.assemble.columns import (
    id_column,
    link_amounts,
    link_columns,
    link_ids,
    unused_columns,
)
from weakspot.io.assemble.directions import read_directions
from weakspot.io.assemble.dropping import drop_bare_nodes, drop_closed, drop_where, drop_zones
from weakspot.io.assemble.nodes import gather_node_facts, leave_out_ignored
from weakspot.io.assemble.ratings import link_ratings, link_reactances
from weakspot.io.assemble.repeats import Links, merge_records
from weakspot.io.assemble.statuses import read_circuits, read_statuses
from weakspot.io.draft import Draft
from weakspot.io.draft.lengths import usable_lengths
from weakspot.io.draft.routes import from_tail_to_head
from weakspot.io.options import Options
from weakspot.io.probabilities import find_probabilities, how_to_give
from weakspot.io.tables import names
from weakspot.network import Network, Origin, RiskGroups, Scenarios
from weakspot.spelling import option, switch

NO_PROBABILITIES = "none"
"""The account of the probabilities in a network that was read only to be described."""
_Events = TypeVar("_Events", RiskGroups, Scenarios)


def build_network(
    draft: Draft, options: Options, name: str, *, describing: bool = False
) -> Network:
    """Return the network of a draft. Only one that is being described may lack probabilities."""
    if len(draft.nodes) == 0:
        raise InputError("There are no nodes and no links. List at least one link.")
    if options.drop_zones:
        drop_zones(draft)
    _refuse_idle_options(draft, options)
    dropped = drop_where(draft, options)
    unmatched = leave_out_ignored(draft, options)
    read_statuses(draft)
    read_circuits(draft)
    drop_closed(draft, options)
    facts = gather_node_facts(draft, options, unmatched)
    if dropped is not None:
        drop_bare_nodes(draft, dropped, facts, options)
    read_directions(draft, options)
    places = facts.coordinates if facts.geographic else None
    found = find_probabilities(draft, options, places)
    advice = "" if found else how_to_give(draft)
    if advice and not describing:
        raise InputError(advice)
    if draft.columns.get("link id") not in draft.records.columns:
        draft.columns.pop("link id", None)
        if ids := id_column(draft.records):
            draft.columns["link id"] = ids
    _note_no_valves(draft, options)
    values = found.values if found else np.ones(len(draft.tails))
    links = merge_records(draft, values, _told_apart_by(draft), options)
    lengths = usable_lengths(draft, options.length, places)
    shares = 1 if draft.shares is None else draft.shares
    network = Network(
        nodes=tuple(draft.nodes),
        tails=links.tails,
        heads=links.heads,
        probabilities=links.probabilities,
        directed=bool(options.directed),
        labels=tuple(facts.labels) if facts.labels else None,
        coordinates=facts.coordinates,
        geographic=facts.geographic,
        node_weights=facts.filled("weight"),
        node_costs=facts.filled("cost"),
        node_probabilities=facts.filled("probability"),
        link_costs=link_amounts(draft, links, options, "link_cost", names.COST),
        capacities=link_amounts(draft, links, options, "capacity", names.CAPACITY),
        ratings=link_ratings(draft, links),
        reactances=link_reactances(draft, links),
        link_ids=link_ids(draft, links.records),
        link_lengths=(lengths.values * shares)[links.records] if lengths else None,
        link_columns=link_columns(draft, links),
        routes=_routes(draft, links, facts.coordinates),
        crs=draft.crs,
        supplies=facts.supplies,
        generation=facts.generation,
        demands=facts.demands,
        demand_unit=facts.demand_unit,
        hydraulics=draft.hydraulics,
        traffic=draft.traffic,
        zones=draft.zones,
        groups=_on_links(draft.groups, "groups", links),
        scenarios=_on_links(draft.scenarios, "scenarios", links),
        origin=Origin(
            name=name,
            format=draft.format,
            probabilities=found.account if found else NO_PROBABILITIES,
            columns=tuple(draft.columns.items()),
            lengths=lengths.account if lengths else "unknown",
            advice=advice,
            outage_times=draft.outage_times,
            faults=tuple(draft.faults.items()),
            unused=unused_columns(draft),
            remarks=tuple(dict.fromkeys(draft.remarks)),
        ),
        notes=tuple(dict.fromkeys(draft.notes)),
    )
    if draft.valved is not None:
        from weakspot.io.side.segments import carried_over

        network = replace(network, valves=carried_over(draft.valved, network, links.of_records))
    return _with_side_tables(network, draft, links, options)


def _note_no_valves(draft: Draft, options: Options) -> None:
    if draft.format == "EPANET" and not draft.settled and options.valves is None:
        draft.notes.append(
            "A lost pipe here takes only itself. In practice the valves around a burst are closed "
            "and its whole segment goes dry, which can lose many times more. Give the valves with "
            f"{option('--valves', placeholder='FILE')} or {option('--valves', 'all')}."
        )


def _refuse_idle_options(draft: Draft, options: Options) -> None:
    """Refuse the options that only another kind of input takes, so that none is ever ignored."""
    if not draft.joined and options.nodes is None:
        options.refuse("snap", because="the input names the ends of its links")
    if options.split and not draft.joined:
        raise InputError(
            f"{switch('--split')} does not apply: the input names the ends of its links. Leave it "
            "out."
        )
    if options.base_demands and (draft.format != "EPANET" or draft.settled):
        raise InputError(
            f"{switch('--base-demands')} does not apply: only an EPANET file has patterns of "
            "demand. Leave it out."
        )


def _with_side_tables(network: Network, draft: Draft, links: Links, options: Options) -> Network:
    """Add what the tables say that name the network's nodes and links."""
    if not options.names_elements and options.hazard is None:
        return network
    from weakspot.io.side.events import read_groups, read_scenarios
    from weakspot.io.side.resolver import Resolver

    resolver = Resolver(network, links.records)
    if options.demands is not None:
        from weakspot.io.side.traffic import read_traffic

        network = replace(network, traffic=read_traffic(options.demands, network, draft))
    if options.groups is not None:
        network = replace(network, groups=read_groups(options.groups, resolver, draft))
    if options.scenarios is not None:
        network = replace(network, scenarios=read_scenarios(options.scenarios, resolver, draft))
    if options.valves is not None:
        from weakspot.io.side.valves import read_valves

        network = replace(network, valves=read_valves(options.valves, network, resolver, draft))
    if options.hazard is not None:
        from weakspot.io.side.hazards import with_hazards

        network = with_hazards(network, options, draft)
    unused = unused_columns(draft)
    origin = replace(network.origin, unused=unused, remarks=tuple(dict.fromkeys(draft.remarks)))
    return replace(network, notes=tuple(dict.fromkeys(draft.notes)), origin=origin)


def _told_apart_by(draft: Draft) -> str | None:
    """Return the column whose unequal values make two links of a pair's two directions."""
    return draft.records.find(names.LINK_NAME) or draft.columns.get("link id")


def _routes(draft: Draft, links: Links, places: Floats | None) -> list[Floats | None] | None:
    if draft.routes is None:
        return None
    routes = (draft.routes[record] for record in links.records.tolist())
    return from_tail_to_head(routes, links.tails, links.heads, places)


def _on_links(events: _Events | None, kind: str, links: Links) -> _Events | None:
    """Return groups or scenarios that hold links, for those that hold records."""
    if events is None:
        return None
    members, rows = links.of_records(events.links)
    owners, members = np.unique([getattr(events, kind)[rows], members], axis=1)
    return replace(events, **{kind: owners, "links": members})
