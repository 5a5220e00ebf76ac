"""Check the options that several public functions share, and open a run from them."""

import math
import secrets
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from weakspot.errors import InputError
from weakspot.io import read
from weakspot.io.options import ReadingOptions
from weakspot.kernels.crew import CREW
from weakspot.measures.registry import MeasureOptions, option_names
from weakspot.network import Network
from weakspot.runtime.executor import Executor, Threads, cores
from weakspot.runtime.run import Progress, Run
from weakspot.spelling import option


class Keywords(ReadingOptions, MeasureOptions, total=False):
    """What every public function takes as `**options`: how to read, and a measure's options."""


class SearchKeywords(Keywords, total=False):
    """`Keywords` for a function that chooses elements: more ways to name links that it may not."""

    protect_link_ids: Iterable[Hashable]
    protect_where: str | Iterable[str] | Mapping[str, object]
    protect_supplies: bool


def as_network(
    network: object, options: Mapping[str, Any] | None = None, known: type = Keywords
) -> Network:
    """Return the network, read with the reading options among a function's `known` keywords."""
    options, names = options or {}, {*known.__annotations__, *option_names()}
    for name in options:
        if name not in names:
            nearest = "".join(f" Did you mean {n!r}?" for n in get_close_matches(name, names, 1))
            raise TypeError(f"There is no keyword argument {name!r}.{nearest}")
    reading: Any = {k: v for k, v in options.items() if k in ReadingOptions.__annotations__}
    return network if isinstance(network, Network) and not reading else read(network, **reading)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """Return an option's value if it is a whole number in range."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        span = f"of {least} or more" if most == math.inf else f"from {least} to {most}"
        raise InputError(f"{name} is {value!r}. Give a whole number {span}.")
    return int(value)


def number_between(name: str, value: object, low: float, high: float) -> float:
    """Return an option's value if it is a number strictly between two limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        span = f"above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
        raise InputError(f"{name} is {value!r}. Give a number {span}.")
    return float(value)


@contextmanager
def open_run(
    *,
    seed: int | None,
    threads: int | None,
    client: Any,
    progress: Progress | None,
    time_limit: float | None = None,
) -> Iterator[Run]:
    """Start the workers and the clock. Without a seed one is drawn, which the result reports."""
    seed = secrets.randbelow(2**31) if seed is None else whole_number("The seed", seed, 0)
    seconds = math.inf
    if time_limit is not None:
        seconds = number_between("The time limit", time_limit, 0, math.inf)
    with closing(_executor(threads, client)) as executor:
        CREW.cores = executor.workers if client is None else 1
        run = Run(seed, executor) if progress is None else Run(seed, executor, progress)
        try:
            yield run.within(seconds)
        finally:
            run.halt.set()  # No job outlives the call, whatever ended it.


def _executor(threads: int | None, client: Any) -> Executor:
    if client is not None:
        if threads is not None:
            raise InputError(
                f"A cluster's workers set their own threads. Leave out {option('--threads')} or "
                f"{option('--scheduler')}."
            )
        from weakspot.runtime.cluster import Cluster

        return Cluster(client)
    if threads is None:
        return Threads(cores())
    # Threads beyond the cores would only slow each job, and so overrun a time limit.
    return Threads(min(whole_number("The number of threads", threads, 1), cores()))
