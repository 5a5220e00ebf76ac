"""The options of `weakspot evaluate`."""

from typing import Any

import click

from weakspot.cli import options
from weakspot.cli.frame import command, request


@command(
    "How connected is the network, as it is or without some nodes?",
    """
        weakspot evaluate topozoo:Abilene -p 99.9%
        weakspot evaluate links.csv --remove Paris --remove-link Lyon Nice
        weakspot evaluate links.csv --remove-from result.json --epsilon 0.01 --delta 0.01
        weakspot evaluate links.csv --terminals Paris --terminals Nice
    """,
)
@options.names("--remove", "remove", "Take this node out.")
@options.links("--remove-link", "remove_links", "Take out one link between these nodes.")
@options.names("--remove-link-id", "remove_link_ids", "Take out the link with this id.")
@click.option(
    "--remove-where",
    metavar="COLUMN=VALUE",
    multiple=True,
    help="Take out the links with this value; also < and >. Repeatable.",
)
@click.option(
    "--remove-from",
    metavar="FILE.json",
    multiple=True,
    help="Take out what a saved result removed, and use its measure.",
)
@options.measure
@options.names("--terminals", "terminals", "Give the probability that these nodes are connected.")
@click.option(
    "--all-terminal", is_flag=True, help="Give the probability that all nodes are connected."
)
@click.option("--method", metavar="NAME", help="auto (the default), csp or exact.")
@options.time_limit("Stop sampling after S seconds.")
@options.accuracy
@options.running
@options.output()
def evaluate(remove_from: tuple[str, ...], **given: Any) -> None:
    """Measure how connected NETWORK is, as it stands or after a removal."""
    if len(remove_from) > 1:
        raise click.UsageError("Give --remove-from once; add to it with --remove, --remove-link.")
    from weakspot.cli.replay import SavedRemoval

    asked = request(given)
    saved = [SavedRemoval.load(path) for path in remove_from]
    network = asked.read()
    network, replayed = saved[0].replay(network, asked.question) if saved else (network, {})
    asked.answer(network, **replayed)
