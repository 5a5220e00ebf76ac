"""How connected is the network, as it is or after a removal?"""

from collections.abc import Hashable, Iterable
from typing import Any

from weakspot.errors import InputError
from weakspot.estimate.exact import MOST_WORK, exact_mean
from weakspot.estimate.interval import estimate, estimate_from
from weakspot.estimate.measures import choose_measure
from weakspot.estimate.model import Model
from weakspot.network import Network
from weakspot.results.estimate import Estimate
from weakspot.results.evaluation import Evaluation
from weakspot.runtime import clock
from weakspot.runtime.run import Progress
from weakspot.tasks.elements import LinkName, named_removal, positions
from weakspot.tasks.options import as_network, open_run

__all__ = ["evaluate"]


def evaluate(
    network: Network,
    *,
    remove: Iterable[Hashable] = (),
    remove_links: Iterable[LinkName] = (),
    measure: str = "epc",
    terminals: Iterable[Hashable] = (),
    all_terminal: bool = False,
    method: str = "auto",
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> Evaluation:
    """Measure a network."""
    began, network = clock.now(), as_network(network)
    removal, chosen = named_removal(network, remove, remove_links), choose_measure(measure, network)
    model = Model.of(network).without(removal)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        if method == "exact":
            if (value := exact_mean(model, chosen, run, MOST_WORK)) is None:
                raise InputError("The network is too large for --method exact. Use auto.")
            found = Estimate.exactly(value)
        elif samples is not None:
            found = estimate_from(model, chosen, run, samples)
        else:
            found = estimate(model, chosen, run)
    nodes, links = positions(network, removal)
    return Evaluation(
        network=network,
        notes=network.notes,
        node_positions=nodes,
        link_positions=links,
        measure=chosen.name,
        unit=chosen.unit,
        full=chosen.full(model),
        seed=run.seed,
        seconds=clock.now() - began,
        estimate=found,
        lost=found.short_of(chosen.ceiling(model)),
        method=method,
    )
