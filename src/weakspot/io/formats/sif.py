"""Cytoscape's simple interaction format: a node, a kind of interaction, and its targets."""

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.tables import names
from weakspot.io.tables.numbers import to_number
from weakspot.io.wording import counted
from weakspot.spelling import option

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def parse(content: Content, options: Options) -> Draft:
    """Read a file that is cut at tabs if it has any, and otherwise at spaces."""
    separator = "\t" if b"\t" in content.data else None
    collector, seen, repeats = Collector(), set(), 0
    for number, line in content.lines():
        cells = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if not cells or line.startswith("# ") or (number == 1 and _is_header(cells)):
            continue
        if len(cells) == 2:
            raise InputError(f"Line {number} has two words. Write it as: source kind target")
        for node in (cells[0], *cells[2:]):
            collector.node(node)
        for target in cells[2:]:
            if (cells[0], cells[1], target) in seen and options.repeats != "parallel":
                repeats += 1
                continue
            seen.add((cells[0], cells[1], target))
            collector.link(cells[0], target, {"interaction": cells[1]}, number)
    if repeats:
        collector.remarks.append(
            f"Dropped {counted(repeats, 'repeated interaction')}, as SIF prescribes; "
            f"{option('--repeats', 'parallel')} keeps such repeats."
        )
    return collector.draft()


def has_shape(sample: list[list[str]]) -> bool:
    """Tell whether the second column holds a few kinds and the third holds nodes."""
    full = [row for row in sample if len(row) > 2]
    if not full or any(len(row) == 2 for row in sample):
        return False
    if names.end_columns(sample[0]) and sample[0][1] not in _USUAL_KINDS:
        return False
    sources, kinds, targets = ({row[at] for row in full} for at in range(3))
    if kinds & (sources | targets) or any(to_number(kind) is not None for kind in kinds):
        return False
    if any("." in cell and to_number(cell) is not None for row in full for cell in row[2:]):
        return False
    return kinds <= _USUAL_KINDS or (2 * len(kinds) <= len(full) and bool(sources & targets))


def _is_header(cells: list[str]) -> bool:
    kinds = ("interaction", "interactiontype", "type", "relation", "relationship")
    return len(cells) > 2 and names.key(cells[1]) in kinds and bool(names.end_columns(cells))
