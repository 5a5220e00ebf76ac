"""Rank pipes and find the worst few by pressure, beside a plain loop over EPANET on one core.

Words on the command line choose parts ("rank", "pairs", "several") and models ("ky4").
"""

import ctypes
import os
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from epanet import toolkit as en

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_MODELS = {
    "rank": ("water/ctown", "infrastructure/ky4", "infrastructure/Net6"),
    "pairs": ("formats/Net3", "water/modena"),
    "several": ("formats/Net3", "water/modena", "water/ctown", "infrastructure/ky4"),
}
_WORST_PAIRS = {"Net3": 69.83, "modena": 63.36}
"""The percent of demand that the worst pair of pipes loses, by the loop over all pairs."""
_SAMPLE, _MOST_PIPES = 40, 2000
"""On a model with more pipes, the loop's time is scaled up from a sample of them."""
_DAY = 24 * 3600
_PLAIN = ("-p", 1, "--elements", "links", "--valves", "none", "--seed", 1, "--json")


class Loop:
    """What an engineer would write: close some pipes, run a day, and add up what is delivered."""

    def __init__(self, path: Path) -> None:
        self._library = ctypes.CDLL(str(min(Path(en.__file__).parent.glob("*epanet2*"))))
        self._project = ctypes.c_void_p()
        self._library.EN_createproject(ctypes.byref(self._project))
        self._call("open", os.fsencode(path), os.fsencode(os.devnull), b"")
        self._call("setstatusreport", 0)
        self._call("setreport", b"MESSAGES NO")
        in_psi = self._get("getoption", ctypes.c_double, en.PRESS_UNITS) == en.PSI
        self._call("setdemandmodel", en.PDA, *((5.0, 20.0) if in_psi else (3.52, 14.06)), 0.5)
        self._call("setoption", en.TRIALS, 100.0)
        self._call("setoption", en.UNBALANCED, 10.0)
        is_steady = all(self._count(what) == 0 for what in (en.PATCOUNT, en.CONTROLCOUNT))
        self._seconds = 0 if is_steady else _DAY
        self._call("settimeparam", en.DURATION, ctypes.c_long(self._seconds))
        self._call("openH")
        self._flows = np.empty(self._count(en.NODECOUNT))
        name, self.pipes = ctypes.create_string_buffer(en.MAXID + 1), {}
        for link in range(1, self._count(en.LINKCOUNT) + 1):
            self._call("getlinkid", link, name)
            is_open, is_switched = (
                self._get("getlinkvalue", ctypes.c_double, link, what)
                for what in (en.INITSTATUS, en.LINK_INCONTROL)
            )
            if self._get("getlinktype", ctypes.c_int, link) == en.PIPE and is_open > is_switched:
                self.pipes[name.value.decode()] = link
        self._whole, self._intact = self._mean([], en.FULLDEMAND), self._mean([], en.DEMANDFLOW)

    def percent_lost(self, pipes: Iterable[str]) -> float:
        """Return what closing some pipes takes, beyond what the intact model lacks."""
        links = [self.pipes[pipe] for pipe in pipes]
        return 100 * (self._intact - self._mean(links, en.DEMANDFLOW)) / self._whole

    def greedy(self, k: int) -> list[float]:
        """Return the loss after each step of closing the pipe that then loses most."""
        closed, losses = [], []
        for _ in range(k):
            loss, pipe = max((self.percent_lost([*closed, p]), p) for p in self.pipes)
            closed.append(pipe)
            losses.append(loss)
        return losses

    def _mean(self, links: list[int], what: int) -> float:
        for link in links:
            self._call("setlinkvalue", link, en.INITSTATUS, 0.0)
        self._call("initH", en.INITFLOW)
        total, step = 0.0, 1
        while step:
            self._get("runH", ctypes.c_long)
            self._call("getnodevalues", what, self._flows.ctypes)
            step = self._get("nextH", ctypes.c_long)
            total += self._flows.clip(0).sum() * (step / _DAY if self._seconds else 1)
        for link in links:
            self._call("setlinkvalue", link, en.INITSTATUS, 1.0)
        return total

    def _call(self, name: str, *arguments: object) -> None:
        passed = (ctypes.c_double(a) if isinstance(a, float) else a for a in arguments)
        getattr(self._library, f"EN_{name}")(self._project, *passed)

    def _get(self, name: str, kind: type, *arguments: object) -> float:
        self._call(name, *arguments, ctypes.byref(output := kind()))
        return output.value

    def _count(self, what: int) -> int:
        return int(self._get("getcount", ctypes.c_int, what))


