"""Apply the rules that all formats share, and make a `Network` of a draft."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from weakspot.arrays import Flags, Floats
from weakspot.errors import InputError
from weakspot.io.assemble.circuits import read_circuits
from weakspot.io.assemble.columns import (
    id_column,
    link_amounts,
    link_columns,
    link_ids,
    unused_columns,
)
from weakspot.io.assemble.directions import read_directions
from weakspot.io.assemble.dropping import (
    bare_nodes,
    drop_closed,
    drop_closed_nodes,
    drop_where,
    drop_zones,
)
from weakspot.io.assemble.nodes import gather_node_facts, leave_out_ignored
from weakspot.io.assemble.parts import events_of_links, mixed_only, with_links, with_nodes
from weakspot.io.assemble.ratings import grid_of, link_ratings, link_reactances, reverse_ratings
from weakspot.io.assemble.repeats import Links, merge_records
from weakspot.io.assemble.statuses import read_statuses
from weakspot.io.draft import Draft
from weakspot.io.draft.lengths import usable_lengths
from weakspot.io.draft.routes import from_tail_to_head
from weakspot.io.options import Options
from weakspot.io.probabilities import find_probabilities, how_to_give
from weakspot.io.tables import names
from weakspot.io.wording import counted
from weakspot.network import Network, Origin, RiskGroups, Scenarios
from weakspot.spelling import option, switch

if TYPE_CHECKING:
    from weakspot.io.side.segments import Valve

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
    drop_where(draft, options)
    unmatched = leave_out_ignored(draft, options)
    read_statuses(draft, options)
    read_circuits(draft)
    drop_closed(draft, options)
    facts = gather_node_facts(draft, options, unmatched)
    bare = bare_nodes(draft, facts)
    if options.drop_closed and draft.closed is None and "closed" not in facts.amounts:
        raise InputError(
            f"{switch('--drop-closed')} does not apply: no column is known to say which links are "
            f"out of service. Name them as in {option('--drop-where', 'status=closed')}."
        )
    closed_nodes = drop_closed_nodes(draft, facts, options)
    directions = read_directions(draft, options)
    places = facts.coordinates if facts.geographic else None
    found = find_probabilities(draft, options, places)
    advice = "" if found else how_to_give(draft)
    if advice and not describing:
        raise InputError(advice)
    if draft.columns.get("link id") not in draft.records.columns:
        draft.columns.pop("link id", None)
        if ids := id_column(draft.records):
            draft.columns["link id"] = ids
    values = found.values if found else np.ones(len(draft.tails))
    _forget_ties_that_never_work(draft, values)
    links = merge_records(draft, directions, values, _told_apart_by(draft), options)
    lengths = usable_lengths(draft, options.length, places)
    shares = 1 if draft.shares is None else draft.shares
    network = Network(
        nodes=tuple(draft.nodes),
        tails=links.tails,
        heads=links.heads,
        probabilities=links.probabilities,
        directed=not links.two_way.all(),
        two_way=mixed_only(links.two_way),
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
        reverse_ratings=reverse_ratings(draft, links),
        grid=grid_of(draft, links, draft.grid),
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
            per_km=draft.per_km,
            closed_kept=options.keep_closed,
        ),
    )
    network = _with_side_tables(network, draft, links, options)
    network = _as_operated(network, draft, links, closed_nodes, bare, options)
    origin = replace(
        network.origin,
        faults=tuple(draft.faults.items()),
        unused=unused_columns(draft),
        remarks=tuple(dict.fromkeys(draft.remarks)),
        reading="; ".join(draft.reading),
    )
    if draft.earlier is not None:
        origin = _inheriting(origin, draft.earlier.origin)
    return replace(network, notes=tuple(dict.fromkeys(draft.notes)), origin=origin)


def _forget_ties_that_never_work(draft: Draft, probabilities: Floats) -> None:
    """Take a tie whose probability is blank for a link that is out of service."""
    if (idle := draft.flags("ties") & (probabilities == 0)).any():
        draft.ties = draft.flags("ties") & ~idle
        draft.notes.append(
            f"Nothing is known of closing {counted(idle.sum(), 'open tie')} with no probability, "
            f"such as {draft.describe(idle.argmax())}. Give each one."
        )


def _as_operated(
    network: Network, draft: Draft, links: Links, closed_nodes: Flags, bare: Flags, options: Options
) -> Network:
    """Set the ties aside, take out closed or bare nodes and shut links, and add the valves."""
    is_tie = draft.flags("ties")[links.records]
    valves, shut = _valves(network, draft, links, options)
    is_shut = np.isin(np.arange(network.link_count), shut)
    closed = draft.flags("closed") & ~draft.flags("ties")
    counts = {"link": closed.sum() + np.sum(is_shut & ~is_tie), "node": closed_nodes.sum()}
    if out := [counted(count, noun) for noun, count in counts.items() if count]:
        draft.reading.append(f"without {' and '.join(out)} out of service")
        network = replace(network, origin=replace(network.origin, left_out=True))
    kept_nodes, kept_links = ~closed_nodes & ~bare, ~is_tie & ~is_shut
    if network.traffic is not None:  # Trips to a closed node are lost, so it has to stay.
        kept_nodes[network.traffic.origins] = kept_nodes[network.traffic.destinations] = True
    if dropped := int(np.count_nonzero(bare & ~kept_nodes)):
        draft.remarks.append(f"Dropped {counted(dropped, 'node')} with no other link.")
    if not kept_nodes.all():
        network = with_nodes(network, kept_nodes)
    if not kept_links.all():
        ties = with_links(network, is_tie) if is_tie.any() else None
        network = replace(with_links(network, kept_links), ties=ties)
    if not valves:
        return network
    from weakspot.io.side.valves import placed_valves

    return replace(network, valves=placed_valves(valves, network, kept_nodes, kept_links, draft))


def _valves(
    network: Network, draft: Draft, links: Links, options: Options
) -> tuple[list["Valve"], list[int]]:
    """Return the valves that can be closed, and the links that a shut valve takes out."""
    may_have_own = draft.earlier.valves if draft.earlier else draft.format == "EPANET"
    if options.valves is None and not may_have_own:
        return [], []
    from weakspot.io.side.segments import carried_over
    from weakspot.io.side.valves import isolation_valves, read_valves

    if options.valves is not None:
        return read_valves(_with_dropped_links(network, draft, links), draft, options)
    if draft.earlier is not None:
        return carried_over(draft.earlier, network, links.of_records), []
    return isolation_valves(network, draft), []


def _inheriting(origin: Origin, earlier: Origin) -> Origin:
    """Keep what the first reading of a network settled for good."""
    return replace(
        origin,
        reading="; ".join(filter(None, (earlier.reading, origin.reading))),
        left_out=origin.left_out or earlier.left_out,
        closed_kept=origin.closed_kept or earlier.closed_kept,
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
    """Add the traffic, groups, scenarios and hazards that the options give."""
    if options.demands is not None:
        from weakspot.io.side.traffic import read_traffic

        network = replace(network, traffic=read_traffic(options.demands, network, draft))
    if options.given("groups", "scenarios"):
        from weakspot.io.side.events import read_groups, read_scenarios
        from weakspot.io.side.resolver import Resolver

        listed = _with_dropped_links(network, draft, links)
        resolver, kept = Resolver(listed), np.arange(listed.link_count) < network.link_count
        if options.groups is not None:
            groups = read_groups(options.groups, resolver, draft)
            network = replace(network, groups=events_of_links(groups, kept))
        if options.scenarios is not None:
            scenarios = read_scenarios(options.scenarios, resolver, draft)
            network = replace(network, scenarios=events_of_links(scenarios, kept))
    if options.hazard is not None:
        from weakspot.io.side.hazards import with_hazards

        network = with_hazards(network, options, draft)
    return network


def _with_dropped_links(network: Network, draft: Draft, links: Links) -> Network:
    """Return a network for finding names, in which a table may also name what was left out."""
    dropped = draft.flags("dropped") & ~draft.flags("ties") & (draft.tails != draft.heads)
    if not dropped.any():
        return network
    records = np.append(links.records, np.flatnonzero(dropped))
    two_way = np.append(links.two_way, np.ones(dropped.sum(), bool))
    links = replace(links, tails=draft.tails[records], heads=draft.heads[records], records=records)
    return Network(
        nodes=network.nodes,
        labels=network.labels,
        coordinates=network.coordinates,
        geographic=network.geographic,
        crs=network.crs,
        routes=_routes(draft, links, network.coordinates),
        tails=links.tails,
        heads=links.heads,
        probabilities=np.ones(len(records)),
        directed=network.directed,
        two_way=mixed_only(two_way),
        link_ids=link_ids(draft, records),
        link_columns=link_columns(draft, links),
    )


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
