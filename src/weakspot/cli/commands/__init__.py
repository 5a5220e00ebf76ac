"""The program and its commands, one to a module. Only Click is imported until one of them runs."""

import click

import weakspot
from weakspot.cli.commands import (
    compare,
    critical,
    curve,
    disaster,
    evaluate,
    harden,
    info,
    rank,
    warmup,
)
from weakspot.cli.frame import Application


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


app.add_command(critical.critical)
app.add_command(harden.harden)
app.add_command(disaster.disaster)
app.add_command(evaluate.evaluate)
app.add_command(info.info)
app.add_command(rank.rank)
app.add_command(curve.curve)
app.add_command(compare.compare)
app.add_command(warmup.warmup)
