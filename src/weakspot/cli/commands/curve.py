"""The options of `weakspot curve`."""

from typing import Any

import click

from weakspot.cli import options
from weakspot.cli.frame import command, request


@command(
    "How does the worst damage grow with the budget?",
    """
        weakspot curve topozoo:TataNld -p 0.9 -k 10
        weakspot curve links.csv -k 5% -o curve.png
        weakspot curve links.csv --order my_list.txt
    """,
)
@options.budget(required=False)
@click.option(
    "--order",
    metavar="FILE",
    help="Also score your own order: a node or link on each line. K is then all of it by default.",
)
@options.candidates
@options.measure
@options.time_limit("Search for S seconds in all.")
@options.no_bound
@options.running
@options.output()
def curve(**given: Any) -> None:
    """Find the worst loss at each budget from 0 to K, beside top-degree and random removal."""
    request(given).answer()
