"""A class for each public function and its command, whose fields are its arguments.

The first line of a docstring is the question that the command answers, and the rest are the
examples of its help.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

from weakspot.options import Option
from weakspot.options.reading import Conditions, ReadingOptions
from weakspot.options.shared import (
    PAIRS_OF_ENDS,
    Elements,
    LinkName,
    Measuring,
    Parts,
    Protecting,
    Proving,
    Running,
    Sampling,
    Share,
)

MethodName = Literal["auto", "rega", "saa", "exact", "greedy", "betweenness", "pagerank", "degree"]
OwnMethod = Callable[[Any, float], Iterable[Any]]
"""A function of a network and a budget, which returns nodes or links."""

_PROGRAMS = ("rega", "saa")
_Network = Annotated[
    Any,
    Option(
        None,
        "A path, '-' for standard input, an open file, a topohub name such as 'topozoo:TataNld', "
        "a graph, a data frame, an adjacency matrix, a list of links or a `Network`.",
    ),
]
_BUDGET = Option(
    "K",
    "How many are lost, or a share such as 5%. With costs, how much they cost.",
    alias="--budget",
    common=True,
)
_ELEMENTS = Option("KIND", "What can be lost. Default: nodes.", common=True)
_FailAbove = Annotated[
    Share | None,
    Option(
        "X",
        "Exit with status 3 unless the share that is lost is shown to be at most X.",
        "The verdict is in the result's `gate`.",
    ),
]
_NoBound = Annotated[bool, Option("", "Skip the ceiling on the damage.")]


@dataclass(frozen=True, eq=False)
class InfoQuestion(ReadingOptions):
    """How was my file read?

    weakspot info links.csv
    weakspot info grid.xlsx --sheet Lines --source "From Bus" --target "To Bus"
    weakspot info backbone.gml -p 0.999 -o links.csv
    """

    network: _Network


@dataclass(frozen=True, eq=False)
class Asked(Measuring, Running, ReadingOptions):
    """What every question about a measure has."""

    network: _Network

    @property
    def needs_pairs(self) -> bool:
        """Whether an option makes sense for connected pairs alone."""
        return self.max_hops is not None or self.max_length is not None

    @property
    def needs_chances(self) -> bool:
        """Whether the links must have probabilities."""
        return True


@dataclass(frozen=True, eq=False)
class CriticalQuestion(Protecting, Proving, Asked):
    """Which nodes or links, lost together, do most damage?

    weakspot critical topozoo:TataNld -p 0.9 -k 5
    weakspot critical links.csv -k 5% --time-limit 30 -o result.json
    weakspot critical links.csv -k 3 --elements links --bound --report report.html
    weakspot critical links.csv --beta 0.5 --protect Paris
    """

    k: Annotated[float | str | None, _BUDGET] = None
    _: KW_ONLY
    elements: Annotated[Elements, _ELEMENTS] = "nodes"
    beta: Annotated[
        Share | None,
        Option(
            "B", "In place of `k`: the cheapest loss that leaves at most B of the intact value."
        ),
    ] = None
    top: Annotated[int | None, Option("N", "Also list the N worst losses that differ.")] = None
    method: Annotated[
        MethodName | OwnMethod,
        Option(
            "NAME",
            "auto (the default), rega, saa, exact, greedy, betweenness, pagerank or degree.",
            "Also a function of the network and the budget, which returns nodes or links.",
        ),
    ] = "auto"
    bound: Annotated[bool, Option("", "Work longer for a tighter ceiling on the damage.")] = False
    bound_method: Annotated[
        Literal["routing", "sampled", "paper"] | None,
        Option("NAME", "Do so by this method. Default: the best that fits."),
    ] = None
    no_bound: _NoBound = False
    fail_above: _FailAbove = None
    explain: Annotated[bool, Option("", "Work out contributions, pieces and percentiles.")] = True
    curve: Annotated[
        bool,
        Option(None, "Also find the worst loss of each smaller budget, which a page then shows. "
               "This comes on top of `time_limit`."),
    ] = False  # fmt: skip

    @property
    def needs_pairs(self) -> bool:
        """Whether a limit on paths, or a linear program, asks for connected pairs."""
        by_program = self.method in _PROGRAMS or self.bound_method in ("sampled", "paper")
        return by_program or super().needs_pairs


@dataclass(frozen=True, eq=False)
class HardenQuestion(Protecting, Proving, Asked):
    """What should be protected, upgraded or built?

    weakspot harden topozoo:TataNld -p 0.99 --by protect --spend 4 -k 2
    weakspot harden links.csv --by upgrade --spend 6 --upgrade-to 0.9999
    weakspot harden links.csv --by build --spend 250 -k 1 --candidates routes.csv
    weakspot harden topozoo:TataNld -p 0.99 --by build --spend 2 -k 2 --max-km 300
    """

    by: Annotated[
        Literal["protect", "upgrade", "build"],
        Option("HOW", "Put elements out of harm's way, make links more reliable, or add links.",
               common=True),
    ]  # fmt: skip
    spend: Annotated[
        float, Option("B", "How many changes to make. With costs, how much to spend.", common=True)
    ]
    k: Annotated[
        float | str | None,
        _BUDGET._replace(help="The loss to withstand. Without it, random failures alone."),
    ] = None
    _: KW_ONLY
    elements: Annotated[Elements | None, _ELEMENTS] = None
    candidates: Annotated[
        Any,
        Option(
            "FILE",
            "A table of the changes on offer, with any costs. Default: all.",
            "Also a data frame, a list of nodes or pairs of ends, or a mapping of those to costs.",
        ),
    ] = None
    upgrade_to: Annotated[
        float | str | None, Option("P|COLUMN", "The probability that an upgraded link is up.")
    ] = None
    new_probability: Annotated[
        float | str | None, Option("P", "That of a new link. Default: as for the other links.")
    ] = None
    max_km: Annotated[float | None, Option("D", "Build no link longer than this.")] = None
    cost_per_km: Annotated[
        float | None, Option("C", "Price each change by the length of its link.")
    ] = None
    no_bound: _NoBound = False


@dataclass(frozen=True, eq=False)
class DisasterQuestion(Protecting, Proving, Asked):
    """Where would a flood, a quake or a digger do most damage?

    weakspot disaster topozoo:Abilene -p 0.999 --radius 300
    weakspot disaster pipes.gpkg -p 0.99 --radius 500m --report report.html
    weakspot disaster spans.geojson -p 1 --radius 50 -k 2 -o result.geojson
    """

    radius: Annotated[
        float | str,
        Option("R", "The radius of a disk, such as 500m. A plain number is km on longitudes and "
               "latitudes, and else in the unit of the coordinates.", common=True),
    ]  # fmt: skip
    k: Annotated[int, Option("K", "How many disks strike. Default: 1.")] = 1
    _: KW_ONLY
    elements: Annotated[Parts, Option("KIND", "What a disk takes. Default: both.")] = "both"


@dataclass(frozen=True, kw_only=True, eq=False)
class EvaluateQuestion(Proving, Asked):
    """How well does the network work, as it is or without some parts?

    weakspot evaluate topozoo:Abilene -p 99.9%
    weakspot evaluate links.csv --remove Paris --remove-link Lyon Nice
    weakspot evaluate links.csv --remove-from result.json --epsilon 0.01 --delta 0.01
    weakspot evaluate links.csv --terminals Paris --terminals Nice
    """

    remove: Annotated[
        Iterable[Hashable], Option("ID", "Take out this node.", repeatable=True, common=True)
    ] = ()
    remove_links: Annotated[
        Iterable[LinkName],
        Option("U V", "Take out one link between these nodes, the most reliable first.",
               PAIRS_OF_ENDS, repeatable=True, common=True),
    ] = ()  # fmt: skip
    remove_link_ids: Annotated[
        Iterable[Hashable], Option("ID", "Take out the links with this id.", repeatable=True)
    ] = ()
    remove_where: Annotated[
        Conditions,
        Option(
            "COLUMN=VALUE", "Take out the links with this value; also < and >.", repeatable=True
        ),
    ] = None
    remove_from: Annotated[
        Any,
        Option(
            "FILE.json",
            "Take out what a saved result removed, and use its measure.",
            "Also the result itself.",
            repeatable=True,
        ),
    ] = None
    terminals: Annotated[
        Iterable[Hashable],
        Option("ID", "Give the probability that these nodes are connected. Along one-way links, "
               "the first must reach the others.", repeatable=True),
    ] = ()  # fmt: skip
    all_terminal: Annotated[bool, Option("", "Give that of all remaining nodes.")] = False
    pairs: Annotated[
        bool,
        Option("", "List each pair's chance of being connected: those of `terminals`, those with "
               "traffic, or all."),
    ] = False  # fmt: skip
    fail_above: _FailAbove = None
    method: Annotated[
        Literal["auto", "csp", "exact"],
        Option("NAME", "csp is the component sampling procedure. Default: auto."),
    ] = "auto"

    @property
    def needs_pairs(self) -> bool:
        """Whether a limit on paths, terminals or the method ask for connected pairs."""
        is_empty = isinstance(self.terminals, list | tuple) and not self.terminals
        has_terminals = self.all_terminal or not is_empty
        return has_terminals or self.method == "csp" or super().needs_pairs


@dataclass(frozen=True, kw_only=True, eq=False)
class RankQuestion(Protecting, Sampling, Asked):
    """What does the loss of each single node or link cost?

    weakspot rank topozoo:TataNld -p 0.9
    weakspot rank links.csv --elements links -o ranking.csv
    """

    elements: Annotated[Elements, _ELEMENTS] = "nodes"
    top: Annotated[
        int | None, Option("N", "Keep the N worst. Without it text shows 20, and files hold all.")
    ] = None


@dataclass(frozen=True, eq=False)
class CurveQuestion(Protecting, Asked):
    """How does the worst damage grow with the budget?

    weakspot curve topozoo:TataNld -p 0.9 -k 10
    weakspot curve links.csv -k 5% -o curve.png
    weakspot curve links.csv --nested --beta 0.1 --measure largest-component
    weakspot curve links.csv --order my_list.txt
    """

    k: Annotated[float | str | None, _BUDGET] = None
    _: KW_ONLY
    elements: Annotated[Elements, _ELEMENTS] = "nodes"
    nested: Annotated[
        bool,
        Option("", "Find one order of removal, with the least area under its curve, in place of "
               "a set for each budget."),
    ] = False  # fmt: skip
    beta: Annotated[
        Share | None,
        Option("B", "With `nested`, in place of `k`: go on until B of the intact value is left. "
               "Default: 0.1."),
    ] = None  # fmt: skip
    order: Annotated[
        Any,
        Option(
            "FILE",
            "Also score your own order, with a node or link on each line. `k` is then all of it, "
            "unless given.",
            "Also a data frame, a list, or a mapping to scores, of which the highest goes first.",
        ),
    ] = None
    no_bound: _NoBound = False


@dataclass(frozen=True, eq=False)
class CompareQuestion(Protecting, Sampling, Asked):
    """How do the methods compare in damage and time?

    weakspot compare topozoo:Abilene -p 0.9 -k 2
    weakspot compare links.csv -k 5 --methods auto,rega,degree --sweep 0.1:1:0.1 -o sweep.png
    """

    k: Annotated[float | str, _BUDGET]
    _: KW_ONLY
    elements: Annotated[Parts, _ELEMENTS] = "nodes"
    methods: Annotated[
        str | Iterable[MethodName | OwnMethod] | Mapping[str, Any] | None,
        Option(
            "A,B,...",
            "The methods of critical, each of which gets all of `time_limit`. Default: all but "
            "exact.",
            "Also your own functions, or a mapping from names to methods, functions or removals.",
            repeatable=True,
        ),
    ] = None
    sweep: Annotated[
        str | float | Iterable[float] | None,
        Option("FROM:TO:STEP", "Give every link each of these probabilities in turn, or those of "
               "a list such as 0.9,0.99."),
    ] = None  # fmt: skip

    @property
    def needs_pairs(self) -> bool:
        """Whether a limit on paths, or a linear program, asks for connected pairs."""
        names = {method for method in self.named_methods.values() if isinstance(method, str)}
        return bool(names & {*_PROGRAMS}) or super().needs_pairs

    @property
    def needs_chances(self) -> bool:
        """Whether there is no sweep, which would replace the probabilities."""
        return self.sweep is None

    @cached_property
    def named_methods(self) -> dict[str, Any]:
        """Each distinct method that was asked for, by its name."""
        if isinstance(self.methods, Mapping):
            return {str(name): method for name, method in self.methods.items()}
        is_one = isinstance(self.methods, str) or not isinstance(self.methods, Iterable | None)
        listed: Iterable[Any] = [self.methods] if is_one else self.methods or ()
        named: dict[str, Any] = {}
        for method in listed:
            if isinstance(method, str):
                named |= {name.strip(): name.strip() for name in method.split(",")}
            else:
                name = getattr(method, "__name__", "own method")
                named[f"{name} {len(named) + 1}" if name in named else name] = method
        return named
