"""How connected is the network, as it is or after a removal?"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike, fspath

import numpy as np

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.accuracy import DEFAULT_DELTA, Accuracy, bound_note
from weakspot.estimate.exact.mean import MOST_WORK, SWEEP_WORK, exact_figures
from weakspot.estimate.forecast import affordable
from weakspot.estimate.proven.guarantee import prove_by_components
from weakspot.estimate.sampled.first_order import blind_spot_note
from weakspot.estimate.sampled.interval import DEFAULT, Figures, figures
from weakspot.io.source.content import record
from weakspot.io.tables.links import links_where
from weakspot.lookup import Lookup
from weakspot.measures.base import Measure
from weakspot.measures.bursts import Bursts
from weakspot.measures.terminals import Terminals
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import EvaluateQuestion
from weakspot.results.estimate import Estimate
from weakspot.results.evaluation import Evaluation
from weakspot.results.pairs import Pair
from weakspot.runtime.run import Run
from weakspot.spelling import option, switch
from weakspot.tasks.checks import check_accuracy
from weakspot.tasks.consequences import consequences
from weakspot.tasks.cut_off import chances_of_cut_off
from weakspot.tasks.elements import listed, named_nodes, named_removal
from weakspot.tasks.gate import check_limit, gate_on_removal
from weakspot.tasks.pieces import list_pieces
from weakspot.tasks.risks import annual_loss, costliest_risks
from weakspot.tasks.scoring import after_switching
from weakspot.tasks.shortages import measure_shedding
from weakspot.tasks.task import network_of, started
from weakspot.worlds.enumeration import without_idle_coins
from weakspot.worlds.model import Model

__all__ = ["evaluate"]

_CSP_DEFAULT = Accuracy(epsilon=0.01, delta=DEFAULT_DELTA)


@public(EvaluateQuestion)
def evaluate(asked: EvaluateQuestion) -> Evaluation:
    """Measure how well a network works, as it stands or without some nodes and links.

    The measure is a mean over worlds, in which each link works with its own probability. The
    *expected pairwise connectivity* (EPC) counts the node pairs that working links join [1]. A mean
    is computed exactly where that is cheap, and otherwise estimated with 95% confidence.

    Args:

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
    accuracy, network, method = check_accuracy(asked), network_of(asked), asked.method
    check_limit(limit := asked.fail_above)
    if asked.remove_from is not None:
        from weakspot.tasks.replay import replayed

        network, asked = replayed(network, asked)
    where = asked.remove_where
    meeting = links_where(network, where, option("--remove-where")) if where else []
    removal = named_removal(
        network, asked.remove, asked.remove_links, asked.remove_link_ids, meeting
    )
    named = tuple(dict.fromkeys(named_nodes(Lookup(network), asked.terminals)))
    with started(asked, network) as task:
        for saved in listed(asked.remove_from):
            if isinstance(saved, str | PathLike):
                record(fspath(saved))
        if named or asked.all_terminal:
            measure_of = partial(_reliability, task.measure_of, named, asked.all_terminal, removal)
            task = replace(task, measure=measure_of(network), measure_of=measure_of)
        chosen, run, model = task.measure, task.run, task.model.without(removal)
        _check_method(method, chosen, accuracy)
        if method == "csp" and accuracy == Accuracy():
            accuracy = _CSP_DEFAULT
        pairs: tuple[Pair, ...] = ()
        if asked.pairs:
            from weakspot.tasks.pairs import pair_chances, wanted_pairs

            listing = run.within(run.seconds_left / 2)
            pairs = pair_chances(
                network, model, wanted_pairs(network, named), listing, accuracy.samples
            )
        per_node = run.within(run.seconds_left / 2)
        cut_off = chances_of_cut_off(network, model, chosen, per_node, accuracy.samples)
        share = (0.8 if model.has_shared_risks else 1) * (0.7 if chosen.sheds else 1)
        sampling = run.within(run.seconds_left * share)
        found = _METHODS[method](accuracy, model, chosen, sampling)
        notes = accuracy.shortfall(found.value, timed_out=sampling.seconds_left == 0)
        shedding = measure_shedding(network, model, chosen, found, accuracy.samples, run)
        gate = None if limit is None else gate_on_removal(task, removal, found.value, limit)
        switched = after_switching(task, removal)
        yearly = annual_loss(network, model, chosen, run)
        risks, risk_notes = costliest_risks(network, model, chosen, run)
    lost = _lost(found, model, chosen)
    notes = (*_bound_notes(found.value, lost), *risk_notes, *notes)
    if method == "auto" and not found.value.proven:
        notes = blind_spot_note(model, found.value.samples) + notes
    pieces, piece_count, lone_nodes = (
        list_pieces(network, task.model, chosen, removal) if len(removal) else ((), 0, 0)
    )
    notes += tuple(
        f"The terminal {network.label(node)!r} is removed, so it cannot be connected."
        for node in sorted({*named} & {*removal.tolist()})
    )
    if where and not meeting:
        notes += (f"No link meets the condition of {option('--remove-where')}.",)
    return Evaluation(
        **consequences(task, removal),
        **task.fields(notes),
        estimate=found.value,
        ties_closed=switched,
        gate=gate,
        pairs=pairs,
        lost=lost,
        method=method,
        terminals=tuple(network.nodes[node] for node in named),
        all_terminal=bool(asked.all_terminal),
        pieces=pieces,
        piece_count=piece_count,
        lone_nodes=lone_nodes,
        cut_off=cut_off,
        shedding=shedding,
        risks=risks,
        annual_loss=yearly,
    )


def _reliability(
    measure_of: Callable[[Network], Measure],
    named: tuple[int, ...],
    everyone: bool,
    removal: Integers,
    network: Network,
) -> Measure:
    measure = measure_of(network)
    inner = measure.inner if isinstance(measure, Bursts) else measure
    plain = _terminals(network, inner, named, everyone, removal)
    return replace(measure, inner=plain) if isinstance(measure, Bursts) else plain


def _terminals(
    network: Network, measure: Measure, named: tuple[int, ...], everyone: bool, removal: Integers
) -> Terminals:
    flag = switch("--all-terminal") if everyone else option("--terminals")
    if named and everyone:
        raise InputError(
            f"{switch('--all-terminal')} makes every node a terminal. Leave out either it or "
            f"{option('--terminals')}."
        )
    if measure.name != "epc" or measure.options:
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
