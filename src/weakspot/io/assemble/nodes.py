"""Gather what the input, the node table and the options say of the nodes."""

import unicodedata
from functools import partial

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.geometry import systems
from weakspot.geometry.segments import spell_point
from weakspot.io.assemble.statuses import take_node_statuses
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.geo.layer import PLAIN
from weakspot.io.options import Options
from weakspot.io.wording import listed, quoted
from weakspot.spelling import option

_MOST_NAMES_COMPARED = 100_000


def leave_out_ignored(draft: Draft, options: Options) -> set[str]:
    """Take the ignored columns out of a draft, and return the names that it has no column for."""
    unmatched = set()
    for wanted in options.ignore:
        of_links, of_nodes = draft.records.match(wanted), draft.node_table.match(wanted)
        draft.records = draft.records.without([of_links])
        draft.node_table = draft.node_table.without([of_nodes])
        draft.unused += filter(None, (of_links, of_nodes))
        if of_links is None and of_nodes is None:
            unmatched.add(wanted)
    return unmatched


def gather_node_facts(draft: Draft, options: Options, unmatched: set[str]) -> NodeFacts:
    """Return the facts about nodes. The node table must have the `unmatched` ignored columns."""
    if options.crs is not None:
        _name_system(draft, options.crs)
    known = [*draft.records.columns, *draft.node_table.columns]
    facts = NodeFacts(
        len(draft.nodes), draft.notes, draft.columns, draft.faults, draft.remarks, options.demand
    )
    facts.demand_unit = draft.demand_unit
    used = facts.take(draft.node_table, np.arange(facts.count), geographic=draft.geographic)
    if draft.closed_nodes is None:
        used += take_node_statuses(draft.node_table, np.arange(facts.count), facts, options)
    else:
        facts.amounts["closed"] = draft.closed_nodes.astype(np.float64)
    draft.unused += draft.node_table.without([*used, *draft.used]).columns
    draft.node_table = draft.node_table.without(draft.node_table.columns)
    modelled = _served(facts) if draft.hydraulics else None
    if options.attach is not None and options.crs is not None and facts.coordinates is not None:
        _place_in_system(draft, facts)
    if options.nodes is not None:
        from weakspot.io.side.node_table import take_node_table

        own = None if facts.coordinates is None else facts.coordinates.copy()
        take_statuses = partial(take_node_statuses, facts=facts, options=options)
        take_node_table(options, draft, facts, unmatched, take_statuses)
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
    if options.crs is not None:
        _place_in_system(draft, facts)
    if modelled and (modelled != _served(facts) or options.base_demands or options.undirected):
        draft.hydraulics = None  # The model would answer for its own demands, supplies and pumps.
    _note_lookalikes(draft)
    return facts


def _served(facts: NodeFacts) -> list[list[float] | None]:
    """Return a copy of the supplies and the demands."""
    return [None if v is None else v.tolist() for v in (facts.supplies, facts.demands)]


def _forget_other_system(draft: Draft, own: Floats, given: Floats) -> None:
    """Drop the routes if a node table has moved the nodes right away from them."""
    both = np.isfinite(own + given).all(axis=1)
    if both.any() and np.median(np.abs(own - given)[both]) > np.ptp(own[both], axis=0).max() / 10:
        if draft.routes is not None:
            draft.remarks.append(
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
