"""Apply the rules that all formats share, and make a `Network` of a draft."""

import unicodedata
from dataclasses import replace
from typing import TypeVar

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.segments import spell_point
from weakspot.io.assemble.columns import id_column, link_columns, link_ids
from weakspot.io.assemble.ratings import link_ratings, link_reactances
from weakspot.io.assemble.repeats import Links, merge_records
from weakspot.io.assemble.zones import drop_zones
from weakspot.io.draft import Draft
from weakspot.io.draft.lengths import usable_lengths
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.draft.routes import from_tail_to_head
from weakspot.io.geo.layer import PLAIN
from weakspot.io.options import Options
from weakspot.io.probabilities import find_probabilities, how_to_give
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_numbers
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network, Origin, RiskGroups, Scenarios
from weakspot.spelling import flag_of, option

NO_PROBABILITIES = "none"
"""The account of the probabilities in a network that was read only to be described."""
_MOST_NAMES_COMPARED = 100_000
_Events = TypeVar("_Events", RiskGroups, Scenarios)


def build_network(
    draft: Draft, options: Options, name: str, *, describing: bool = False
) -> Network:
    """Return the network of a draft. Only one that is being described may lack probabilities."""
    if len(draft.nodes) == 0:
        raise InputError("There are no nodes and no links. List at least one link.")
    if options.drop_zones:
        drop_zones(draft)
    if not draft.joined and options.nodes is None:
        options.refuse("snap", because="the input names the ends of its links")
    if options.crs is not None:
        _name_system(draft, options.crs)
    facts = _gather_node_facts(draft, options)
    if options.crs is not None:
        _place_in_system(draft, facts)
    _note_lookalikes(draft)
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
    links = merge_records(draft, values, _told_apart_by(draft), options)
    lengths = usable_lengths(draft, options.length, places)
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
        link_costs=_link_amounts(draft, links, options, "link_cost", names.COST),
        capacities=_link_amounts(draft, links, options, "capacity", names.CAPACITY),
        ratings=link_ratings(draft, links),
        reactances=link_reactances(draft, links),
        link_ids=link_ids(draft, links.records),
        link_lengths=lengths.values[links.records] if lengths else None,
        link_columns=link_columns(draft, links),
        routes=_routes(draft, links, facts.coordinates),
        crs=draft.crs,
        supplies=facts.supplies,
        generation=facts.generation,
        demands=facts.demands,
        demand_unit=facts.demand_unit,
        traffic=draft.traffic,
        zones=draft.zones,
        groups=_on_links(draft.groups, "groups", links),
        scenarios=_on_links(draft.scenarios, "scenarios", links),
        notes=tuple(draft.notes),
        origin=Origin(
            name=name,
            format=draft.format,
            probabilities=found.account if found else NO_PROBABILITIES,
            columns=tuple(draft.columns.items()),
            lengths=lengths.account if lengths else "unknown",
            advice=advice,
            outage_times=draft.outage_times,
            faults=tuple(draft.faults.items()),
        ),
    )
    return _with_side_tables(network, draft, links, options)


def _with_side_tables(network: Network, draft: Draft, links: Links, options: Options) -> Network:
    """Add what the tables say that name the network's nodes and links."""
    if not options.given("demands", "groups", "hazard", "scenarios"):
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
    if options.hazard is not None:
        from weakspot.io.side.hazards import with_hazard

        network = replace(network, groups=with_hazard(options.hazard, network, draft.notes))
    return replace(network, notes=tuple(draft.notes))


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


def _gather_node_facts(draft: Draft, options: Options) -> NodeFacts:
    """Leave out the ignored columns, and take what the file and the node table say of nodes."""
    known = [*draft.records.columns, *draft.node_table.columns]
    unmatched = set()
    for wanted in options.ignore:
        of_links, of_nodes = draft.records.match(wanted), draft.node_table.match(wanted)
        draft.records = draft.records.without([of_links])
        draft.node_table = draft.node_table.without([of_nodes])
        if of_links is None and of_nodes is None:
            unmatched.add(wanted)
    facts = NodeFacts(len(draft.nodes), draft.notes, draft.columns, draft.faults)
    facts.demand_unit = draft.demand_unit
    facts.take(draft.node_table, np.arange(facts.count), geographic=draft.geographic)
    if options.nodes is not None:
        from weakspot.io.side.node_table import take_node_table

        own = None if facts.coordinates is None else facts.coordinates.copy()
        take_node_table(options, draft, facts, unmatched)
        if own is not None and facts.coordinates is not None:
            _forget_other_system(draft, own, facts.coordinates[: len(own)])
    if options.supply is not None:
        from weakspot.io.side.node_table import take_supplies

        take_supplies(options.supply, draft, facts)
    if unmatched:
        raise InputError(
            f"{option('--ignore')}: there is no column or attribute {quoted(min(unmatched))}. "
            f"There are: {listed(known) or 'none'}."
        )
    return facts


