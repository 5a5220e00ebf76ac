"""The result of `disaster`."""

from dataclasses import dataclass, field
from typing import Any

from weakspot.results.estimate import Estimate
from weakspot.results.explanation import Piece
from weakspot.results.plain import Plain
from weakspot.results.removal import RemovalResult


@dataclass(frozen=True, kw_only=True)
class Disk(Plain):
    """A disk: around a longitude and latitude with a radius in km, or in the coordinates' unit.

    Attributes:
        x: The first coordinate of the centre.
        y: The second coordinate of the centre.
        radius: The radius.
        hits: What it takes: node `v` as `v`, and link `e` as `node_count + e`.
        near: The label of the nearest node.
    """

    x: float
    y: float
    radius: float
    hits: tuple[int, ...] = field(repr=False)
    near: str

    _keys = "x y radius near"


@dataclass(frozen=True, kw_only=True)
class OtherPlace(Plain):
    """The worst disk that hits nothing that a worse one does, and what it leaves on its own.

    Attributes:
        disk: The disk.
        after: What that disk alone leaves.
    """

    disk: Disk
    after: Estimate

    _keys = "after"

    def _other_keys(self) -> dict[str, Any]:
        return self.disk.to_dict()


@dataclass(frozen=True, kw_only=True)
class DamageMap(Plain):
    """How much of the measure one disk takes, for centres all over the network.

    Attributes:
        x: The first coordinate of each centre.
        y: The second coordinate of each centre.
        lost: What a disk takes at each centre.
        samples: How many sampled worlds the losses rest on; None if they are exact.
    """

    x: tuple[float, ...]
    y: tuple[float, ...]
    lost: tuple[float, ...]
    samples: int | None

    _keys = "x y lost samples"


@dataclass(frozen=True, kw_only=True)
class Disaster(RemovalResult):
    """The worst disks found and all that they take, scored on worlds that did not choose them.

    Attributes:
        disks: The worst disks found.
        radius_unit: Such as "km" or "ft"; empty if the unit of the coordinates is unknown.
        before: The measure of the intact network.
        after: What is left after the removal.
        complete: Whether every placement was compared, or ruled out by a bound.
        search_samples: On how many sampled worlds they were compared; None if on all worlds.
        other_places: For one disk: where else it would do most damage, worst first.
        damage_map: What one disk takes, for centres all over the network.
        pieces: The largest pieces that remain with all other links up, largest first.
        piece_count: The number of all pieces that remain.
        lone_nodes: How many of the pieces have one node.
        elements: What a disk takes: "nodes", "links" or "both".
        protected: The protected elements: node `v` as `v`, and link `e` as `node_count + e`.
        time_limit: The limit in seconds, if one was given.
        interrupted: Whether Ctrl-C ended the work.
    """

    disks: tuple[Disk, ...]
    radius_unit: str
    before: Estimate
    after: Estimate
    complete: bool
    search_samples: int | None
    other_places: tuple[OtherPlace, ...]
    damage_map: DamageMap = field(repr=False)
    pieces: tuple[Piece, ...]
    piece_count: int
    lone_nodes: int
    elements: str
    protected: tuple[int, ...] = ()
    time_limit: float | None = None
    interrupted: bool = False

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no other placement does more damage."""
        return self.complete and self.search_samples is None

    _keys = (
        "disks before after optimal complete search_samples elements interrupted pieces "
        "piece_count lone_nodes other_places damage_map"
    )

    def _other_keys(self) -> dict[str, Any]:
        return {"radius_unit": self.radius_unit or None}
