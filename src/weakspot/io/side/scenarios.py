"""The table of scenarios: an event, the probability that it happens, and what it takes down."""

from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.assemble.repeats import Links
from weakspot.io.probabilities.fractions import read_fractions
from weakspot.io.side.groups import number_names, one_for_each
from weakspot.io.side.members import member_columns, read_members
from weakspot.io.side.opener import side_table
from weakspot.io.tables import names
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted, listed
from weakspot.network import Network, Scenarios
from weakspot.spelling import option

CHANCE = (
    *("probability", "prob", "p", "proba", "likelihood", "chance", "annualprobability", "aep"),
    *("scenarioprobability", "eventprobability", *names.FAILURE),
)
"""Names for the probability that something strikes."""
_NAME = ("scenario", "scenarioid", "scenarioname", "event", "eventid", "eventname", "disaster")
_EXAMPLE = "scenario,probability,link"
_ROUNDING = 1e-9


def read_scenarios(given: Any, network: Network, links: Links, notes: list[str]) -> Scenarios:
    """Return the scenarios of a table. One that names no link and no node does no harm."""
    with side_table(given, option("--scenarios"), _is_header, _EXAMPLE, notes) as table:
        chance = table.find(CHANCE)
        others = table.without([chance, *member_columns(table)])
        column = table.find(_NAME) or next(iter(others.columns), None) or table.find(["id"])
        if not (column and chance and member_columns(table.without([column]))):
            raise InputError(
                f"Its columns are {listed(table.columns)}. It needs {_EXAMPLE}; node, or source "
                "and target, can stand in for link."
            )
        events, rows = number_names(table, column, "scenario", notes)
        values = chances(table, chance)
        probabilities = one_for_each(table, chance, values, rows, events, "scenario")
        if (total := float(probabilities.sum())) > 1 + _ROUNDING:
            raise InputError(
                f"The probabilities of the {len(events):,} scenarios sum to {total:.10g}, but at "
                "most one happens, so they may sum to at most 1. Scale them down; for events that "
                f"strike independently, use {option('--groups')} or {option('--hazard')}."
            )
        members = read_members(table.without([column]), network, links, blanks=True)
    owners = np.array(rows, dtype=np.uint32)
    link_events, taken = np.unique([owners[members.link_rows], members.links], axis=1)
    node_events, nodes = np.unique([owners[members.node_rows], members.nodes], axis=1)
    notes.append(
        f"At most one of {counted(len(events), 'scenario')} happens; the chance of a quiet day "
        f"is {max(0.0, round(1 - total, 12)):.6g}."
    )
    if harmless := np.setdiff1d(owners, [*link_events, *node_events]).tolist():
        notes.append(f"Nothing is taken down by {listed((events[at] for at in harmless), 3)}.")
    if members.parallel:
        notes.append(
            f"A scenario that names the ends {members.parallel} takes all their parallel links; "
            "link ids tell them apart."
        )
    probabilities = probabilities / max(1.0, total)
    return Scenarios(tuple(events), probabilities, link_events, taken, node_events, nodes)


def chances(table: Table, column: str) -> Floats:
    """Return a column's probabilities that something strikes; NaN where there is none."""
    scale = 100 if names.says_percent(column) else 1
    values = read_fractions(table, column, scale=scale, remedy="Write it as 0.01 or as 1%.").values
    return 1 - values if names.key(column) in names.FAILURE else values


def _is_header(cells: list[str]) -> bool:
    return any(names.key(cell) in CHANCE + _NAME for cell in cells)
