"""The result of `compare`."""

from dataclasses import dataclass
from typing import Any

from weakspot.network import Network
from weakspot.results.base import Result
from weakspot.results.element import link_ends
from weakspot.results.estimate import Estimate
from weakspot.results.measured import Measured


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One method at one link probability."""

    probability: float | None
    """The probability that a sweep gave to every link; None for the network's own."""
    method: str
    before: Estimate
    after: Estimate | None
    """What the method's removal leaves; None if the method refused."""
    seconds: float
    """The time to choose the removal, without compilation and scoring."""
    node_positions: tuple[int, ...] = ()
    link_positions: tuple[int, ...] = ()
    refusal: str | None = None
    """Why the method did not run."""
    optimal: bool = False
    gap: float | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison(Measured, Result):
    """Several methods on one question. At each probability all are scored on the same worlds."""

    trials: tuple[Trial, ...]
    """In order of probability, then of `methods`."""
    methods: tuple[str, ...]
    sweep: tuple[float, ...]
    """The link probabilities tried; empty if the network kept its own."""
    elements: str
    budget: float
    seed: int
    seconds: float
    time_limit: float | None = None
    """The limit on each trial."""
    interrupted: bool = False
    """Whether Ctrl-C ended the comparison; `trials` then holds the finished ones."""

    def _fields(self) -> dict[str, Any]:
        plain = ("elements", "budget", "seed", "seconds", "interrupted")
        return {
            "trials": [_trial_fields(self.network, trial) for trial in self.trials],
            "methods": list(self.methods),
            "sweep": list(self.sweep),
            **{name: getattr(self, name) for name in plain},
            **self._measure_fields(),
        }


def _trial_fields(network: Network, trial: Trial) -> dict[str, Any]:
    links = (link_ends(network, link) for link in trial.link_positions)
    return {
        "probability": trial.probability,
        "method": trial.method,
        "before": trial.before.to_dict(),
        "after": trial.after and trial.after.to_dict(),
        "seconds": trial.seconds,
        "removed_nodes": [str(network.nodes[node]) for node in trial.node_positions],
        "removed_links": [[str(u), str(v)] for u, v in links],
        "removed_link_ids": list(map(network.link_id, trial.link_positions)),
        "refusal": trial.refusal,
        "optimal": trial.optimal,
        "gap": trial.gap,
    }
