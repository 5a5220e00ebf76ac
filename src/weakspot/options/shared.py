"""The options that several commands share."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from weakspot.options import Option
from weakspot.options.reading import Conditions

Parts = Literal["nodes", "links", "both"]
Elements = Literal[Parts, "groups"]
MeasureName = Literal[
    "auto", "epc", "supply", "pressure", "capacity", "dc-flow", "traffic", "largest-component",
    "max-flow",
]  # fmt: skip
LinkName = Sequence[Hashable]
"""Two ends, and optionally which of their parallel links is meant, counted from 0."""
Share = Annotated[float, "which the command line also takes as a percentage"]

PAIRS_OF_ENDS = "A list of (u, v), or of (u, v, i) for parallel link i, counted from 0."


@dataclass(frozen=True, kw_only=True, eq=False)
class Measuring:
    """What is measured."""

    measure: Annotated[
        MeasureName | Callable[[Any, Any], float],
        Option(
            "NAME",
            "epc (connected pairs), supply, pressure, capacity, dc-flow, traffic, "
            "largest-component or max-flow. Default: auto, the most faithful one that the input "
            "has the data for.",
            "Also a function of two Boolean arrays, the nodes and the links that work, which "
            "returns a number of 0 or more.",
            common=True,
        ),
    ] = "auto"
    max_hops: Annotated[
        int | None, Option("D", "With epc, count only paths of at most D links.")
    ] = None
    max_length: Annotated[
        float | None, Option("KM", "With epc, count only paths of at most so many km.")
    ] = None
    outage: Annotated[
        float | None,
        Option("HOURS", "With pressure, how long a loss lasts: 24, or 0 for a steady state."),
    ] = None
    min_pressure: Annotated[
        float | str | None,
        Option("P", "The pressure below which no water is drawn, in m, psi or bar. Default: the "
               "model's own, or 5psi."),
    ] = None  # fmt: skip
    required_pressure: Annotated[
        float | str | None,
        Option("P", "The pressure that meets all demand. Default: the model's own, or 20psi."),
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Protecting:
    """What is never removed."""

    protect: Annotated[
        Iterable[Hashable],
        Option("ID", "A node or group. It still fails at random.", repeatable=True),
    ] = ()
    protect_links: Annotated[
        Iterable[LinkName],
        Option("U V", "The links between two nodes.", PAIRS_OF_ENDS, repeatable=True),
    ] = ()
    protect_link_ids: Annotated[
        Iterable[Hashable], Option("ID", "The link with this id.", repeatable=True)
    ] = ()
    protect_where: Annotated[
        Conditions,
        Option("COLUMN=VALUE", "The links with this value; also < and >.", repeatable=True),
    ] = None
    protect_supplies: Annotated[bool, Option("", "The supplies, and their links.")] = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampling:
    """How accurate the figures are."""

    samples: Annotated[int | None, Option("N", "Estimate from exactly this many samples.")] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Proving(Sampling):
    """How accurate the figures are."""

    epsilon: Annotated[
        Share | None, Option("E", "Prove a relative error of at most E, such as 0.01.")
    ] = None
    delta: Annotated[
        Share | None, Option("D", "The chance that the proof of `epsilon` fails. Default: 0.05.")
    ] = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Running:
    """How the work is run."""

    time_limit: Annotated[
        float | None,
        Option("S", "Work for S seconds, not counting reading and compilation. Without it the "
               "work ends by itself."),
    ] = None  # fmt: skip
    seed: Annotated[
        int | None,
        Option("N", "Without `time_limit`, a seed gives one answer on any machine. Default: one "
               "is drawn and shown."),
    ] = None  # fmt: skip
    threads: Annotated[int | None, Option("N", "The most cores to use. Default: all.")] = None
    client: Annotated[
        Any, Option("ADDRESS", "Run on the Dask cluster at this address.", "Also a Client.")
    ] = None
    progress: Annotated[
        Callable[[str, float], None] | None,
        Option(None, "Called now and then with a stage and the share of it that is done."),
    ] = None
