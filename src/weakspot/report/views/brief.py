"""Choose the one table of a short answer."""

from collections.abc import Iterable, Sequence

from weakspot.report.blocks import Block, SummaryTable
from weakspot.report.views import consequences
from weakspot.report.views.base import ROWS
from weakspot.results.removal import RemovalResult


def one_table(blocks: Iterable[Block]) -> list[Block]:
    """Return all the sentences of some blocks, but only their first table."""
    kept: list[Block] = []
    for block in blocks:
        if not (isinstance(block, SummaryTable) and any(isinstance(b, SummaryTable) for b in kept)):
            kept.append(block)
    return kept


def of_removal(
    result: RemovalResult, asked: Sequence[Block], otherwise: Sequence[Block]
) -> list[Block]:
    """Return the table that was asked for, or else the one that the network's owner wants.

    That is who loses water, else where demand is shed, else the valves to close. What is said
    beside it stays, as it may be that a run did not balance.
    """
    wanted = [section.blocks for section in consequences.sections(result, ROWS)][::-1]
    return one_table([*asked, *(block for blocks in wanted for block in blocks), *otherwise])
