"""The options of `weakspot critical`."""

from typing import Any

import click

from weakspot.cli import options
from weakspot.cli.frame import command, request


@command(
    "Which nodes, lost together, disconnect the network most?",
    """
        weakspot critical topozoo:TataNld -p 0.9 -k 5
        weakspot critical links.csv -k 5% --time-limit 30 -o result.json
        weakspot critical links.csv -k 3 --elements links --bound --report report.html
        weakspot critical links.csv --beta 0.5 --protect Paris
    """,
)
@options.budget(required=False)
@click.option(
    "--beta",
    type=options.Share(),
    metavar="B",
    help="In place of -k: the cheapest removal that leaves at most B times the intact value.",
)
@options.candidates
@options.measure
@click.option(
    "--method",
    metavar="NAME",
    help="auto (the default), rega, saa, exact, greedy, betweenness, pagerank or degree.",
)
@click.option(
    "--top", type=int, metavar="N", help="Also list the N worst losses that really differ."
)
@options.time_limit("Search for S seconds. Without it the search ends by itself.")
@click.option("--bound", is_flag=True, help="Work longer for a tighter ceiling on the damage.")
@click.option(
    "--bound-method", metavar="NAME", help="routing, sampled or paper. Default: the best that fits."
)
@options.no_bound
@click.option("--no-explain", is_flag=True, help="Skip contributions, pieces and percentiles.")
@options.accuracy
@options.running
@options.output()
def critical(no_explain: bool, **given: Any) -> None:
    """Find the K nodes or links whose joint loss disconnects NETWORK most.

    Ctrl-C prints the best set found so far.
    """
    if given["k"] is None and given["beta"] is None:
        raise click.UsageError("Say how much may be removed: -k 5, -k 5% or --beta 0.5.")
    request(given).answer(explain=not no_explain)
