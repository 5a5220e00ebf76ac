"""The set-up that all public functions share: the network, its measure, the run and the result."""

from __future__ import annotations

import math
import secrets
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypedDict, TypeVar

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.errors import InputError, Interrupted
from weakspot.io import read_network
from weakspot.io.source.content import recording
from weakspot.kernels.crew import CREW
from weakspot.measures.base import Measure
from weakspot.measures.bursts import costly_part
from weakspot.measures.group_losses import GroupLosses, with_stand_ins
from weakspot.measures.registry import choose_measure, most_faithful
from weakspot.network import Network
from weakspot.options import given
from weakspot.options.questions import Asked
from weakspot.options.reading import ReadingOptions
from weakspot.options.shared import Measuring, Running
from weakspot.problem import Problem
from weakspot.report.measures import caveats, wording_of
from weakspot.results.measured import Wording
from weakspot.runtime import clock
from weakspot.runtime.executor import Executor, Threads, cores
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.tasks.checks import number_between, whole_number
from weakspot.tasks.elements import removal_costs
from weakspot.worlds.model import Model

_Result = TypeVar("_Result")


class SharedFields(TypedDict):
    """The fields that all results of a measure have, as keywords."""

    network: Network
    notes: tuple[str, ...]
    measure: str
    measure_options: dict[str, object]
    measure_fingerprint: str | None
    unit: str
    wording: Wording
    full: float | None
    seed: int
    seconds: float


@dataclass(frozen=True, eq=False)
class Task:
    """A network with its measure, and the run that works on it."""

    network: Network
    model: Model
    measure: Measure
    run: Run
    began: float
    measure_of: Callable[[Network], Measure]
    """Gives the same measure for a changed network."""
    model_of: Callable[[Network], Model]
    opened: list[str]
    """The files that were read beside the network, which no output may replace."""

    @property
    def is_own(self) -> bool:
        """Whether the measure is a user's function, which knows only the network's own links."""
        return self.measure.name.endswith("()")

    def with_ties_closed(self) -> Task | None:
        """Return the task after switching, if there are open ties. Elements keep their numbers."""
        if self.network.ties is None or self.is_own:
            return None
        network = self.network.with_ties_closed()
        model, measure = self.model_of(network), self.measure_of(network)
        return replace(self, network=network, model=model, measure=measure)

    def problem(self, costs: Floats, budget: float) -> Problem:
        """Return the search for the worst removal within a budget."""
        return Problem(self.model, self.measure, costs, budget)

    def fields(self, notes: Iterable[str] = (), worst: Integers | None = None) -> SharedFields:
        """Return what every result holds, given the task's own notes and the worst loss found."""
        network, measure = self.network, self.measure
        if self.opened:
            files = (*network.origin.files, *self.opened)
            network = replace(network, origin=replace(network.origin, files=files))
        wording, full = wording_of(measure.name, measure.unit), measure.full(self.model)
        wording = replace(wording, conditions=getattr(costly_part(measure), "conditions", ""))
        worst = None if worst is None else np.array(network.members_of(worst), np.int64)
        every = [*network.notes, *caveats(measure.name, network, worst)]
        if wording.by_loss and full and (short := 1 - measure.best_value(self.model) / full) > 1e-6:
            every.append(
                f"With nothing lost, {short * full:,.6g} {measure.unit} ({100 * short:.3g}%, "
                "exact) already go unserved. Check the input."
            )
        return SharedFields(
            network=network,
            notes=tuple(dict.fromkeys([*every, *notes])),
            measure=measure.name,
            measure_options=measure.options,
            measure_fingerprint=measure.fingerprint,
            unit=measure.unit,
            wording=wording,
            full=full,
            seed=self.run.seed,
            seconds=clock.now() - self.began,
        )


def network_of(asked: Asked) -> Network:
    """Read the network of a question."""
    return read_network(
        asked.network, given(asked, ReadingOptions), describing=not asked.needs_chances
    )


@contextmanager
def started(asked: Asked, network: Network | None = None) -> Iterator[Task]:
    """Read the network unless it is given, choose its measure, and start the clock."""
    network = network or network_of(asked)
    began, options = clock.now(), given(asked, Measuring)
    name: object = "epc" if asked.measure == "auto" and asked.needs_pairs else asked.measure
    name = most_faithful(network) if name == "auto" else name
    measure_of = partial(choose_measure, name, options=options)
    model_of: Callable[[Network], Model] = Model.of
    if getattr(asked, "elements", None) == "groups":
        removal_costs(network, "groups")  # This refuses a network that has none.
        measure_of = partial(_of_groups, measure_of, network.link_count)
        model_of = partial(with_stand_ins, first=network.link_count)
    elif fault := dict(network.origin.faults).get("group"):
        raise InputError(fault)
    measure = measure_of(network)
    with open_run(asked) as run, recording() as opened:
        yield Task(network, model_of(network), measure, run, began, measure_of, model_of, opened)


def _of_groups(measure_of: Callable[[Network], Measure], first: int, network: Network) -> Measure:
    assert network.groups is not None
    stand_ins = slice(first, first + len(network.groups.names))
    return GroupLosses(measure_of(network), stand_ins, network.valves is not None)


def finished(result: _Result) -> _Result:
    """Return a result, or raise it if Ctrl-C cut it short."""
    if getattr(result, "interrupted", False):
        raise Interrupted(result)
    return result


@contextmanager
def open_run(asked: Running) -> Iterator[Run]:
    """Start the workers and the clock. Without a seed one is drawn, which the result reports."""
    seed, seconds = asked.seed, math.inf
    seed = secrets.randbelow(2**31) if seed is None else whole_number("The seed", seed, 0)
    if asked.time_limit is not None:
        seconds = number_between("The time limit", asked.time_limit, 0, math.inf)
    with closing(_executor(asked)) as executor:
        CREW.cores = executor.workers if asked.client is None else 1
        run = Run(seed, executor) if asked.progress is None else Run(seed, executor, asked.progress)
        try:
            yield run.within(seconds)
        finally:
            run.halt.set()  # No job outlives the call, whatever ended it.


def _executor(asked: Running) -> Executor:
    if asked.client is not None:
        if asked.threads is not None:
            raise InputError(
                f"A cluster's workers set their own threads. Leave out {option('--threads')} or "
                f"{option('--scheduler')}."
            )
        from weakspot.runtime.cluster import Cluster

        return Cluster(asked.client)
    if asked.threads is None:
        return Threads(cores())
    # Threads beyond the cores would only slow each job, and so overrun a time limit.
    return Threads(min(whole_number("The number of threads", asked.threads, 1), cores()))
