"""What a result says of its measure, so that it can be shown and rebuilt without any kernel."""

from dataclasses import dataclass, field
from typing import Any

from weakspot.results.plain import Plain


@dataclass(frozen=True, kw_only=True)
class Wording:
    """How people are told of a measure."""

    share: str = ""
    """Its share of the whole, as the subject of a sentence. Without one, the unit is used."""
    meaning: str = ""
    """What is counted, in a sentence for someone who has never met it."""
    lost: str = ""
    """If set, a small shortfall from the whole is spelled out, as so many of these: "pairs"."""
    by_loss: bool = False
    """Whether its owner thinks in what is lost, which is then shown in place of what is left."""
    conditions: str = field(default="", repr=False)
    """What a solver assumed, for the heading."""


@dataclass(frozen=True, kw_only=True)
class Measured(Plain):
    """The part of a result that names its measure.

    Attributes:
        measure: The name of the measure.
        measure_options: The keywords that were given with the measure, such as `max_hops`.
        measure_fingerprint: A digest of the supplies, demands or lengths that the measure used.
        unit: What the measure counts, for people.
        wording: How people are told of the measure.
        full: The measure of a perfectly connected network, of which shares are taken.
    """

    measure: str
    measure_options: dict[str, Any] = field(default_factory=dict, hash=False)
    measure_fingerprint: str | None = field(default=None, repr=False)
    unit: str
    wording: Wording = field(default=Wording(), repr=False)
    full: float | None

    @property
    def quantity(self) -> str:
        """What the result's figures are, as the subject of a sentence."""
        if not self.full:
            return f"the expected {self.unit}"
        return self.wording.share or f"the {self.unit}"

    _keys = "measure full"
    _keys_if_any = "measure_options measure_fingerprint"

    def _other_keys(self) -> dict[str, Any]:
        return {"unit": self.unit} if self.measure_fingerprint else {}


def demand_in(unit: str) -> str:
    """Return the words that follow an amount of demand.

    >>> [demand_in(unit) for unit in ("MW", "", "people")]
    ['MW of demand', 'units of demand', 'people']
    """
    counts_heads = unit in ("people", "customers", "passengers")
    return unit if counts_heads else f"{unit or 'units'} of demand"
