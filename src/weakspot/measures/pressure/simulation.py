"""Run a water model through an outage, with some links shut, by pressure-driven analysis."""

from __future__ import annotations

import ctypes
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Any, Literal, NamedTuple

import numpy as np
from epanet import toolkit as en

from weakspot.arrays import Floats
from weakspot.errors import InputError
from weakspot.measures.pressure.settings import Settings
from weakspot.measures.pressure.toolkit import FIRST_ERROR, Project
from weakspot.spelling import option

HOUR = 3600
_TRIALS, _EXTRA_TRIALS = 100.0, 10.0
"""A step gets this many trials, and then this many more in which no link changes its status."""
_HASTY_TRIALS = 15.0
"""A hasty run fixes the statuses after this many trials, as more mostly flip them to and fro."""
_EMPTY = 1e-3
"""A tank counts as empty with less than this share of its usable volume."""
_MOST_STEPS = 200_000
"""A run cannot be stopped halfway, so one with more time steps is refused."""
_SHORT = 0.99
"""A junction counts as short of water while it receives less than this share of its demand."""

Care = Literal["hasty", "usual", "detailed"]


class Outcome(NamedTuple):
    """The means of one run over the outage. Nodes and links are in EPANET's order."""

    received: Floats
    demanded: Floats
    flows: Floats
    """How much each link carries, either way. Only a detailed run has these and the next."""
    short_from: Floats
    """The hour at which each node first falls short; infinite if it never does."""
    overdrawn: float
    """The flow that a hasty run took from empty tanks."""
    converged: bool
    solved: bool
    """False if the equations of some step had no solution at all."""
    steps: int
    trials: int


