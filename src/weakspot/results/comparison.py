"""The result of `compare`."""

from dataclasses import dataclass
from typing import Any

from weakspot.results.base import Result
from weakspot.results.estimate import Estimate
from weakspot.results.measured import Measured
from weakspot.results.plain import Plain
from weakspot.results.removal import Removed


@dataclass(frozen=True, kw_only=True)
class Trial(Plain):
    """One method at one link probability.

    Attributes:
        probability: The probability that a sweep gave to every link; None for the network's own.
        method: The method that was asked for.
        before: The measure of the intact network.
        after: What the method's removal leaves; None if the method refused.
        seconds: The time to choose the removal, without compilation and scoring.
        node_positions: The places of the removed nodes in `network.nodes`.
        link_positions: The places of the removed links among those of the network.
        refusal: Why the method did not run.
        optimal: Whether it is proven that no removal does better.
        gap: For `saa`: the relative gap of the integer program when it stopped.
    """

    probability: float | None
    method: str
    before: Estimate
    after: Estimate | None
    seconds: float
    node_positions: tuple[int, ...] = ()
    link_positions: tuple[int, ...] = ()
    refusal: str | None = None
    optimal: bool = False
    gap: float | None = None

    _keys = "probability method before after seconds refusal optimal gap"


@dataclass(frozen=True, kw_only=True)
class Comparison(Measured, Result):
    """Several methods on one question. At each probability all are scored on the same worlds.

    Attributes:
        trials: In order of probability, then of `methods`.
        methods: The names of the methods.
        sweep: The link probabilities tried; empty if the network kept its own.
        elements: What could be removed: "nodes", "links" or "both".
        budget: What a removal may cost.
        seed: The seed, as it was given or drawn.
        seconds: The time taken, without reading and compilation.
        time_limit: The limit on each trial.
        interrupted: Whether Ctrl-C ended the comparison; `trials` then holds the finished ones.
    """

    trials: tuple[Trial, ...]
    methods: tuple[str, ...]
    sweep: tuple[float, ...]
    elements: str
    budget: float
    seed: int
    seconds: float
    time_limit: float | None = None
    interrupted: bool = False

    _keys = "methods sweep elements budget seed seconds interrupted"

    def _other_keys(self) -> dict[str, Any]:
        trials = []
        for trial in self.trials:
            nodes, links = trial.node_positions, trial.link_positions
            removed = Removed(network=self.network, node_positions=nodes, link_positions=links)
            trials.append(trial.to_dict() | removed.to_dict())
        return {"trials": trials}
