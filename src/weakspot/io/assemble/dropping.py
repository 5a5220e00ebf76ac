"""Leave out what the user asks to: zones, links out of service, and links that meet a condition."""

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
    draft.notes.append(f"Dropped {zones} and {counted(connectors, 'connector')}.")


def drop_where(draft: Draft, options: Options) -> Flags | None:
    """Drop the records that meet a condition, and return which those are."""
    flag = option("--drop-where")
    for condition in read_conditions(options.drop_where, flag):
        meeting = rows_where(draft.records, condition)
        draft.used.append(draft.records.require(condition.column, flag))
        draft.notes.append(
            f"Dropped {counted(int(meeting.sum()), 'link')} with {quoted(condition)}."
        )
        _drop(draft, meeting)
    if draft.dropped is not None and draft.dropped.all():
        raise InputError(f"{flag} leaves no link. Give a condition that fewer links meet.")
    return draft.dropped


def drop_bare_nodes(draft: Draft, dropped: Flags, facts: NodeFacts, options: Options) -> None:
    """Drop the nodes that have only dropped records, unless they bear on some measure."""
    ends = np.array([draft.tails, draft.heads])
    kept = np.ones(len(draft.nodes), dtype=bool)
    kept[ends[:, dropped]] = False
    kept[ends[:, ~dropped]] = True
    lone = int(np.sum(~kept))
    for values in (facts.supplies, facts.demands, facts.generation, facts.amounts.get("weight")):
        kept |= False if values is None else values > 0
    named_later = draft.traffic or draft.groups or draft.scenarios or options.names_elements
    if not named_later and not kept.all():
        draft.keep_nodes(kept)
        facts.rearrange(np.flatnonzero(kept))
        draft.notes.append(f"Dropped {counted(int(np.sum(~kept)), 'node')} with no other link.")
        lone -= int(np.sum(~kept))
    if lone:
        draft.notes.append(f"Kept {counted(lone, 'node')} that no link reaches any more.")


def drop_closed(draft: Draft, options: Options) -> None:
    """Drop the records that are out of service if that is asked for, or say that they are kept."""
    if draft.closed is None and options.drop_closed:
        doubts = "".join(f"{note} " for note in draft.notes if "out of service" in note)
        raise InputError(
            f"{switch('--drop-closed')} does not apply: no column is known to say which links are "
            f"out of service. {doubts}Name them as in {option('--drop-where', 'status=closed')}."
        )
    if draft.closed is None:
        return
    closed = np.array(draft.closed, dtype=bool) & (
        True if draft.dropped is None else ~draft.dropped
    )
    if not closed.any():
        return
    count = counted(int(closed.sum()), draft.closed_noun)
    links = f"{count}, such as {draft.describe(closed.argmax())}"
    links += f", where {draft.closed_sign}" if draft.closed_sign else ""
    if options.drop_closed:
        draft.notes.append(f"Dropped {links}.")
        _drop(draft, closed)
    else:
        draft.notes.append(f"Kept {links}; {switch('--drop-closed')} leaves such links out.")


def _drop(draft: Draft, records: Flags) -> None:
    draft.dropped = records if draft.dropped is None else draft.dropped | records
