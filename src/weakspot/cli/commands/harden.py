"""The options of `weakspot harden`."""

from typing import Any

import click

from weakspot.cli import options
from weakspot.cli.frame import command, request


@command(
    "What should be protected, upgraded or built?",
    """
        weakspot harden topozoo:TataNld -p 0.99 --by protect --spend 4 -k 2
        weakspot harden links.csv --by upgrade --spend 6 --upgrade-to 0.9999
        weakspot harden links.csv --by build --spend 250 -k 1 --candidates routes.csv
        weakspot harden topozoo:TataNld -p 0.99 --by build --spend 2 -k 2 --max-km 300
    """,
)
@click.option(
    "--by",
    type=click.Choice(["protect", "upgrade", "build"]),
    required=True,
    help="Put nodes or links out of harm's way, make links more reliable, or add links.",
)
@click.option(
    "--spend",
    type=float,
    metavar="B",
    required=True,
    help="How many changes to make. With costs, how much to spend.",
)
@click.option(
    "-k",
    "--budget",
    "k",
    metavar="K",
    help="The loss to withstand, as in critical. Without it: random failures alone.",
)
@click.option(
    "--candidates",
    metavar="FILE",
    help="A table of the changes on offer, with any costs. Default: all.",
)
@click.option(
    "--upgrade-to", metavar="P|COLUMN", help="The probability that an upgraded link is up."
)
@click.option(
    "--new-probability",
    metavar="P",
    help="The probability that a new link is up. Default: the median of the others.",
)
@click.option("--max-km", type=float, metavar="D", help="Build no link longer than this.")
@click.option(
    "--cost-per-km", type=float, metavar="C", help="Price each change by the length of its link."
)
@options.candidates
@options.measure
@options.time_limit("Plan for S seconds. Without it the search ends by itself.")
@options.no_bound
@options.accuracy
@options.running
@options.output()
def harden(**given: Any) -> None:
    """Find the changes within a budget that make NETWORK hardest to disconnect.

    -o FILE.graphml writes the improved network, which any command can check. Ctrl-C prints the
    best plan found so far.
    """
    request(given).answer()
