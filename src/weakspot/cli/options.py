"""The options that several commands share, each under the keyword of the public functions."""

from collections.abc import Callable
from typing import Any

import click

from weakspot.measures.registry import DEFAULT_MEASURE, MEASURES

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Share(click.ParamType):  # type: ignore[type-arg]
    """A number, which may be written as a percentage."""

    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        """Return 0.05 for "0.05" and for "5%"."""
        text = str(value).strip()
        try:
            return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
        except ValueError:
            self.fail(f"{text!r} is not a number such as 0.05 or 5%.", param, ctx)


def together(*decorators: Decorator) -> Decorator:
    """Return one decorator that adds several options, in the order given."""

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def budget(*, required: bool) -> Decorator:
    """Return the option -k."""
    text = "How many to remove, or a share such as 5%. With costs, how much to spend."
    return click.option("-k", "--budget", "k", metavar="K", required=required, help=text)


def time_limit(text: str) -> Decorator:
    """Return the option --time-limit, with the help that fits a command."""
    return click.option("--time-limit", type=float, metavar="S", help=text)


def names(flag: str, keyword: str, text: str) -> Decorator:
    """Return a repeatable option that names a node, or a link by its id."""
    return click.option(flag, keyword, metavar="ID", multiple=True, help=f"{text} Repeatable.")


def links(flag: str, keyword: str, text: str) -> Decorator:
    """Return a repeatable option that names a link by its two ends."""
    text = f"{text} Repeatable."
    return click.option(flag, keyword, metavar="U V", nargs=2, multiple=True, help=text)


protection = together(
    names("--protect", "protect", "Never remove this node."),
    links("--protect-link", "protect_links", "Never remove a link between these nodes."),
    names("--protect-link-id", "protect_link_ids", "Never remove the link with this id."),
    click.option(
        "--protect-where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Never remove a link with this value; also < and >. Repeatable.",
    ),
    click.option("--protect-supplies", is_flag=True, help="Never remove a supply or its links."),
)

candidates = together(
    click.option(
        "--elements",
        type=click.Choice(["nodes", "links", "both"]),
        help="What can be removed. Default: nodes.",
    ),
    protection,
)

_MEASURES = ", ".join(f"{name} ({entry.summary})" for name, entry in MEASURES.items())
measure = together(
    click.option(
        "--measure", metavar="NAME", help=f"One of {_MEASURES}. Default: {DEFAULT_MEASURE}."
    ),
    click.option("--max-hops", type=int, metavar="D", help="Count only paths of at most D links."),
    click.option("--max-length", type=float, metavar="KM", help="Count only paths this short."),
)

no_bound = click.option("--no-bound", is_flag=True, help="Skip the ceiling on the damage.")

samples = click.option(
    "--samples", type=int, metavar="N", help="Estimate from exactly this many samples."
)

accuracy = together(
    click.option(
        "--epsilon",
        type=Share(),
        metavar="E",
        help="Prove a relative error of at most E, such as 0.01.",
    ),
    click.option(
        "--delta", type=Share(), metavar="D", help="The chance that the proof of --epsilon fails."
    ),
    samples,
)

running = together(
    click.option("--seed", type=int, metavar="N", help="Repeat the run that printed this seed."),
    click.option("--threads", type=int, metavar="N", help="The most cores to use. Default: all."),
    click.option(
        "--scheduler", "client", metavar="ADDRESS", help="Run on the Dask cluster at this address."
    ),
)


def output(
    extensions: str = ".json, .csv, .graphml, .geojson, .html, .png, .svg or .pdf",
) -> Decorator:
    """Return --json and -o, and --report for a result that can be a page."""
    text = f"Also write the result, by extension: {extensions}. Repeatable."
    options = [
        click.option("--json", "as_json", is_flag=True, help="Print JSON in place of text."),
        click.option("-o", "--output", "files", metavar="FILE", multiple=True, help=text),
    ]
    if ".html" in extensions:
        text = "Also write a self-contained page to hand on."
        options.append(click.option("--report", metavar="FILE.html", help=text))
    return together(*options)
