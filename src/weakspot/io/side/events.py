"""The tables of what fails together: shared-risk groups, and scenarios.

Each row has a name, a probability and members. A group's probability is that of being up, and a
scenario's is that of happening.
"""

import unicodedata
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Floats, Indices
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.side import vocabulary
from weakspot.io.side.opener import side_table
from weakspot.io.side.resolver import Resolver
from weakspot.io.side.vocabulary import Header
from weakspot.io.tables import names
from weakspot.io.tables.fractions import read_fractions
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import listed, quoted
from weakspot.network import RiskGroups, Scenarios
from weakspot.spelling import option

CHANCE = (
    *("probability", "prob", "p", "proba", "likelihood", "chance", "annualprobability", "aep"),
    *("scenarioprobability", "eventprobability", *names.FAILURE),
)
"""Names for the probability that something strikes."""
_SCENARIO = ("scenario", "scenarioid", "scenarioname", "event", "eventid", "eventname", "disaster")
_ROUNDING = 1e-9


class _EventKind(NamedTuple):
    noun: str
    example: str
    names: tuple[str, ...]
    chances: tuple[str, ...]


_GROUPS = _EventKind(
    "group", "group,p,source,target", names.GROUP, names.PROBABILITY + names.FAILURE
)
_SCENARIOS = _EventKind("scenario", "scenario,probability,link", _SCENARIO, CHANCE)


class _EventTable(NamedTuple):
    """The fields of `RiskGroups`, in their order. `Scenarios` has all but the last."""

    names: tuple[str, ...]
    probabilities: Floats
    link_events: Indices
    links: Indices
    node_events: Indices
    nodes: Indices
    costs: Floats | None


def read_groups(given: Any, resolver: Resolver, draft: Draft) -> RiskGroups:
    """Return the groups of a table whose rows name nodes, or links by their ends or their ids."""
    return RiskGroups(*_read(given, option("--groups"), _GROUPS, resolver, draft))


def read_scenarios(given: Any, resolver: Resolver, draft: Draft) -> Scenarios:
    """Return the scenarios of a table. One that names no link and no node does no harm."""
    events = _read(given, option("--scenarios"), _SCENARIOS, resolver, draft)
    total = float(events.probabilities.sum())
    harmful = {*events.link_events.tolist(), *events.node_events.tolist()}
    if harmless := [name for at, name in enumerate(events.names) if at not in harmful]:
        draft.notes.append(f"Nothing is taken down by {listed(harmless, 3)}.")
    return Scenarios(*events._replace(probabilities=events.probabilities / max(1.0, total))[:-1])


def chances(table: Table, column: str) -> Floats:
    """Return a column's probabilities that something strikes; NaN where there is none."""
    scale = 100 if names.says_percent(column) else 1
    values = read_fractions(table, column, scale=scale, remedy="Write it as 0.01 or as 1%.").values
    return 1 - values if names.key(column) in names.FAILURE else values


