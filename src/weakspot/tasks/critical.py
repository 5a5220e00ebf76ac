"""Which elements, lost together, disconnect the network most?"""

from collections.abc import Hashable, Iterable
from typing import Any

from weakspot.estimate.interval import estimate
from weakspot.estimate.measures import choose_measure
from weakspot.estimate.model import Model
from weakspot.network import Network
from weakspot.results.critical import CriticalResult
from weakspot.runtime import clock
from weakspot.runtime.run import Progress
from weakspot.search import degree
from weakspot.search.problem import Problem
from weakspot.tasks.elements import LinkName, parse_budget, positions, removal_costs
from weakspot.tasks.explain import explain_removal
from weakspot.tasks.methods import load_method
from weakspot.tasks.options import as_network, open_run

__all__ = ["critical"]


def critical(
    network: Network,
    k: float | str | None = None,
    *,
    beta: float | None = None,
    elements: str = "nodes",
    protect: Iterable[Hashable] = (),
    protect_links: Iterable[LinkName] = (),
    measure: str = "epc",
    method: str = "auto",
    bound: bool = False,
    bound_method: str | None = None,
    explain: bool = True,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
) -> CriticalResult:
    """Find the removal within a budget that leaves the network least connected."""
    began, network = clock.now(), as_network(network)
    costs = removal_costs(network, elements, protect, protect_links)
    model, chosen = Model.of(network), choose_measure(measure, network)
    problem = Problem(model, chosen, costs, parse_budget(k, network, elements, costs))
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        answer = load_method(method)(problem, run.branch("search"))
        removals = (answer.removal[:0], answer.removal, degree.solve(problem, run).removal)
        before, after, top_degree = (estimate(model.without(r), chosen, run) for r in removals)
        explanation = explain_removal(network, problem, answer.removal, run) if explain else None
    nodes, links = positions(network, answer.removal)
    return CriticalResult(
        network=network,
        notes=network.notes + answer.notes,
        node_positions=nodes,
        link_positions=links,
        measure=chosen.name,
        unit=chosen.unit,
        full=chosen.full(model),
        seed=run.seed,
        seconds=clock.now() - began,
        before=before,
        after=after,
        top_degree=top_degree,
        method=method,
        elements=elements,
        budget=problem.budget,
        beta=beta,
        cost=problem.cost(answer.removal),
        optimal=answer.optimal,
        gap=answer.gap,
        explanation=explanation,
    )
