"""The commands and their options. Only Click is imported until one of them runs."""

from typing import TYPE_CHECKING, Any

import click

import weakspot
from weakspot.cli import options
from weakspot.cli.frame import Application

if TYPE_CHECKING:
    from weakspot.cli.request import Request

_ANY_FILE = ".json, .csv, .graphml, .html, .png, .svg or .pdf"


@click.group(
    cls=Application,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""
        weakspot critical topozoo:TataNld -p 0.9 -k 5
        weakspot info links.csv
        weakspot critical links.csv -k 3 --report report.html
        weakspot critical --help
    """,
)
@click.version_option(weakspot.__version__, message="%(prog)s %(version)s")
def app() -> None:
    """Find where a network with uncertain links is most vulnerable.

    Each link is up with some probability. weakspot measures how many pairs of nodes can be
    expected to reach each other, and finds the few nodes or links whose loss lowers that most.

    Each command takes a NETWORK: a file, - for standard input, or a reference network such as
    topozoo:TataNld or sndlib:germany50.
    """


@app.command(
    short_help="Which nodes, lost together, disconnect the network most?",
    epilog="""
        weakspot critical topozoo:TataNld -p 0.9 -k 5
        weakspot critical links.csv -k 5% --time-limit 30 -o result.json
        weakspot critical links.csv -k 3 --elements links --bound --report report.html
        weakspot critical links.csv --beta 0.5 --protect Paris
    """,
)
@options.network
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
@options.time_limit("Search for S seconds. Without it the search ends by itself.")
@click.option("--bound", is_flag=True, help="Also bound what any removal in the budget can leave.")
@click.option("--bound-method", metavar="NAME", help="sampled (the default) or paper.")
@click.option("--no-explain", is_flag=True, help="Skip contributions, pieces and percentiles.")
@options.accuracy
@options.running
@options.output(_ANY_FILE)
def critical(no_explain: bool, **given: Any) -> None:
    """Find the K nodes or links whose joint loss disconnects NETWORK most.

    Ctrl-C prints the best set found so far.
    """
    if given["k"] is None and given["beta"] is None:
        raise click.UsageError("Say how much may be removed: -k 5, -k 5% or --beta 0.5.")
    _request("critical", given).answer("critical", explain=not no_explain)


@app.command(
    short_help="How connected is the network, as it is or without some nodes?",
    epilog="""
        weakspot evaluate topozoo:Abilene -p 99.9%
        weakspot evaluate links.csv --remove Paris --remove-link Lyon Nice
        weakspot evaluate links.csv --remove-from result.json --epsilon 0.01 --delta 0.01
        weakspot evaluate links.csv --terminals Paris --terminals Nice
    """,
)
@options.network
@options.names("--remove", "remove", "Take this node out.")
@options.links("--remove-link", "remove_links", "Take out one link between these nodes.")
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
@options.output(_ANY_FILE)
def evaluate(remove_from: tuple[str, ...], **given: Any) -> None:
    """Measure how connected NETWORK is, as it stands or after a removal."""
    if len(remove_from) > 1:
        raise click.UsageError("Give --remove-from once; add to it with --remove, --remove-link.")
    from weakspot.cli.replay import SavedRemoval

    request = _request("evaluation", given, also_read=remove_from)
    saved = [SavedRemoval.load(path) for path in remove_from]
    network = request.read()
    network, replayed = saved[0].replay(network, request.question) if saved else (network, {})
    request.answer("evaluate", network, **replayed)


@app.command(
    short_help="How was my file read?",
    epilog="""
        weakspot info links.csv
        weakspot info grid.xlsx --sheet Lines --source "From Bus" --target "To Bus"
        weakspot info backbone.gml -p 0.999 -o links.csv
    """,
)
@options.network
@options.output(".json, or the network as .csv or .graphml")
def info(**given: Any) -> None:
    """Say how NETWORK is read: format, columns, size, probabilities, and what was merged."""
    request = _request("info", given)
    request.deliver(request.describe())


@app.command(
    short_help="What does the loss of each single node cost?",
    epilog="""
        weakspot rank topozoo:TataNld -p 0.9
        weakspot rank links.csv --elements links -o ranking.csv
    """,
)
@options.network
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="Keep the N worst. Without it the text shows 20, and JSON and files hold all.",
)
@options.candidates
@options.measure
@options.time_limit("Stop sampling after S seconds.")
@options.samples
@options.running
@options.output(_ANY_FILE)
def rank(**given: Any) -> None:
    """Estimate what the loss of each single node or link of NETWORK costs, worst first."""
    _request("ranking", given).answer("rank")


@app.command(
    short_help="How does the worst damage grow with the budget?",
    epilog="""
        weakspot curve topozoo:TataNld -p 0.9 -k 10
        weakspot curve links.csv -k 5% -o curve.png
    """,
)
@options.network
@options.budget(required=True)
@options.candidates
@options.measure
@options.time_limit("Search for S seconds in all.")
@options.running
@options.output(_ANY_FILE)
def curve(**given: Any) -> None:
    """Find the worst loss at each budget from 0 to K, beside top-degree and random removal."""
    _request("curve", given).answer("curve")


@app.command(
    short_help="How do the methods compare in damage and time?",
    epilog="""
        weakspot compare topozoo:Abilene -p 0.9 -k 2
        weakspot compare links.csv -k 5 --methods auto,rega,degree --sweep 0.1:1:0.1 -o sweep.png
    """,
)
@options.network
@options.budget(required=True)
@click.option(
    "--methods",
    metavar="A,B,...",
    multiple=True,
    help="The methods of `critical` to compare. Default: all but exact.",
)
@click.option(
    "--sweep",
    metavar="FROM:TO:STEP",
    help="Give every link each of these probabilities in turn. A list such as 0.9,0.99 works too.",
)
@options.candidates
@options.measure
@options.time_limit("Give each method S seconds at each probability.")
@options.samples
@options.running
@options.output(_ANY_FILE)
def compare(methods: tuple[str, ...], **given: Any) -> None:
    """Run several methods on NETWORK, and score their removals on the same fresh worlds."""
    request = _request("comparison", {**given, "methods": ",".join(methods) if methods else None})
    request.answer("compare", request.read_for_sweep() if "sweep" in request.question else None)


def _request(kind: str, given: dict[str, Any], also_read: tuple[str, ...] = ()) -> "Request":
    from weakspot.cli.request import Request

    return Request.of(kind, given, also_read)