def _forget_other_system(draft: Draft, own: Floats, given: Floats) -> None:
    """Drop the routes if a node table has moved the nodes right away from them."""
    both = np.isfinite(own + given).all(axis=1)
    if both.any() and np.median(np.abs(own - given)[both]) > np.ptp(own[both], axis=0).max() / 10:
        if draft.routes is not None:
            draft.notes.append(
                "The node table has other coordinates than the routes: links are straight."
            )
        draft.routes = draft.crs = None


def _note_lookalikes(draft: Draft) -> None:
    """Point out two names in a table that differ only as a slip of typing would make them."""
    if "source" not in draft.columns or len(draft.nodes) > _MOST_NAMES_COMPARED:
        return
    seen: dict[str, object] = {}
    for node in draft.nodes:
        folded = " ".join(unicodedata.normalize("NFKC", str(node)).casefold().split())
        folded = folded.replace("\u2019", "'").replace("–", "-").replace("\u200b", "")
        folded = folded.removesuffix(".0").removesuffix(".")
        if (other := seen.setdefault(folded, node)) is not node:
            draft.notes.append(f"{other!r} and {node!r} look alike, but are two nodes.")
            return


def _link_amounts(
    draft: Draft, links: Links, options: Options, keyword: str, usual: tuple[str, ...]
) -> Floats | None:
    """Return each link's cost or capacity, from the column that was named or has the name."""
    table, role = draft.records, keyword.replace("_", " ")
    if (wanted := getattr(options, keyword)) is not None:
        name = table.require(wanted, option(flag_of(keyword)))
    else:
        free = table.without([draft.columns.get("probability")])
        found = [
            name
            for name in free.find_all(usual)
            if name not in (names.ETX_COST, names.ROUTING_COST)
        ]
        if not found:
            return None
        name = found[0]
        row = to_numbers(table.cells(name), small=False, decimal=table.decimal).unreadable
        if row is not None:
            draft.notes.append(
                f"{quoted(name)} is not used as the {role}: {quoted(table.cells(name)[row])} "
                f"({table.place(row)}) is not a plain number."
            )
            return None
    remedy = f"Correct it, or leave the column out with {option('--ignore', name)}."
    most = np.inf if keyword == "link_cost" else 1e100
    listed_values = table.amounts(name, remedy=remedy, most=most)
    values = links.largest(listed_values)
    if unequal := np.count_nonzero(values > -links.largest(-listed_values)):
        draft.notes.append(
            f"Took the larger {role} of {counted(int(unequal), 'link')} with unequal ones."
        )
    blank = np.isnan(values)
    draft.columns[role] = name
    use = "links are removed" if keyword == "link_cost" else "the maximum flow is measured"
    filled = f"; it is 1 for {counted(int(blank.sum()), 'link')} with none" if blank.any() else ""
    draft.notes.append(f"Where {use}, the {role} is {quoted(name)}{filled}.")
    return np.where(blank, 1.0, values)


def _name_system(draft: Draft, given: object) -> None:
    """Give a draft this system in place of its own."""
    if str(given).casefold() == PLAIN:
        draft.crs, draft.geographic = None, False
    else:
        draft.crs = systems.shortest_name(systems.checked(str(given)))
        draft.geographic = systems.is_geographic(draft.crs)


def _place_in_system(draft: Draft, facts: NodeFacts) -> None:
    """Take the nodes' coordinates to be in the draft's system, whatever their names."""
    if facts.coordinates is None:
        raise InputError(
            f"{option('--crs')} does not apply: the nodes have no coordinates. Give them with "
            f"{option('--nodes')}."
        )
    facts.geographic = draft.geographic
    if draft.geographic and not systems.fits_degrees(facts.coordinates):
        node = int(np.any(np.abs(facts.coordinates) > (360, 90), axis=1).argmax())
        raise InputError(
            f"{option('--crs')} names degrees, but node {quoted(draft.nodes[node])} lies at "
            f"{spell_point(facts.coordinates[node])}. Name the true system, or put the longitude "
            "first."
        )
