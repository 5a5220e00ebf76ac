"""How connected is the network, as it is or after a removal?"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from weakspot.arrays import Integers
from weakspot.choices import EstimatorName, MeasureName
from weakspot.errors import InputError
from weakspot.estimate.accuracy import DEFAULT_DELTA, Accuracy, bound_note
from weakspot.estimate.exact.mean import MOST_WORK, SWEEP_WORK, exact_figures
from weakspot.estimate.forecast import affordable
from weakspot.estimate.proven.guarantee import prove_by_components
from weakspot.estimate.sampled.first_order import blind_spot_note
from weakspot.estimate.sampled.interval import DEFAULT, Figures, figures
from weakspot.io.options import Conditions
from weakspot.io.tables.links import links_where
from weakspot.lookup import Lookup
from weakspot.measures.base import Measure
from weakspot.measures.bursts import Bursts
from weakspot.measures.registry import DEFAULT_MEASURE, choose_measure
from weakspot.measures.terminals import Terminals
from weakspot.network import Network
from weakspot.results.estimate import Estimate
from weakspot.results.evaluation import Evaluation
from weakspot.runtime import clock
from weakspot.runtime.run import Progress, Run
from weakspot.spelling import option, switch
from weakspot.tasks.accuracy import check_accuracy
from weakspot.tasks.cut_off import chances_of_cut_off
from weakspot.tasks.elements import LinkName, named_nodes, named_removal, positions
from weakspot.tasks.isolation import isolation_of
from weakspot.tasks.options import Keywords, as_network, open_run
from weakspot.tasks.pieces import list_pieces
from weakspot.tasks.risks import annual_loss, costliest_risks
from weakspot.tasks.shortages import list_shortages, measure_shedding
from weakspot.worlds.enumeration import without_idle_coins
from weakspot.worlds.model import Model

__all__ = ["evaluate"]

_CSP_DEFAULT = Accuracy(epsilon=0.01, delta=DEFAULT_DELTA)


def evaluate(
    network: Any,
    *,
    remove: Iterable[Hashable] = (),
    remove_links: Iterable[LinkName] = (),
    remove_link_ids: Iterable[Hashable] = (),
    remove_where: Conditions = None,
    measure: MeasureName = "epc",
    terminals: Iterable[Hashable] = (),
    all_terminal: bool = False,
    method: EstimatorName = "auto",
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    client: Any = None,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Evaluation:
    """Measure how connected a network is, as it stands or without some nodes and links.

    The *expected pairwise connectivity* (EPC) is the mean number of node pairs that a path of
    working links joins, when each link works with its own probability [1]. It is computed exactly
    where that is cheap, and otherwise estimated to about ±0.5% with 95% confidence.

    Args:
        network: A Network, or anything that `weakspot.read` takes.
        remove: Nodes to take out first.
        remove_links: Links to take out first. Each mention of a pair takes one of its parallel
            links.
        remove_link_ids: Links to take out first, by the ids that the input gives them.
        remove_where: Links to take out first, by a condition on a column such as "depth>0.3" or
            "type=pump", or by any of several.
        measure: "epc", "supply", "capacity", "dc-flow", "traffic", "largest-component" or
            "max-flow".
        terminals: Give the probability that these nodes are connected instead. In a directed
            network, the first must reach the others.
        all_terminal: Give the probability that all remaining nodes reach each other instead.
        method: "auto", "csp" or "exact". "csp" is the component sampling procedure of [1]; its
            epsilon is 0.01 unless given. "exact" refuses a network that is too large for it.
        samples: Draw this many samples.
        epsilon, delta: Prove a relative error of at most epsilon with probability 1 − delta (0.95
            unless given).
        time_limit: Stop after this many seconds, with a wider interval and a note.
        seed: Without a time limit, a seed gives the same result on any number of threads or
            machines.
        threads: All cores unless given.
        client: A Dask cluster to sample on, or its scheduler's address.
        progress: Called with a stage's name and the share of it that is complete.
        max_hops, max_length: With "epc", a pair counts only while a working path of at most so
            many links, or km, joins it.
        options: Those of `weakspot.read`.

    Returns:
        An Evaluation: `estimate` is the value with its interval, `lost` what random failures take.
        `pieces` lists what a removal leaves, and `risks` the scenarios and groups that cost most.

    Raises:
        InputError: For an unknown name, options that conflict, or a request that would take hours.

    >>> import networkx as nx, weakspot
    >>> ring = weakspot.read(nx.cycle_graph(4), probability=0.5)
    >>> weakspot.evaluate(ring).estimate.value
    3.125
    >>> weakspot.evaluate(ring, remove=[0]).estimate.value
    1.25
    >>> weakspot.evaluate(ring, terminals=[0, 2]).estimate.value
    0.4375
    >>> grid = weakspot.read(nx.grid_2d_graph(6, 6), probability=0.8)
    >>> weakspot.evaluate(grid, epsilon=0.01, delta=0.01, seed=1).estimate.kind
    'proven'

    [1] T. N. Dinh and M. T. Thai, "Assessing Attack Vulnerability in Networks with Uncertainty",
    INFOCOM 2015.
    """
    began, network = clock.now(), as_network(network, options)
    accuracy = check_accuracy(samples, epsilon, delta)
    meeting = links_where(network, remove_where, option("--remove-where")) if remove_where else []
    removal = named_removal(network, remove, remove_links, remove_link_ids, meeting)
    chosen, lookup = choose_measure(measure, network, options), Lookup(network)
    named = tuple(dict.fromkeys(named_nodes(lookup, terminals)))
    if not isinstance(all_terminal, bool | np.bool_):
        raise InputError(f"all_terminal is {all_terminal!r}. Give True or False.")
    if named or all_terminal:
        plain = chosen.inner if isinstance(chosen, Bursts) else chosen
        plain = _reliability(network, plain, named, all_terminal, removal)
        chosen = replace(chosen, inner=plain) if isinstance(chosen, Bursts) else plain
    _check_method(method, chosen, accuracy)
    if method == "csp" and accuracy == Accuracy():
        accuracy = _CSP_DEFAULT
    intact = Model.of(network)
    model = intact.without(removal)
    with open_run(
        seed=seed, threads=threads, client=client, progress=progress, time_limit=time_limit
    ) as run:
        per_node = run.within(run.seconds_left / 2)
        cut_off = chances_of_cut_off(network, model, chosen, per_node, accuracy.samples)
        share = (0.8 if model.has_shared_risks else 1) * (0.7 if chosen.sheds else 1)
        sampling = run.within(run.seconds_left * share)
        found = _METHODS[method](accuracy, model, chosen, sampling)
        notes = accuracy.shortfall(found.value, timed_out=sampling.seconds_left == 0)
        shedding = measure_shedding(network, model, chosen, found, accuracy.samples, run)
        yearly = annual_loss(network, model, chosen, run)
        risks, risk_notes = costliest_risks(network, model, chosen, run)
    lost = _lost(found, model, chosen)
    notes = (*_bound_notes(found.value, lost), *risk_notes, *notes)
    if method == "auto" and not found.value.proven:
        notes = blind_spot_note(model, found.value.samples) + notes
    pieces, piece_count, lone_nodes = (
        list_pieces(network, intact, chosen, removal) if len(removal) else ((), 0, 0)
    )
    nodes, links = positions(network, removal)
    notes += tuple(
        f"The terminal {network.label(node)!r} is removed, so it cannot be connected."
        for node in sorted({*named} & {*nodes})
    )
    if remove_where and not meeting:
        notes += (f"No link meets the condition of {option('--remove-where')}.",)
    return Evaluation(
        network=network,
        notes=network.notes + chosen.notes(network) + notes,
        node_positions=nodes,
        link_positions=links,
        **chosen.describe(model),
        seed=run.seed,
        estimate=found.value,
        lost=lost,
        method=method,
        terminals=tuple(network.nodes[node] for node in named),
        all_terminal=bool(all_terminal),
        pieces=pieces,
        piece_count=piece_count,
        lone_nodes=lone_nodes,
        cut_off=cut_off,
        shedding=shedding,
        isolation=isolation_of(network, removal),
        shortages=list_shortages(network, model, chosen),
        risks=risks,
        annual_loss=yearly,
        seconds=clock.now() - began,
    )


def _reliability(
    network: Network, measure: Measure, named: tuple[int, ...], everyone: bool, removal: Integers
) -> Terminals:
    flag = switch("--all-terminal") if everyone else option("--terminals")
    if named and everyone:
        raise InputError(
            f"{switch('--all-terminal')} makes every node a terminal. Leave out either it or "
            f"{option('--terminals')}."
        )
    if measure.name != DEFAULT_MEASURE or measure.options:
        raise InputError(
            f"{flag} measures the probability of a connection. Leave out either it or "
            f"{measure.flag}."
        )
    if network.node_weights is not None and np.any(network.node_weights != 1):
        raise InputError(
            f"{flag} gives a probability, in which node weights play no part. "
            "Leave out the weights."
        )
    if everyone:
        return Terminals.remaining(network, removal)
    if len(named) == 1:
        raise InputError(
            f"{option('--terminals')} names only {network.label(named[0])!r}. Name two or more "
            f"nodes, or use {switch('--all-terminal')}."
        )
    return Terminals.named(network, named)


def _check_method(method: str, measure: Measure, accuracy: Accuracy) -> None:
    if not isinstance(method, str) or method not in _METHODS:
        raise InputError(
            f"There is no method {method!r} to evaluate with. Choose one of {', '.join(_METHODS)}."
        )
    if method == "exact" and accuracy != Accuracy():
        flag = option("--epsilon") if accuracy.samples is None else option("--samples")
        raise InputError(
            f"{option('--method', 'exact')} draws no samples. Leave out either it or {flag}."
        )
    if method == "csp" and not measure.allows_csp:
        raise InputError(
            f"{option('--method', 'csp')} estimates the connected pairs of an undirected network, "
            f"so it does not combine with {measure.flag}. Use {option('--method', 'auto')}."
        )


def _by_components(accuracy: Accuracy, model: Model, measure: Measure, run: Run) -> Figures:
    from weakspot.estimate.sampled.csp import estimate_from_components

    if model.scenario_count:
        raise InputError(
            f"{option('--method', 'csp')} flips each link as it meets it, so it does not combine "
            f"with {option('--scenarios')}. Use {option('--method', 'auto')}."
        )
    if (maximum := measure.maximum(model)) == 0:
        found = Estimate.exactly(0.0)
    elif accuracy.epsilon is not None:
        found = prove_by_components(model, run, accuracy.epsilon, accuracy.delta or DEFAULT_DELTA)
    else:
        found = estimate_from_components(model, accuracy.samples or 1, run)
    return Figures.of(found, maximum)


def _exactly(accuracy: Accuracy, model: Model, measure: Measure, run: Run) -> Figures:
    work = affordable(MOST_WORK, run)
    if mean := exact_figures(model, measure, run, work, max(work, SWEEP_WORK)):
        return Figures.exactly(mean)
    remedy = (
        f"Use {option('--method', 'auto')}, with {option('--epsilon')} if the error must be proven."
    )
    if measure.is_noisy(model):
        raise InputError(
            f"This network is too large for {option('--method', 'exact')}: its pairs are sampled. "
            f"{remedy}"
        )
    most = max(0, int(math.log2(work / measure.work(model))))
    plain = without_idle_coins(model)
    coins = np.count_nonzero(plain.uncertain < plain.first_scenario)
    scenarios = f", and {model.scenario_count:,} scenarios" if model.scenario_count else ""
    raise InputError(
        f"{option('--method', 'exact')} goes through every world, which allows {most} uncertain "
        f"links, nodes and groups here{' within the time limit' if work < MOST_WORK else ''}; this "
        f"network has {coins:,}{scenarios}. {remedy}"
    )


def _lost(found: Figures, model: Model, measure: Measure) -> Estimate | None:
    """Return what random failures take from the best world, if that world's value is known."""
    if len(model.uncertain) == 0:
        return Estimate.exactly(0.0)
    if measure.is_noisy(model):
        return None
    # The figure is counted from the maximum, which is higher where a failure can help.
    is_from_best = measure.is_monotone or measure.maximum(model) == measure.best_value(model)
    return found.lost if is_from_best else None


def _bound_notes(value: Estimate, lost: Estimate | None) -> tuple[str, ...]:
    of_loss = () if lost is None else bound_note("The loss to failures", lost)
    return bound_note("The value", value) + of_loss


def _by_default(accuracy: Accuracy, model: Model, measure: Measure, run: Run) -> Figures:
    if measure.sheds and accuracy == Accuracy():  # The shed is the headline, and gets all the work.
        return figures(model, measure, run, replace(DEFAULT, loss_work=DEFAULT.value_work))
    return accuracy.figures(model, measure, run)


_METHODS = {"auto": _by_default, "csp": _by_components, "exact": _exactly}
