"""The table of changes on offer to `harden`: what each one concerns, and what it costs."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from weakspot.arrays import Flags, Floats, Integers
from weakspot.errors import InputError
from weakspot.io.draft import Draft
from weakspot.io.options import Options
from weakspot.io.probabilities.outages import from_outages
from weakspot.io.side.opener import note_unused, side_table
from weakspot.io.side.resolver import Named, Resolver
from weakspot.io.side.vocabulary import Header, element_columns
from weakspot.io.source.content import is_file
from weakspot.io.tables import names, units
from weakspot.io.tables.fractions import read_fractions
from weakspot.io.tables.table import Table, as_text
from weakspot.io.tables.words import NO, YES, Words, meanings
from weakspot.io.wording import listed, quoted
from weakspot.network import Network
from weakspot.spelling import option

_PRICE = re.compile(r"cost|price|capex|investment")
_CHANCES = names.LINK_PROBABILITY + names.FAILURE
_REMEDY = "Write it as 0.9 or as 90%."


class NamedElements(NamedTuple):
    """Nodes and links of the network, numbered as elements."""

    elements: Integers
    costs: Floats | None
    probabilities: Floats | None
    """What an upgrade would make of each, if a column says so; NaN where it is blank."""


class NewLinks(NamedTuple):
    """Links that could be built, one entry for each. What is not known is NaN."""

    tails: Integers
    heads: Integers
    one_way: Flags
    ids: np.ndarray
    """The name of each link; empty where it has none."""
    probabilities: Floats
    lengths: Floats
    """In km."""
    capacities: Floats
    reactances: Floats
    diameters: Floats
    roughnesses: Floats
    """These two are in the units of the network's EPANET model."""

    @classmethod
    def between(cls, tails: Integers, heads: Integers, one_way: bool) -> "NewLinks":
        """Return links of which only the ends are known."""
        blank, ids = np.full(len(tails), np.nan), np.full(len(tails), "", object)
        return cls(tails, heads, np.full(len(tails), one_way), ids, *[blank] * 6)


class Conventions(NamedTuple):
    """What a table of new links takes for granted, as the network has it so."""

    one_way: bool
    voltages: Floats
    """The kV of each node; 0 where it is unknown."""
    is_metric: bool
    """Whether diameters are in mm, and not in inches."""
    wants_unit: bool
    """Whether a length must name its unit, as pipes are seldom measured in km."""


def read_elements(
    given: Any, network: Network, kinds: str, upgraded: str | bool, notes: list[str]
) -> NamedElements:
    """Return the nodes or links that the rows name.

    `upgraded` names the column of upgraded probabilities, or says whether to look for one.
    """
    example = "node,cost" if kinds == "nodes" else "source,target,cost or link,cost"
    flag, header, resolver = (
        option("--candidates"),
        Header(example, (), True, True),
        Resolver(network),
    )
    with side_table(_as_rows(given, network), flag, header, notes) as table:
        every = element_columns(table)
        others = {"nodes": every.ends + every.links, "links": every.nodes}.get(kinds, [])
        columns = resolver.columns(table.without(others))
        if kinds == "nodes" and not columns.names:
            more = f" To protect links, add {option('--elements', 'links')}." if others else ""
            raise InputError(
                f"No column names the nodes: {listed(table.columns)}. Call one 'node'.{more}"
            )
        if not columns.names:
            raise InputError(f"Its columns are {listed(table.columns)}. It needs {example}.")
        named = resolver.rows(table, columns, "links" if kinds == "links" else "nodes")
        rows = _rows_of_elements(table, named, network.node_count, kinds)
        rest = table.without(columns.ends)
        price = _price_column(rest, None)
        chance = rest.find(_CHANCES) if upgraded is True else upgraded and rest.match(upgraded)
        taken = np.array(list(rows.values()), dtype=np.int64)
        note_unused(table, [*columns.names, price, chance or None], flag, notes)
        return NamedElements(
            np.array(list(rows), dtype=np.int64),
            _prices(table, price)[taken] if price else None,
            read_fractions(table, chance, remedy=_REMEDY).values[taken] if chance else None,
        )


