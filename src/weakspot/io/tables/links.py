"""The links of a network as a table, and those among them that meet a condition."""

from functools import partial

from weakspot.errors import InputError
from weakspot.io.tables.numbers import to_number
from weakspot.io.tables.table import Table, as_text
from weakspot.io.wording import listed, quoted
from weakspot.network import Network


def link_table(network: Network) -> Table:
    """Return a network's link columns as a table, whose errors name the link."""

    def place(link: int) -> str:
        if name := network.link_id(link):
            return f"link {quoted(name)}"
        ends = (network.label(int(end[link])) for end in (network.tails, network.heads))
        return "the link from " + " to ".join(map(quoted, ends))

    return Table({name: partial(list, c) for name, c in network.link_columns.items()}, place)


def links_where(network: Network, column: str, value: object) -> list[int]:
    """Return the links whose cell equals a value, as a number or in any letter case."""
    table = link_table(network)
    name = table.require(column, f"{column}={value}")
    cells = list(map(as_text, table.objects(name)))
    wanted, number = as_text(value).casefold(), to_number(value)
    spellings = dict.fromkeys(cells)
    equal = {
        cell
        for cell in spellings
        if cell.casefold() == wanted or (number is not None and to_number(cell) == number)
    }
    if not equal:
        raise InputError(
            f"No link has {quoted(value)} in {quoted(name)}. Its values are: {listed(spellings)}."
        )
    return [link for link, cell in enumerate(cells) if cell in equal]