def _read(given: Any, flag: str, kind: _EventKind, resolver: Resolver, draft: Draft) -> _EventTable:
    header = Header(kind.example, kind.names + kind.chances)
    with side_table(given, flag, header, draft.remarks) as table:
        chance = table.find(kind.chances)
        name = table.find(kind.names) or _name_column(table.without([chance]))
        columns = resolver.columns(table.without([name]))
        if not (name and (chance or kind is _GROUPS) and columns.names):
            raise InputError(
                f"Its columns are {listed(table.columns)}. It needs {kind.example}; a column link "
                "or node, or the two columns source and target, may name what fails."
            )
        events, owners = _number_names(table, name, kind.noun)
        if chance is None:
            values = np.ones(len(owners))
            draft.faults["group"] = (
                f"{flag} gives the groups no probability. Add a column p, with the probability "
                f"that each is up, or let them be lost, by {option('--elements', 'groups')}."
            )
        elif kind is _SCENARIOS:
            values = chances(table, chance)
        else:
            values, account = read_fractions(table, chance, remedy="Write it as 0.9 or as 90%.")
            draft.remarks.append(f"Each group is up with the probability {account}.")
        probabilities = _one_for_each(
            table, chance or name, values, owners, events, kind.noun, "probability"
        )
        costs, cost = None, table.find(names.COST) if kind is _GROUPS else None
        if cost is not None:
            costs = _one_for_each(
                table, cost, table.amounts(cost), owners, events, kind.noun, "cost"
            )
        if kind is _SCENARIOS and (total := probabilities.sum()) > 1 + _ROUNDING:
            raise InputError(
                f"The probabilities of the {len(events):,} scenarios sum to {total:.10g}, but at "
                "most one happens, so they may sum to at most 1. Scale them down; for events that "
                f"strike independently, use {option('--groups')} or {option('--hazard')}."
            )
        rows = resolver.rows(table, columns, "links", blanks=kind is _SCENARIOS)
        unused = table.without([name, chance, cost, *columns.names])
        for column in filter(vocabulary.speaks_of_elements, unused.columns):
            cells = list(filter(as_text, table.objects(column)))
            if cells and all(map(resolver.knows, cells)):
                raise InputError(
                    f"It is not clear whether what {quoted(column)} names fails too. If so, call "
                    "the column 'failed nodes' or 'failed links'. If not, remove it."
                )
        draft.unused += unused.columns
    if ends := next((row.ends for row in rows if row.ends and len(row.links) > 1), None):
        draft.remarks.append(
            f"A {kind.noun} that names the ends {quoted(ends[0])} and {quoted(ends[1])} takes all "
            "links between them; link ids tell parallel links apart."
        )
    owned = list(zip(owners, rows, strict=True))
    links = sorted({(owner, link) for owner, row in owned for link in row.links})
    nodes = sorted({(owner, node) for owner, row in owned for node in row.nodes})
    (link_events, members), (node_events, sites) = (
        np.array(pairs, dtype=np.uint32).reshape(-1, 2).T for pairs in (links, nodes)
    )
    return _EventTable(
        tuple(events), probabilities, link_events, members, node_events, sites, costs
    )


def _name_column(table: Table) -> str | None:
    """Return the column of names where it has no usual header: a duct, or an id beside ends."""
    found = vocabulary.element_columns(table)
    plain = vocabulary.headed_by(vocabulary.PLAIN_NODES, found.nodes)
    members = found.ends or [*found.links[:1], *plain[:1]]
    spare = [name for name in table.without(members).columns if set(found.names) - {name}]
    # Beside a column of names, an id only counts the rows.
    return min(spare, key=lambda name: names.key(name) == "id" and not found.ends, default=None)


def _number_names(table: Table, column: str, noun: str) -> tuple[list[str], list[int]]:
    """Return the distinct names in a column, and each row's. Kinds of space make no difference."""
    known: dict[str, int] = {}
    numbers = []
    for row, cell in enumerate(table.objects(column)):
        name = unicodedata.normalize("NFC", " ".join(as_text(cell).replace("\u200b", "").split()))
        if not name:
            raise InputError(
                f"{table.heading(row)}: the {noun} has no name. Repeat it on each row."
            )
        numbers.append(known.setdefault(name, len(known)))
    folded: dict[str, str] = {}
    for name in known:
        plain = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".")
        if (other := folded.setdefault(plain, name)) != name:
            raise InputError(
                f"It is not clear whether {quoted(other)} and {quoted(name)} are one {noun} or "
                "two. Spell them alike, or rename one."
            )
    return list(known), numbers


def _one_for_each(
    table: Table,
    column: str,
    values: Floats,
    groups: list[int],
    group_names: list[str],
    noun: str,
    what: str,
) -> Floats:
    """Return each group's probability or cost, which only one of its rows needs to give."""
    found = np.full(len(group_names), np.nan)
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        if abs(found[groups[row]] - values[row]) > 1e-12:
            problem = f"but an earlier row gives {quoted(group_names[groups[row]])} another value"
            raise table.error(row, column, problem, f"A {noun} has one {what}.")
        found[groups[row]] = values[row]
    for group in np.flatnonzero(np.isnan(found))[:1]:
        raise InputError(
            f"{table.heading(groups.index(group))}: the {noun} {quoted(group_names[group])} has no "
            f"{what}. Give it on one of its rows."
        )
    return found
