"""Check the options of reading against each other, and refuse those that an input cannot use."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from weakspot.errors import InputError
from weakspot.options import check_keywords
from weakspot.options.reading import ReadingOptions
from weakspot.spelling import flag_of, option, switch

_PROBABILITY_OPTIONS = (
    "probability",
    "failure_probability",
    "mtbf",
    "outage_rate",
    "failure_per_km",
)
_OPPOSED = (("directed", "undirected"), ("one_way", "undirected"), ("keep_closed", "drop_closed"))
_FILE_OPTIONS = ("format", "encoding", "sheet", "first_row", "separator", "layer")


@dataclass(frozen=True, kw_only=True, eq=False)
class Options(ReadingOptions):
    """The options of reading, checked against each other."""

    def __post_init__(self) -> None:
        names = (self.ignore,) if isinstance(self.ignore, str) else tuple(self.ignore or ())
        object.__setattr__(self, "ignore", names)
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


def check_options(given: Mapping[str, Any]) -> Options:
    """Turn a caller's keyword arguments into `Options`."""
    check_keywords(Options, given)
    return Options(**given)


def several(given: Any) -> list[Any]:
    """Return the values of a repeatable option as a list; a lone text or number is one value."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [] if given is None else [given]
    return list(given)