class Simulation:
    """One thread's copy of a model. A run leaves it as it was, so no run depends on another."""

    def __init__(self, settings: Settings) -> None:
        self.project = project = Project(settings.lines)
        pressures = settings.min_pressure, settings.required_pressure, settings.exponent
        project.call("setdemandmodel", en.PDA, *pressures)
        project.call("setoption", en.UNBALANCED, _EXTRA_TRIALS)
        self._accuracy: float = project.get("getoption", en.ACCURACY)[0]
        links = project.numbers(en.LINKCOUNT)
        self._types = [project.integer("getlinktype", link) for link in links]
        self._node_count = len(project.numbers(en.NODECOUNT))
        for link in settings.opened:
            project.call("setlinkvalue", link + 1, en.INITSTATUS, 1.0)
            if self._types[link] == en.PUMP:
                project.call("setlinkvalue", link + 1, en.INITSETTING, 1.0)
        self._controls: dict[int, list[int]] = defaultdict(list)
        self._by_pressure: dict[int, list[tuple[int, list[Any]]]] = defaultdict(list)
        self._actions: dict[int, list[tuple[str, int, int, int, float]]] = defaultdict(list)
        self._find_switches()
        if settings.hours == 0:
            self._average_patterns()
        self._seconds = 0 if self._is_steady() else round(settings.hours * HOUR)
        project.call("settimeparam", en.DURATION, ctypes.c_long(self._seconds))

    def run(
        self, shut: Iterable[int], inflows: Mapping[int, float], most_trials: float, care: Care
    ) -> Outcome:
        """Run with some links shut, and the negative demands of some nodes scaled by a factor.

        After `most_trials` the last step stands for the rest, and the run has not converged.
        """
        project, shut = self.project, list(shut)
        project.call("setoption", en.TRIALS, _HASTY_TRIALS if care == "hasty" else _TRIALS)
        with ExitStack() as undo:
            for link in shut:
                self._hold_shut(link + 1, undo)
            for node, factor in inflows.items():
                for part in range(1, project.integer("getnumdemands", node + 1) + 1):
                    [base] = project.get("getbasedemand", node + 1, part)
                    project.call("setbasedemand", node + 1, part, base * factor)
                    undo.callback(project.call, "setbasedemand", node + 1, part, base)
            project.call("initH", en.INITFLOW)
            for link in shut:
                if self._types[link] >= en.PUMP:
                    project.call("setlinkvalue", link + 1, en.STATUS, 0.0)
            return self._steps(most_trials, care)

    def _steps(self, most_trials: float, care: Care) -> Outcome:
        library, handle = self.project.library, self.project.handle
        now, step, statistic = ctypes.c_long(), ctypes.c_long(), ctypes.c_double()
        at_now, at_step, at_statistic = (
            ctypes.byref(now),
            ctypes.byref(step),
            ctypes.byref(statistic),
        )
        rates, sums = np.zeros((2, 2, self._node_count))
        at_received, at_demanded = rates[0].ctypes, rates[1].ctypes
        flows, short_from = np.zeros(len(self._types)), np.full(self._node_count, np.inf)
        converged, solved, trials, overdrawn = True, True, 0, 0.0
        for steps in range(1, _MOST_STEPS + 1):
            solved &= library.EN_runH(handle, at_now) <= FIRST_ERROR
            library.EN_getstatistic(handle, en.RELATIVEERROR, at_statistic)
            converged &= solved and statistic.value <= self._accuracy
            library.EN_getstatistic(handle, en.ITERATIONS, at_statistic)
            trials += int(statistic.value)
            library.EN_getnodevalues(handle, en.DEMANDFLOW, at_received)
            library.EN_getnodevalues(handle, en.FULLDEMAND, at_demanded)
            carried = self.project.values("link", en.FLOW) if care == "detailed" else None
            is_rushed = care == "hasty" and statistic.value > _HASTY_TRIALS
            overdraft = self._drawn_from_empty_tanks() if is_rushed else 0.0
            library.EN_nextH(handle, at_step)
            left = self._seconds - now.value
            if trials > most_trials and step.value < left:
                step.value, converged = left, False
            share = min(step.value, left) / self._seconds if self._seconds else 1.0
            np.fmax(rates, 0.0, out=rates)
            np.minimum(rates[0], rates[1], out=rates[0])
            sums += share * rates
            overdrawn += share * overdraft
            if carried is not None:
                flows += share * np.abs(carried)
                short_from[np.isinf(short_from) & (rates[0] < _SHORT * rates[1])] = now.value / HOUR
            if step.value == 0 or step.value >= left:
                counts = converged, solved, steps, trials
                return Outcome(sums[0], sums[1], flows, short_from, overdrawn, *counts)
        raise InputError(
            f"The model takes more than {_MOST_STEPS:,} time steps for one outage. Lengthen its "
            f"steps in [TIMES], or give a shorter {option('--outage')}."
        )

    def _drawn_from_empty_tanks(self) -> float:
        """Return the flow out of empty tanks, which a step with fixed statuses may leave open."""
        volume, least, most, inflow = (
            self.project.values("node", what)
            for what in (en.TANKVOLUME, en.MINVOLUME, en.MAXVOLUME, en.DEMAND)
        )
        is_empty = volume - least < _EMPTY * (most - least)
        return -float(inflow[is_empty].clip(max=0).sum())

    def _hold_shut(self, link: int, undo: ExitStack) -> None:
        """Keep controls, rules and patterns from opening a link, and close it if it is a pipe."""
        project, kind = self.project, self._types[link - 1]
        for control, (when, _, setting, node, level) in self._by_pressure.get(link, ()):
            project.call("setcontrol", control, when, link, en.SET_CLOSED, node, level)
            undo.callback(project.call, "setcontrol", control, when, link, setting, node, level)
        for control in self._controls.get(link, ()):
            project.call("setcontrolenabled", control, 0)
            undo.callback(project.call, "setcontrolenabled", control, 1)
        for setter, rule, action, status, setting in self._actions.get(link, ()):
            project.call(setter, rule, action, link, en.R_IS_CLOSED, en.MISSING)
            undo.callback(project.call, setter, rule, action, link, status, setting)
        if kind == en.CVPIPE:  # A check valve has no status to set.
            self._retype(link, en.PIPE)
            undo.callback(self._retype, link, kind)
        if kind <= en.PUMP:
            what = en.LINKPATTERN if kind == en.PUMP else en.INITSTATUS
            undo.callback(
                project.call, "setlinkvalue", link, what, *project.get("getlinkvalue", link, what)
            )
            project.call("setlinkvalue", link, what, 0.0)

    def _retype(self, link: int, kind: int) -> None:
        self.project.call("closeH")
        self.project.call("setlinktype", ctypes.byref(ctypes.c_int(link)), kind, en.UNCONDITIONAL)
        self.project.call("openH")

    def _find_switches(self) -> None:
        """Note the controls and the actions of rules that switch each link."""
        project = self.project
        for control in project.numbers(en.CONTROLCOUNT):
            _, link, _, node, _ = terms = project.get("getcontrol", control, kinds="iidid")
            if node and project.integer("getnodetype", node) == en.JUNCTION:
                # EPANET obeys such a control even while it is disabled, so it must be rewritten.
                # That rounds its level, which is therefore done once before the first run too.
                project.call("setcontrol", control, *terms)
                self._by_pressure[link].append((control, terms))
            elif project.integer("getcontrolenabled", control):
                self._controls[link].append(control)
        for rule in project.numbers(en.RULECOUNT):
            _, thens, elses, _ = project.get("getrule", rule, kinds="iiid")
            for branch, count in (("thenaction", thens), ("elseaction", elses)):
                for action in range(1, count + 1):
                    link, status, setting = project.get(f"get{branch}", rule, action, kinds="iid")
                    self._actions[link].append((f"set{branch}", rule, action, status, setting))

    def _average_patterns(self) -> None:
        """Replace each pattern by its mean, except those that switch pumps."""
        project = self.project
        of_pumps = project.values("link", en.LINKPATTERN)[np.equal(self._types, en.PUMP)]
        for pattern in project.numbers(en.PATCOUNT):
            if pattern not in of_pumps:
                mean = np.array(project.get("getaveragepatternvalue", pattern))
                project.call("setpattern", pattern, mean.ctypes, 1)

    def _is_steady(self) -> bool:
        """Say whether nothing in the model changes with time, so that one step tells all."""
        project = self.project
        lengths = (project.integer("getpatternlen", at) for at in project.numbers(en.PATCOUNT))
        kinds = (project.integer("getnodetype", at) for at in project.numbers(en.NODECOUNT))
        is_switched = self._controls or self._by_pressure or self._actions
        return not (is_switched or en.TANK in kinds or max(lengths, default=1) > 1)
