"""What each strategy of the search earns, and which of its tuning numbers matter.

Each strategy is switched off, and each number in `search/` is halved and doubled, on the recorded
cases that use it and with three seeds. No case has a time limit, so work is counted and the damage
is the same on any machine. Every run is saved at once, and a second call goes on from there.

    python -m benchmarks.ablation FILE                   # everything, which takes many hours
    python -m benchmarks.ablation FILE --only off        # the strategies
    python -m benchmarks.ablation FILE --only TIME. --cases pairs

A number that is copied while its module is imported, as into a default, is listed as unused.
"""

import argparse
import dataclasses
import json
import pkgutil
import signal
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from click.testing import CliRunner

import weakspot.search
from benchmarks.answers import CASES
from benchmarks.harness import SEEDS, data_folder, header, row
from weakspot.cli.commands import app

SEARCHES = ("critical", "curve", "disaster")
MOST_CASES = 4
"""A change is tried on at most this many of the cases that use it, the quickest first."""
SLOWDOWN = 20
"""A run is broken off, and counts as failed, if it takes this many times as long as usual."""


def nothing(*_: Any, **__: Any) -> None:
    """Stand in for a step that is left out."""


# For each strategy: the name through which the search calls it, and what stands in for it.
STRATEGIES: dict[str, tuple[str, Callable[..., Any]]] = {
    "trying every removal": ("auto:try_all_if_quick", nothing),
    "cuts by flow for few losses": ("pairs.memetic:has_few_losses", nothing),
    "folding trees and series": ("pairs.memetic:coarsen", nothing),
    "path counts": ("pairs.memetic:grow_by_paths", lambda on, _: on.problem.top_degree()),
    "reverse greedy": ("pairs.memetic:_construct", nothing),
    "forward greedy": ("pairs.memetic:_grow", nothing),
    "the polish": ("pairs.memetic:_polish", nothing),
    "the trial of partitions": ("pairs.wide_cuts:keeps_a_giant", nothing),
    "districts": ("pairs.breeding:_has_districts", nothing),
    "bisecting the largest component": ("largest.annealing:_bisect_limit", nothing),
    "annealing the largest component": ("largest.annealing:_anneal_replicas", nothing),
    "the general local search": ("local.search:descend", nothing),
}


class Change(NamedTuple):
    """An attribute of a module or of some parameters, and another value for it."""

    name: str
    owner: Any
    attribute: str
    value: Any

    @property
    def place(self) -> str:
        """The name under which its use is recorded."""
        return place_of(self.owner, self.attribute)


def place_of(owner: Any, attribute: str) -> str:
    """Name an attribute of a module, or of an instance by its class."""
    return f"{getattr(owner, '__name__', type(owner).__name__)}.{attribute}"


def scaled(value: Any, factor: float, name: str) -> Iterator[tuple[str, Any]]:
    """Yield a value with each of its numbers scaled in turn. A share stays at most 1."""
    if isinstance(value, tuple):
        make = getattr(value, "_make", tuple)
        for at, part in enumerate(value):
            for longer, new in scaled(part, factor, f"{name}[{at}]"):
                yield longer, make((*value[:at], new, *value[at + 1 :]))
    elif dataclasses.is_dataclass(value):
        for field, part in vars(value).items():
            for longer, new in scaled(part, factor, f"{name}.{field}"):
                yield longer, dataclasses.replace(value, **{field: new})
    elif type(value) in (int, float):
        new = max(1, round(value * factor)) if type(value) is int else value * factor
        new = min(new, 1.0) if "share" in name.lower() and value <= 1 else new
        if value and new != value:
            yield f"{name} × {factor:g}", new


def changes() -> Iterator[Change]:
    """Yield every strategy switched off, and every number halved and doubled."""
    for name, (target, stand_in) in STRATEGIES.items():
        module, attribute = f"weakspot.search.{target}".split(":")
        getattr(import_module(module), attribute)  # A strategy that has gone is an error.
        yield Change(f"{name} off", import_module(module), attribute, stand_in)
    for found in pkgutil.walk_packages(weakspot.search.__path__, "weakspot.search."):
        module = import_module(found.name)
        source = Path(module.__file__).read_text(encoding="utf-8")
        for constant, value in list(vars(module).items()):
            if not (constant.isupper() and f"\n{constant} = " in source):
                continue
            settings = [
                (f"{found.name.removeprefix('weakspot.search.')}.", module, constant, value)
            ]
            if dataclasses.is_dataclass(value):
                settings = [(f"{constant}.", value, *item) for item in vars(value).items()]
            for prefix, owner, attribute, usual in settings:
                for factor in (0.5, 2):
                    for name, new in scaled(usual, factor, prefix + attribute):
                        yield Change(name, owner, attribute, new)


