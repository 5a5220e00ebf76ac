"""Leave out what is out of service, and the zones and links that the user asks to."""

import numpy as np

from weakspot.arrays import Flags
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.draft.nodes import NodeFacts
from weakspot.io.options import Options
from weakspot.io.tables.links import read_conditions, rows_where
from weakspot.io.wording import counted, quoted
from weakspot.spelling import option, switch


def drop_zones(draft: Draft) -> None:
    """Take the zones out of a draft, with the records at them."""
    flag = switch("--drop-zones")
    if draft.zones is None:
        raise InputError(
            f"{flag} does not apply: only a TNTP file whose <FIRST THRU NODE> is above 1 has such "
            "zones. Leave it out."
        )
    if draft.zones.all():
        raise InputError(f"Every node is a zone, so {flag} would leave none. Leave it out.")
    if draft.groups or draft.scenarios or draft.traffic:
        raise InputError(f"{flag} must come first. Give it when the file is read.")
    zones = counted(int(draft.zones.sum()), "zone")
    connectors = int(np.sum(~draft.keep_nodes(~draft.zones)))
    draft.zones = None
    draft.remarks.append(f"Dropped {zones} and {counted(connectors, 'connector')}.")


def drop_where(draft: Draft, options: Options) -> None:
    """Drop the records that meet a condition."""
    flag = option("--drop-where")
    for condition in read_conditions(options.drop_where, flag):
        meeting = rows_where(draft.records, condition)
        draft.used.append(draft.records.require(condition.column, flag))
        draft.remarks.append(
            f"Dropped {counted(int(meeting.sum()), 'link')} with {quoted(condition)}."
        )
        _drop(draft, meeting)
    if draft.dropped is not None and draft.dropped.all():
        raise InputError(f"{flag} leaves no link. Give a condition that fewer links meet.")


def bare_nodes(draft: Draft, facts: NodeFacts) -> Flags:
    """Flag the nodes that have only unwanted records, and that bear on no measure.

    A junction of a map is there only for its lines, but a bus is still there with its lines out.
    """
    closed, bare = draft.flags("closed"), np.zeros(facts.count, bool)
    is_map = draft.joined or draft.records.find(("highway", "railway")) is not None
    gone = draft.flags("dropped") & ~draft.flags("ties") & (is_map | ~closed)
    if gone.any():
        ends = np.array([draft.tails, draft.heads])
        bare[ends[:, gone]] = True
        bare[ends[:, ~gone]] = False
    for values in (facts.supplies, facts.demands, facts.generation, facts.amounts.get("weight")):
        bare &= True if values is None else ~(values > 0)
    return bare


def drop_closed(draft: Draft, options: Options) -> None:
    """Drop the records that are out of service. After this, only those are flagged as `closed`."""
    if draft.closed is None:
        return
    unwanted, standby = draft.flags("dropped"), draft.flags("standby")
    closed = draft.flags("closed") | (standby & options.drop_closed)
    draft.closed = closed = closed & ~unwanted & (not options.keep_closed)
    draft.ties = draft.flags("ties") & closed
    if (kept := standby & ~closed & ~unwanted).any():
        draft.remarks.append(
            f"Kept {counted(kept.sum(), 'link')} on standby, such as "
            f"{draft.describe(kept.argmax())}; {switch('--drop-closed')} leaves such links out."
        )
    if not closed.any():
        return
    # A water or power model says so beyond doubt, but a column may have been misread.
    if np.all(closed | unwanted) and not draft.demand_unit:
        raise InputError(
            f"Every link is out of service, such as {draft.describe(closed.argmax())}. To count "
            f"them as working, give {switch('--keep-closed')}."
        )
    draft.remarks.append(
        f"Left out {counted(closed.sum(), draft.closed_noun)}, such as "
        f"{draft.describe(closed.argmax())}; {switch('--keep-closed')} counts such links as "
        "working."
    )
    _drop(draft, closed)


def drop_closed_nodes(draft: Draft, facts: NodeFacts, options: Options) -> Flags:
    """Flag the nodes that are out of service, having dropped their records, supply and demand."""
    closed: Flags = facts.amounts.get("closed", np.zeros(facts.count)) == 1
    if options.keep_closed or not closed.any():
        return np.zeros(facts.count, bool)
    if closed.all():
        raise InputError(
            f"Every node is out of service. To count them as working, give "
            f"{switch('--keep-closed')}."
        )
    at_closed = closed[draft.tails] | closed[draft.heads]
    draft.ties = draft.flags("ties") & ~at_closed
    _drop(draft, at_closed)
    for values in (facts.supplies, facts.demands, facts.generation):
        if values is not None:
            values[closed] = 0
    draft.remarks.append(
        f"Left out {counted(closed.sum(), 'out-of-service node')} with their links, such as "
        f"{quoted(draft.nodes[int(closed.argmax())])}; {switch('--keep-closed')} counts them as "
        "working."
    )
    return closed


def _drop(draft: Draft, records: Flags) -> None:
    draft.dropped = records if draft.dropped is None else draft.dropped | records
