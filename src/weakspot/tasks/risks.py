"""Which scenarios, hazard zones and shared-risk groups cost most?"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.estimate.exact.mean import is_enumerable
from weakspot.estimate.queries import Query, Value
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.scoring import SCORING
from weakspot.measures.base import Measure
from weakspot.network import Network
from weakspot.results.estimates import Estimates
from weakspot.results.evaluation import AnnualLoss, PeriodLoss, Risk
from weakspot.runtime.allowance import visits_left
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model, Worlds


@dataclass(frozen=True)
class RiskParameters:
    """How much is spent on naming risks."""

    listed: int = 10
    work: float = 6e7
    """The visits to a node or link for each kind. More gives narrower intervals."""
    most_work: float = 3e8
    """Beyond this, only the likeliest and largest risks are measured."""
    call_work: float = 1e4
    """What it costs to measure one risk, however small the network."""
    fewest_worlds: int = 16
    most_worlds: int = 4096


_RISKS = RiskParameters()


@dataclass(frozen=True, eq=False)
class _Strikes(Query):
    """What each of some groups takes from a world when it strikes."""

    groups: Integers

    is_jumpy = is_loss = True

    def values(self, worlds: Worlds) -> Floats:
        model, losses = self.model, np.empty((len(worlds.keys), len(self.groups)))
        before = self.measure.values(model, worlds)
        for column, group in enumerate(self.groups):
            struck = model.struck(worlds, group)
            losses[:, column] = 0.0 - self.offsets(self.measure.values(model, struck), before)
        # A group that is already down takes nothing, so the other worlds stand in for those.
        losses /= model.split(model.probabilities)[2][self.groups]
        return losses

    @property
    def work(self) -> float:
        return self.measure.work(self.model) * (len(self.groups) + 1)


@dataclass(frozen=True, eq=False)
class _YearlyStrikes(_Strikes):
    """What each level of a hazard takes, and in a last column what they take in a mean year."""

    chances: Floats

    def values(self, worlds: Worlds) -> Floats:
        losses = super().values(worlds)
        return np.column_stack([losses, losses @ self.chances])


def annual_loss(network: Network, model: Model, measure: Measure, run: Run) -> AnnualLoss | None:
    """Return what a hazard with return periods takes at each of them, and in a mean year."""
    if (levels := network.scenarios) is None or not levels.return_periods:
        return None
    groups = len(network.groups.names if network.groups else ()) + np.arange(len(levels.names))
    query = _YearlyStrikes(_never(model, groups), measure, groups, levels.probabilities.copy())
    losses = _survey(query, run.branch("return periods"))
    rows = zip(levels.return_periods, levels.probabilities.tolist(), strict=True)
    periods = (
        PeriodLoss(years=years, probability=p, loss=losses[at])
        for at, (years, p) in enumerate(rows)
    )
    return AnnualLoss(expected=losses[len(groups)], periods=tuple(periods))


def costliest_risks(
    network: Network, model: Model, measure: Measure, run: Run
) -> tuple[tuple[Risk, ...], tuple[str, ...]]:
    """Return the risks that cost most, and a note if some could not be measured."""
    if not model.has_shared_risks:
        return (), ()
    names = [name for kind in (network.groups, network.scenarios) if kind for name in kind.names]
    chances = 1 - model.split(model.probabilities)[2]
    first_scenario = len(network.groups.names) if network.groups else 0
    groups, scenarios = np.split(np.arange(len(names)), [first_scenario])
    if network.scenarios is not None:
        chances[scenarios] = network.scenarios.probabilities
    sizes = np.bincount(np.append(model.member_groups, model.node_groups), minlength=len(names))
    risks, skipped = [], 0
    # A group that is always down is part of the best world. A scenario replaces a quiet day.
    for base, some in (
        (model, groups[chances[groups] < 1]),
        (_never(model, scenarios), scenarios),
    ):
        some = some[chances[some] * sizes[some] > 0]
        order = np.argsort(-chances[some] * sizes[some], kind="stable")
        query = _Strikes(base, measure, some[order[: _affordable(Value(base, measure), run)]])
        skipped += len(some) - len(query.groups)
        if len(query.groups) == 0:
            continue
        losses = _survey(query, run)
        risks += [
            Risk(
                name=names[group],
                kind="group" if group < first_scenario else "scenario",
                probability=float(chances[group]),
                loss=losses[column],
            )
            for column, group in enumerate(query.groups)
            if losses.values[column] > 0
        ]
    risks.sort(key=lambda risk: -risk.expected_loss.value)
    note = (
        f"To name the costliest, the {skipped:,} least likely and smallest scenarios or groups "
        "were not measured one by one. The value itself includes them all."
    )
    return tuple(risks[: _RISKS.listed]), (note,) if skipped else ()


def _survey(query: _Strikes, run: Run) -> Estimates:
    worlds = int(np.clip(_RISKS.work / query.work, _RISKS.fewest_worlds, _RISKS.most_worlds))
    share = run.within(run.seconds_left / 2).branch("risks")
    exact_work = min(_RISKS.work, visits_left(share, SCORING.exact_time_share))
    return survey(query, share, worlds, exact_work=exact_work, stage="Measuring risks")


def _never(model: Model, groups: Integers) -> Model:
    probabilities = model.probabilities.copy()
    model.split(probabilities)[2][groups] = 1
    return replace(model, probabilities=probabilities)


def _affordable(query: Query, run: Run) -> int:
    """Return how many risks can be measured."""
    worlds = 1 if is_enumerable(query, 0) else _RISKS.fewest_worlds
    work = min(_RISKS.most_work, visits_left(run, SCORING.exact_time_share))
    return int(work / (worlds * query.work + _RISKS.call_work))