def _chosen(part: str) -> list[Path]:
    words = set(sys.argv[1:])
    parts, names = words & _MODELS.keys(), words - _MODELS.keys()
    models = _MODELS[part] if part in parts or not parts else ()
    paths = (harness.network_file(f"{model}.inp") for model in models)
    return [path for path in paths if path.stem in names or not names]


def _rank(paths: list[Path]) -> None:
    header("model", "pipes", "loop, s", "ours, s", "loop ÷ ours", "checked", "off", "most off, pp")
    ratios = []
    for path in paths:
        done = run_weakspot("rank", path, *_PLAIN)
        found = done.json
        ours = {r["link_id"]: 100 * r["loss"]["value"] / found["full"] for r in found["ranking"]}
        began, loop = time.perf_counter(), Loop(path)
        pipes = [pipe for pipe in loop.pipes if pipe in ours]
        if len(pipes) > _MOST_PIPES:
            pipes = np.random.default_rng(1).choice(pipes, _SAMPLE, replace=False).tolist()
        theirs = np.array([loop.percent_lost([pipe]) for pipe in pipes])
        seconds = (time.perf_counter() - began) * len(loop.pipes) / len(pipes)
        errors = np.abs(theirs - [ours[pipe] for pipe in pipes])
        off = np.count_nonzero(errors > np.maximum(0.5, 0.1 * theirs))
        ratios.append(seconds / done.seconds)
        times = f"{seconds:.0f}", f"{done.seconds:.1f}", f"{ratios[-1]:.1f}"
        row(path.stem, len(loop.pipes), *times, len(pipes), off, f"{errors.max():.2f}")
    row("geometric mean", "", "", "", harness.geometric_mean(ratios), "", "", "")


def _worst(path: Path, loop: Loop, k: int, *more: str) -> harness.Outcome:
    """Search among the pipes that the loop can close."""
    links = weakspot.read(path, probability=1, valves="none").link_ids
    kept = [
        word for link in links if link not in loop.pipes for word in ("--protect-link-id", link)
    ]
    return run_weakspot("critical", path, "-k", k, *_PLAIN, *kept, *more)


def _pairs(paths: list[Path]) -> None:
    header("model", "worst pair, %", "ours, %", "proven", "seconds")
    for path in paths:
        done = _worst(path, loop := Loop(path), 2)
        ours, proven = loop.percent_lost(done.json["removed_link_ids"]), done.json["optimal"]
        row(path.stem, _WORST_PAIRS[path.stem], f"{ours:.2f}", proven, f"{done.seconds:.1f}")


def _several(paths: list[Path]) -> None:
    header("model", "k", "greedy, %", "worst cut, %", "ours, %", "seconds")
    for path in paths:
        greedy = (loop := Loop(path)).greedy(5)
        for k in (3, 5):
            runs = _worst(path, loop, k, "--measure", "supply"), _worst(path, loop, k)
            losses = (f"{loop.percent_lost(done.json['removed_link_ids']):.2f}" for done in runs)
            row(path.stem, k, f"{greedy[k - 1]:.2f}", *losses, f"{runs[1].seconds:.1f}")


def main() -> None:
    """Print a table for each part."""
    harness.warm_up()
    for part, table in (("rank", _rank), ("pairs", _pairs), ("several", _several)):
        if paths := _chosen(part):
            table(paths)
            print()


if __name__ == "__main__":
    main()