@contextmanager
def recording(owners: list[Any]) -> Iterator[set[str]]:
    """Collect the parameters that are read, and the globals named in the functions that run."""
    used, codes = set(), {}

    def read(owner: Any, attribute: str) -> Any:
        used.add(f"{type(owner).__name__}.{attribute}")
        return object.__getattribute__(owner, attribute)

    def trace(frame: Any, *_: Any) -> None:
        codes[frame.f_code] = frame.f_globals.get("__name__", "")

    with ExitStack() as stack:
        for kind in {type(owner) for owner in owners if dataclasses.is_dataclass(owner)}:
            stack.enter_context(mock.patch.object(kind, "__getattribute__", read))
        for install in (sys.settrace, threading.settrace):
            install(trace)
            stack.callback(install, None)
        yield used
    for code, module in codes.items():
        if module.startswith("weakspot.search."):
            used.update(f"{module}.{name}" for name in (code.co_name, *code.co_names))


def run(case: str, seed: int, seconds: float = 0) -> dict[str, float] | None:
    """Return how good an answer is and its processor time, or None if the run fails."""

    def too_slow(*_: Any) -> None:
        raise RuntimeError("The run takes too long.")

    words = [word.replace("@", str(data_folder())) for word in CASES[case].split()]
    began = time.process_time()
    signal.signal(signal.SIGALRM, too_slow)
    signal.alarm(round(seconds))
    ran = CliRunner().invoke(app, [*words, "--seed", str(seed), "--json"])
    signal.alarm(0)
    if ran.exit_code:
        return None
    return {"merit": merit(json.loads(ran.stdout)), "seconds": time.process_time() - began}


def merit(result: dict[str, Any]) -> float:
    """Return the damage that was found or, where the damage is given, the inverse of its cost."""
    if result.get("beta") is not None:
        return 1 / result["cost"]
    points = result.get("points") or [result]
    return sum(result["before"]["value"] - point["after"]["value"] for point in points)


class Journal:
    """The outcomes so far, one line of JSON for each."""

    def __init__(self, path: Path) -> None:
        self._path = path
        lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
        self._known = dict(map(json.loads, lines))

    def get(self, name: str, work: Callable[..., Any], *arguments: Any) -> Any:
        """Return the outcome of some work, which is done unless it is in the file."""
        if name not in self._known:
            self._known[name] = work(*arguments)
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps([name, self._known[name]]), file=file)
        return self._known[name]


def used_by(case: str, owners: list[Any]) -> list[str]:
    """Return all that a case uses with any seed. These runs also compile what it needs."""
    with recording(owners) as used:
        if not all(run(case, seed) for seed in SEEDS):
            sys.exit(f"The case {case!r} fails as it is.")
    return sorted(used)


def tried(change: Change, case: str, seed: int, seconds: float) -> dict[str, float] | None:
    """Run a case with one change."""
    with mock.patch.dict(vars(change.owner), {change.attribute: change.value}):
        return run(case, seed, 10 + SLOWDOWN * seconds)


def verdict(usual: dict[str, list[Any]], changed: dict[str, list[Any]]) -> list[str]:
    """Return the cells for one change: the range of its effect, its time, and whether it counts."""
    if not all(all(runs) for runs in changed.values()):
        return ["", "", "", "fails"]
    effects, times, words = [], [], set()
    for case, runs in changed.items():
        before, after = ([each["merit"] for each in some] for some in (usual[case], runs))
        shift = statistics.fmean(after) - statistics.fmean(before)
        effects.append(shift / (statistics.fmean(before) or 1))
        times.append(sum(r["seconds"] for r in runs) / sum(r["seconds"] for r in usual[case]))
        if before != after:
            is_clear = abs(shift) > max(before) - min(before)
            words.add(("worse" if shift < 0 else "better") if is_clear else "within the spread")
    word = next((w for w in ("worse", "better", "within the spread") if w in words), "the same")
    mean_time = statistics.geometric_mean(times)
    return [f"{min(effects):+.2%}", f"{max(effects):+.2%}", f"{mean_time:.2f}", word]


def main() -> None:
    """Print one row for each change."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("file", type=Path, help="where the runs are saved")
    parser.add_argument("--only", nargs="+", default=[""], help="words in the names of changes")
    parser.add_argument("--cases", nargs="+", default=[""], help="words in the names of cases")
    asked = parser.parse_args()
    journal, every = Journal(asked.file), list(changes())
    owners = [change.owner for change in every]
    cases = [name for name, command in CASES.items() if command.startswith(SEARCHES)]
    cases = [name for name in cases if any(word in name for word in asked.cases)]
    uses = {case: set(journal.get(f"{case}: uses", used_by, case, owners)) for case in cases}
    usual = {c: [journal.get(f"{c}: {seed}", run, c, seed) for seed in SEEDS] for c in cases}
    cases.sort(key=lambda case: usual[case][0]["seconds"])
    header("change", "cases", "damage, least", "damage, most", "time, ratio", "verdict")
    for change in every:
        if not any(word in change.name for word in asked.only):
            continue
        users = [case for case in cases if change.place in uses[case]]
        is_strategy = change.name.endswith(" off")
        changed = {
            case: [
                journal.get(
                    f"{case}: {seed}: {change.name}", tried, change, case, seed, base["seconds"]
                )
                for seed, base in zip(SEEDS, usual[case], strict=True)
            ]
            for case in (users if is_strategy else users[:MOST_CASES])
        }
        row(
            change.name,
            len(changed),
            *(verdict(usual, changed) if users else [""] * 3 + ["unused"]),
        )


if __name__ == "__main__":
    main()
