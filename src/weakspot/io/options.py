"""The choices that a user can make about how a network is read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypedDict, get_args

from weakspot.errors import InputError
from weakspot.spelling import flag_of, option, switch

BothWays = Literal["mean", "min", "max", "product", "either"]
Repeats = Literal["parallel", "duplicates"]
FirstRow = Literal["header", "counts", "link"]
FormatName = Literal[
    "table", "xlsx", "parquet", "matrix", "adjlist", "edgelist", "mtx", "dimacs", "metis", "pajek",
    "sif", "gml", "graphml", "gexf", "json", "epanet", "matpower", "psse", "pandapower", "sndlib",
    "repetita", "tntp", "geojson", "gpkg", "shp",
]  # fmt: skip
# A number that holds for every link, or the name of the column that holds it.
Quantity = float | str
# Texts such as "type=pump" or "depth>0.3", or a mapping of columns to values.
Conditions = str | Iterable[str] | Mapping[str, object] | None
_PROBABILITY_OPTIONS = (
    "probability",
    "failure_probability",
    "mtbf",
    "outage_rate",
    "failure_per_km",
)
_OPPOSED = (("directed", "undirected"), ("one_way", "undirected"), ("keep_closed", "drop_closed"))
_FILE_OPTIONS = ("format", "encoding", "sheet", "first_row", "separator", "layer")


class ReadingOptions(TypedDict, total=False):
    """The keyword arguments of `weakspot.read`, which describes them."""

    probability: Any
    missing: Quantity | None
    scale: float | None
    failure_probability: Quantity | None
    mtbf: Quantity | None
    mttr: Quantity | None
    outage_rate: Quantity | None
    failure_per_km: Quantity | None
    length: str | None
    both_ways: BothWays | None
    repeats: Repeats | None
    directed: bool
    drop_closed: bool
    drop_zones: bool
    format: FormatName | None
    encoding: str | None
    sheet: str | int | None
    first_row: FirstRow | None
    source: str | int | None
    target: str | int | None
    link_cost: str | None
    capacity: str | None
    ignore: Iterable[str]
    nodes: Any
    groups: Any
    separator: str | None
    layer: str | int | None
    snap: float | str | None
    crs: str | int | None
    supply: Any
    demands: Any
    scenarios: Any
    hazard: Any
    one_way: str | None
    drop_where: Conditions
    base_demands: bool
    split: bool
    attach: float | str | None
    hazard_probability: Quantity | Iterable[Quantity] | None
    return_period: Quantity | Iterable[Quantity] | None
    hazard_above: float | Iterable[float] | None
    valves: Any
    keep_closed: bool
    undirected: bool
    no_split: bool
    demand: str | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """`ReadingOptions` with their defaults, checked against each other."""

    probability: Any = None
    missing: Quantity | None = None
    scale: float | None = None
    failure_probability: Quantity | None = None
    mtbf: Quantity | None = None
    mttr: Quantity | None = None
    outage_rate: Quantity | None = None
    failure_per_km: Quantity | None = None
    length: str | None = None
    both_ways: BothWays | None = None
    repeats: Repeats | None = None
    directed: bool = False
    drop_closed: bool = False
    drop_zones: bool = False
    format: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    first_row: FirstRow | None = None
    source: str | int | None = None
    target: str | int | None = None
    link_cost: str | None = None
    capacity: str | None = None
    ignore: Iterable[str] = ()
    nodes: Any = None
    groups: Any = None
    separator: str | None = None
    layer: str | int | None = None
    snap: float | str | None = None
    crs: str | int | None = None
    supply: Any = None
    demands: Any = None
    scenarios: Any = None
    hazard: Any = None
    one_way: str | None = None
    drop_where: Conditions = None
    base_demands: bool = False
    split: bool = False
    attach: float | str | None = None
    hazard_probability: Quantity | Iterable[Quantity] | None = None
    return_period: Quantity | Iterable[Quantity] | None = None
    hazard_above: float | Iterable[float] | None = None
    valves: Any = None
    keep_closed: bool = False
    undirected: bool = False
    no_split: bool = False
    demand: str | None = None

    def __post_init__(self) -> None:
        names = (self.ignore,) if isinstance(self.ignore, str) else tuple(self.ignore or ())
        object.__setattr__(self, "ignore", names)
        for name, kind in (("both_ways", BothWays), ("repeats", Repeats), ("first_row", FirstRow)):
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                choices = ", ".join(get_args(kind))
                raise InputError(f"{option(flag_of(name))} is {value!r}. Use one of: {choices}.")
        if len(ways := self.given(*_PROBABILITY_OPTIONS)) > 1:
            raise InputError(f"{ways[0]} and {ways[1]} both set the probabilities. Give one.")
        if self.scale is not None and not 0 < self.scale < float("inf"):
            raise InputError(
                f"{option('--scale')} is {self.scale}. Give the value that means certain, as 100."
            )
        self._check_companions()

    def _check_companions(self) -> None:
        """Refuse an option that lacks another, or that contradicts one."""
        for one, other in _OPPOSED:
            if getattr(self, one) and getattr(self, other):
                first, second = (option(flag_of(name)).rstrip("=") for name in (one, other))
                raise InputError(f"{first} and {second} contradict each other. Give one.")
        if self.nodes is None:
            self.refuse("attach", because=f"it takes the points of {option('--nodes')}")
        if self.hazard is None:
            of_hazard = ("hazard_probability", "return_period", "hazard_above")
            self.refuse(*of_hazard, because=f"there is no {option('--hazard')}")
        if self.drop_zones and self.demands is not None:
            raise InputError(
                f"{switch('--drop-zones')} leaves out the nodes between which "
                f"{option('--demands')} gives trips. Give one: traffic never passes through a zone "
                "in any case."
            )
        if self.directed and self.both_ways and self.repeats != "duplicates":
            raise InputError(
                f"{option('--both-ways')} merges the two directions of a pair, and "
                f"{switch('--directed')} keeps them apart. Give one."
            )

    @property
    def sets_probabilities(self) -> bool:
        """Whether an option says where the probabilities come from."""
        return bool(self.given(*_PROBABILITY_OPTIONS))

    @property
    def names_elements(self) -> bool:
        """Whether a side table is given that names nodes or links of the finished network."""
        return bool(self.given("demands", "groups", "scenarios", "valves"))

    def given(self, *names: str) -> list[str]:
        """Return the flags of those among the named options that the user has set."""
        return [option(flag_of(name)) for name in names if getattr(self, name) is not None]

    def refuse(self, *names: str, because: str) -> None:
        """Raise an error if one of these options is set, so that none is ever ignored."""
        if given := self.given(*names):
            raise InputError(f"{given[0]} does not apply: {because}. Leave it out.")

    def refuse_file_options(self, *, because: str) -> None:
        """Raise an error if an option is set that says how a file is laid out."""
        self.refuse(*_FILE_OPTIONS, because=because)


def check_options(given: ReadingOptions) -> Options:
    """Turn a caller's keyword arguments into `Options`."""
    known = [field.name for field in fields(Options)]
    if unknown := [name for name in given if name not in known]:
        raise TypeError(f"There is no option {unknown[0]!r}. The options are: {', '.join(known)}.")
    return Options(**given)


def several(given: Any) -> list[Any]:
    """Return the values of a repeatable option as a list; a lone text or number is one value."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)