def read_links(
    given: Any, network: Network, notes: list[str], usual: Conventions
) -> tuple[NewLinks, Floats | None]:
    """Return the links in a table, whose ends must be nodes of the network, and any costs."""
    flag, header = option("--candidates"), Header("source,target,cost,p", (), True, True)
    with side_table(_as_rows(given, network), flag, header, notes) as table:
        if not (ends := element_columns(table).ends):
            raise InputError(
                f"No columns name the ends: {listed(table.columns)}. Use {header.example}."
            )
        resolver, rest = Resolver(network), table.without(ends)
        tails, heads = (resolver.node_column(table, end) for end in ends)
        if len(loops := np.flatnonzero(tails == heads)):
            raise InputError(f"{table.heading(int(loops[0]))} joins a node to itself. Take it out.")
        links, used = NewLinks.between(tails, heads, usual.one_way), [*ends]
        for field, (columns, read) in _COLUMNS.items():
            if name := rest.find(columns):
                links = links._replace(**{field: read(table, name, usual)})
                used.append(name)
        if not rest.find(_CHANCES):
            links = links._replace(probabilities=_from_statistics(rest, links, network, used))
        _check_voltages(table, links, usual.voltages)
        length = rest.find(names.LENGTH)
        price = _price_column(rest, length)
        note_unused(table, [*used, price], flag, notes)
        costs = _prices(table, price) if price else None
        if price and length and (km := _priced_length(price)):
            costs = _prices(table, price) * _prices(table, length) * units.kilometres(length) / km
        return links, costs


def _from_statistics(table: Table, links: NewLinks, network: Network, used: list[str]) -> Floats:
    """Return the probabilities that the table's own failure statistics give, if it has any."""
    if not (column := table.find(names.MTBF + names.OUTAGE_RATE)):
        return links.probabilities
    tails, heads = (end.astype(np.uint32) for end in (links.tails, links.heads))
    draft = Draft(nodes=network.nodes, tails=tails, heads=heads, records=table)
    found = from_outages(draft, Options(), None)
    if found is None or (network.origin.outage_times and not draft.outage_times):
        raise InputError(
            f"Beside {quoted(column)}, the time that a repair takes is missing. Add a column "
            "'mttr', or give each link's probability in a column 'p'."
        )
    used += draft.columns.values()
    return found.values


def _check_voltages(table: Table, links: NewLinks, voltages: Floats) -> None:
    """Refuse a link between two voltages, unless its row describes a transformer."""
    first, second = voltages[links.tails], voltages[links.heads]
    is_line = np.isnan(links.reactances + links.capacities)
    for row in np.flatnonzero(is_line & (first != second) & (first * second > 0))[:1]:
        raise InputError(
            f"{table.heading(int(row))} joins {first[row]:g} kV to {second[row]:g} kV, which no "
            "line can. Take it out, or give the transformer's 'rating' and 'reactance'."
        )


def _lengths(table: Table, column: str, usual: Conventions) -> Floats:
    if usual.wants_unit and units.unit_of(column) == units.Unit():
        raise InputError(
            f"{quoted(column)} could be in km or in the unit of the model. Name the unit, as in "
            "'length (m)', 'length (ft)' or 'length (km)'."
        )
    return table.amounts(column) * units.kilometres(column)


def _diameters(table: Table, column: str, usual: Conventions) -> Floats:
    size = 1e-6 if usual.is_metric else 2.54e-5
    is_in_inches = re.search(r"(?<![a-z])in(ch|ches)?\W*$", column.casefold())
    given = 2.54e-5 if is_in_inches else units.kilometres(column, size)
    return _positive(table, column) * (given / size)


def _positive(table: Table, column: str, *_: object) -> Floats:
    amounts = table.amounts(column)
    for row in np.flatnonzero(amounts == 0)[:1]:
        raise table.error(int(row), column, "which no pipe can have", "Correct it.")
    return amounts


def _one_way(table: Table, column: str, usual: Conventions) -> Flags:
    code = meanings({1: YES, 0: NO}) | {"": int(usual.one_way)}
    marks = Words.of(table, column).decoded(code, -1)
    for row in np.flatnonzero(marks < 0)[:1]:
        remedy = "Write 1 for a link that runs only from source to target, or else 0."
        raise table.error(int(row), column, "which is neither yes nor no", remedy)
    return np.asarray(marks == 1)


def _as_rows(given: Any, network: Network) -> Any:
    """Turn Python's short forms into rows: names or pairs of ends, alone or mapped to costs."""
    if isinstance(given, Mapping) and all(isinstance(cost, Real) for cost in given.values()):
        return [{**_named(name, network), "cost": cost} for name, cost in given.items()]
    if is_file(given) or isinstance(given, Mapping) or hasattr(given, "columns"):
        return given
    if not isinstance(given, Iterable):
        raise InputError(
            f"{option('--candidates')} is {quoted(given)}. Give a file, a data frame or a list."
        )
    return [row if isinstance(row, Mapping) else _named(row, network) for row in given]


