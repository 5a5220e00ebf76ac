"""Exact values of a narrow network, such as most backbones, however many links it has.

The links are taken one at a time. All that matters of the past is which nodes on the *frontier*,
those with links both behind and ahead, are joined, so worlds that agree on that are merged. This
is known as frontier-based search.

- `plan` orders the links so that the frontier stays small, and lays out all its states.
- `sums` carries probabilities through those states: for connected pairs, and for terminals.
- `one_way` does both at once where links have directions, for a narrower frontier.

A node that can fail is a step of its own. Groups and scenarios take one sweep per outcome.
"""

from weakspot.estimate.exact.frontier.one_way import swept_one_way
from weakspot.estimate.exact.frontier.plan import WIDEST, plan_sweep
from weakspot.estimate.exact.frontier.sums import (
    chance_apart,
    connection_chances,
    connection_work,
    pairs_after,
    sweep_work,
    swept_pairs,
)

__all__ = [
    "WIDEST",
    "chance_apart",
    "connection_chances",
    "connection_work",
    "pairs_after",
    "plan_sweep",
    "sweep_work",
    "swept_one_way",
    "swept_pairs",
]
