"""Tell whether the best two columns of a table are ends at all: every table has a best two."""

from collections.abc import Mapping

from weakspot.io.tables import names
from weakspot.io.tables.evidence import Reading, customary_pair
from weakspot.io.tables.profiles import Profile
from weakspot.io.tables.table import Table

Columns = Mapping[int, Profile]


def is_plausible(table: Table, columns: Columns, reading: Reading) -> bool:
    """Tell whether a reading gives links, and not a list of nodes or of other things."""
    if _are_coordinates(table, columns, reading):
        return False
    if table.named and names.end_columns(list(table.columns)) == reading.pair:
        return True
    return _is_star(table, columns, reading) or not (
        _are_other_things(table, columns, reading) or _lack_evidence(table, columns, reading)
    )


def is_disjoint(columns: Columns, reading: Reading) -> bool:
    """Tell whether no two rows of the whole table have a name in common."""
    return reading.links.lone == 1 and all(columns[at].unique for at in reading.pair)


def _is_star(table: Table, columns: Columns, reading: Reading) -> bool:
    """Tell whether the first two columns are a hub and its leaves, which are named alike."""
    hub, leaves = sorted((columns[at] for at in reading.pair), key=lambda c: len(c.distinct))
    hub_name = list(table.columns)[reading.pair[hub is columns[reading.pair[1]]]]
    if reading.pair != (0, 1) or (table.named and names.is_attribute(hub_name)):
        return False
    named_alike = hub.is_like(leaves) and not (hub.measured or leaves.measured)
    return len(hub.distinct) == 1 and named_alike and reading.links.loops * len(hub.codes) < 1.5


def _are_coordinates(table: Table, columns: Columns, reading: Reading) -> bool:
    """Tell `id, x, y` and `from_x, to_x` from ends that are just called x and y."""
    chosen = [list(table.columns)[at] for at in reading.pair]
    if list(map(names.key, chosen)) == ["x", "y"]:
        return table.find(names.NODE_ID) is not None
    # A precise longitude is as good as a name.
    precise = columns[reading.pair[0]].measured and not reading.links.loops
    return all(map(names.is_coordinate, chosen)) and not precise


def _are_other_things(table: Table, columns: Columns, reading: Reading) -> bool:
    """Tell whether two columns show what the ends of links do not."""
    first, second = (columns[at] for at in reading.pair)
    rest = [column for at, column in columns.items() if at not in reading.pair]
    repetitive = 20 * len(first.distinct) * len(second.distinct) < len(first.codes)
    attributes = table.named and all(
        names.is_attribute(list(table.columns)[at]) for at in reading.pair
    )

    def leaves(column: Profile) -> bool:
        """Tell whether a column could be the leaves around a hub in the second."""
        return column.unique and not column.measured and column.is_like(second)

    return any(
        [
            len(rest) > 1 and reading.links.loops > 0.5,
            len(rest) > 0 and repetitive and not reading.links.shared,
            first.counts_rows and not reading.links.shared and any(map(leaves, rest)),
            first.ticks and not reading.links.shared and not all(c.measured for c in rest),
            first.measured != second.measured and reading.links.shared < 0.3,
            attributes and reading.pair != (0, 1),
            table.find(names.LATITUDE) and reading.links.shared < 0.5,
        ]
    )


def _lack_evidence(table: Table, columns: Columns, reading: Reading) -> bool:
    """Tell whether two columns give only stars and lone pairs, as any list of things would."""
    first, second = (columns[at] for at in reading.pair)
    if reading.pair != customary_pair(list(table.columns) if table.named else None):
        two_mode = reading.links.meshed > 0.5 and first.is_like(second)
        return reading.links.lone > 0.3 or not (reading.links.shared > 0.25 or two_mode)
    if max(reading.links.shared, reading.links.meshed) > 0.1:
        return False
    if table.find(["id"]) and table.find(["label", "name"]):
        return True
    if first.unique and names.key(list(table.columns)[reading.pair[0]]) in names.LINK_ID:
        return True
    if len(first.codes) < 3 or table.find(names.LINK_PROBABILITY + names.FAILURE + names.MTBF):
        return False
    rest = [column for at, column in columns.items() if at not in reading.pair]
    plain = len(rest) <= 1 and all(c.numbers is not None or c.missing for c in rest)
    if table.named and is_disjoint(columns, reading):
        return True
    return not plain and (first.unique or (second.unique and not reading.links.one_piece))