def _named(name: Any, network: Network) -> dict[str, Any]:
    if not isinstance(name, tuple | list | np.ndarray) or (
        isinstance(name, tuple) and name in network.nodes
    ):
        return {"id": name}
    if len(name) == 3 and isinstance(name[2], Mapping):
        return {"source": name[0], "target": name[1], **name[2]}
    if len(name) != 2:
        raise InputError(
            f"{option('--candidates')} holds {quoted(name)}. Write a link as (u, v), or with its "
            "cost and probability as (u, v, {'cost': 5, 'p': 0.9})."
        )
    return {"source": name[0], "target": name[1]}


def _rows_of_elements(
    table: Table, named: list[Named], first_link: int, kinds: str
) -> dict[int, int]:
    """Return the row of each element.

    Two ends, or an id, stand for all the links that have them. If they are repeated, the rows go
    to those links in turn.
    """
    rows, mentions = dict[int, int](), Counter[tuple[int, ...]]()
    for row, (nodes, links, _) in enumerate(named):
        if (kinds == "links" and nodes) or (kinds == "nodes" and links):
            kind = "node" if kinds == "links" else "link"
            raise InputError(
                f"{table.heading(row)} names a {kind}, but only {kinds} are changed. Take it out."
            )
        elements = (*nodes, *(first_link + link for link in links))
        if mentions[elements] == len(elements):
            raise InputError(
                f"{table.heading(row)} repeats {table.place(rows[elements[-1]])}. "
                "List each node or link once."
            )
        rows.update(dict.fromkeys(elements[mentions[elements] :], row))
        mentions[elements] += 1
    return rows


def _price_column(table: Table, length: str | None) -> str | None:
    """Return the column of whole costs or else, beside a column of lengths, of costs per length."""
    found = [name for name in table.columns if _PRICE.search(name.casefold())]
    totals = [name for name in found if not _priced_length(name)]
    if found and not totals and not length:
        raise InputError(
            f"{quoted(found[0])} is a cost for each unit of length. Give each row's whole cost, or "
            f"leave the column out and use {option('--cost-per-km')}."
        )
    plain = [name for name in totals if names.key(name) == "cost"] or totals or found
    if len(plain) > 1:
        raise InputError(f"Several columns could hold the costs: {listed(plain)}. Call one 'cost'.")
    return next(iter(plain), None)


def _priced_length(name: str) -> float | None:
    """Return the length in km that a price is for. Without "per", an m stands for millions.

    >>> [_priced_length(name) for name in ("cost_km", "price (EUR/m)", "cost per 100 m", "cost_m")]
    [1.0, 0.001, 0.1, None]
    """
    text = _PRICE.sub(" ", name.casefold())
    for per, count, word in re.findall(r"(per|/)?[\W_]*?(\d*)[ _]*((?!per)[^\W\d_]+)", text):
        if (unit := units.UNITS.get(word)) and unit.length and (per or word not in ("m", "mm")):
            return float(unit.size * int(count or 1))
    return None


def _reactances(table: Table, column: str, *_: object) -> Floats:
    """Return a column of reactances. A series capacitor has a negative one, but nothing has 0."""
    reactances = table.numbers(column).values
    if len(zeros := np.flatnonzero(reactances == 0)):
        remedy = "Give a small one for a switch, inf for a DC line, or a blank for the median."
        raise table.error(int(zeros[0]), column, "which no link can have", remedy)
    return reactances


def _prices(table: Table, column: str) -> Floats:
    prices = table.amounts(column, most=np.inf)
    for row in np.flatnonzero(np.isnan(prices))[:1]:
        raise InputError(
            f"{table.heading(int(row))} has no {quoted(column)}. Fill it in, or take the row out."
        )
    return prices


_COLUMNS: dict[str, tuple[Sequence[str], Callable[[Table, str, Conventions], Any]]] = {
    "one_way": (["oneway"], _one_way),
    "ids": (names.LINK_NAME, lambda t, name, _: np.array([*map(as_text, t.objects(name))], object)),
    "probabilities": (_CHANCES, lambda t, name, _: read_fractions(t, name, remedy=_REMEDY).values),
    "lengths": (names.LENGTH, _lengths),
    "capacities": (names.RATING + names.CAPACITY, lambda t, name, _: t.amounts(name)),
    "reactances": (names.REACTANCE, _reactances),
    "diameters": (["diameter", "diam", "diameterinch", "diameterinches"], _diameters),
    "roughnesses": (["roughness"], _positive),
}
"""For each field of `NewLinks`, the usual names of its column and the way to read that."""
