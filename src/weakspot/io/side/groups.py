"""The table of shared-risk groups: a group, the probability that it is up, and a member."""

import unicodedata
from typing import Any

import numpy as np

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.io.assemble.repeats import Links
from weakspot.io.columns import as_text
from weakspot.io.draft import Draft
from weakspot.io.probabilities.fractions import read_fractions
from weakspot.io.side.members import member_columns, read_members
from weakspot.io.side.opener import side_table
from weakspot.io.tables import names
from weakspot.io.tables.table import Table
from weakspot.io.wording import counted, listed, quoted
from weakspot.network import Network, RiskGroups
from weakspot.spelling import option

_EXAMPLE = "group,p,source,target"
_CHANCES = names.PROBABILITY + names.FAILURE


def read_groups(given: Any, network: Network, draft: Draft, links: Links) -> RiskGroups:
    """Return the groups of a table whose rows name nodes, or links by their ends or their ids."""
    with side_table(given, option("--groups"), _is_header, _EXAMPLE, draft.notes) as table:
        chance = table.find(_CHANCES)
        group = table.find(names.GROUP) or _first_other(table, chance)
        if not (group and chance and member_columns(table.without([group]))):
            raise InputError(
                f"Its columns are {listed(table.columns)}. It needs {_EXAMPLE}; link or node can "
                "stand in for the last two."
            )
        group_names, groups = number_names(table, group, "group", draft.notes)
        values, account, _ = read_fractions(table, chance, remedy="Write it as 0.9 or as 90%.")
        probabilities = one_for_each(table, chance, values, groups, group_names, "group")
        members = read_members(table.without([group]), network, links)
    owners = np.array(groups, dtype=np.uint32)
    link_groups, taken = np.unique([owners[members.link_rows], members.links], axis=1)
    node_groups, nodes = np.unique([owners[members.node_rows], members.nodes], axis=1)
    held = {"link": len(set(taken)), "node": len(set(nodes))}
    draft.notes.append(
        f"{counted(len(group_names), 'shared-risk group')}, each up with probability {account}, "
        f"can take down {' and '.join(counted(n, noun) for noun, n in held.items() if n)}."
    )
    if members.parallel:
        draft.notes.append(
            f"A group that names the ends {members.parallel} takes all their parallel links; "
            "link ids tell them apart."
        )
    return RiskGroups(tuple(group_names), probabilities, link_groups, taken, node_groups, nodes)


def number_names(
    table: Table, column: str, noun: str, notes: list[str]
) -> tuple[list[str], list[int]]:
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
            notes.append(f"{quoted(other)} and {quoted(name)} look alike, but are two {noun}s.")
            break
    return list(known), numbers


def _first_other(table: Table, chance: str | None) -> str | None:
    """Return the column of names, where it is not called a group: a duct, or an id beside ends."""
    members = member_columns(table)
    spare = [*table.without([chance, *members]).columns, *members[2:]]
    return next((name for name in table.columns if name in spare), None)


def _is_header(cells: list[str]) -> bool:
    return any(names.key(cell) in _CHANCES + names.GROUP for cell in cells)


def one_for_each(
    table: Table, column: str, values: Floats, groups: list[int], group_names: list[str], noun: str
) -> Floats:
    """Return each group's probability, which only one of its rows needs to give."""
    found = np.full(len(group_names), np.nan)
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        if abs(found[groups[row]] - values[row]) > 1e-12:
            problem = f"but an earlier row gives {quoted(group_names[groups[row]])} another value"
            raise table.error(row, column, problem, f"A {noun} has one probability.")
        found[groups[row]] = values[row]
    for group in np.flatnonzero(np.isnan(found))[:1]:
        raise InputError(
            f"{table.heading(groups.index(group))}: the {noun} {quoted(group_names[group])} has no "
            "probability. Give it on one of its rows."
        )
    return found
