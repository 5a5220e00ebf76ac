"""The availability of pairs of nodes, as a table."""

import math

from weakspot.report import frames, parts, words
from weakspot.report.blocks import Column, SummaryTable
from weakspot.report.frames import Columns
from weakspot.results.pairs import Pair


def table(pairs: tuple[Pair, ...], rows: int) -> SummaryTable:
    """Return the worst pairs, with their nines and their minutes a year apart."""
    shown = pairs[:rows]
    columns = [
        Column("from", [pair.source.label for pair in shown]),
        Column("to", [pair.target.label for pair in shown]),
        Column("connected", [words.figure(pair.chance, 1) for pair in shown], numeric=True),
        Column("nines", [_nines(pair.apart.high) for pair in shown], numeric=True),
        *parts.estimate_columns(
            [pair.minutes_a_year for pair in shown], "minutes a year apart", None
        ),
    ]
    return parts.titled(
        "Each pair, the worst first", columns, parts.left_out(len(shown), len(pairs))
    )


def columns(pairs: tuple[Pair, ...]) -> Columns:
    """Return one row for each pair."""
    return {
        "source": [pair.source.id for pair in pairs],
        "target": [pair.target.id for pair in pairs],
        **frames.estimates("chance", [pair.chance for pair in pairs]),
        **frames.estimates("minutes_a_year", [pair.minutes_a_year for pair in pairs]),
    }


def _nines(apart: float) -> str:
    """Return the nines of availability, rounded down so that they can be promised."""
    return f"{math.floor(1e-9 - 10 * math.log10(apart)) / 10:.1f}" if apart else "all"
