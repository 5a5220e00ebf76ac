"""What should be protected, upgraded or built?"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from weakspot.errors import InputError
from weakspot.estimate.rounding import ROUNDING
from weakspot.estimate.scoring import FreshScorer
from weakspot.network import Network
from weakspot.options import public
from weakspot.options.questions import HardenQuestion
from weakspot.planning.figures import PlanFigures, score
from weakspot.planning.offers import Additions, LinkOffer, Offer, Plan, as_array
from weakspot.planning.parameters import PLANNING
from weakspot.planning.planner import Attacked, decide
from weakspot.planning.question import Question, room
from weakspot.problem import Answer
from weakspot.results.element import Element
from weakspot.results.estimate import Estimate
from weakspot.results.hardening import Change, Hardening, OtherPlan
from weakspot.results.loss import Loss
from weakspot.search.common.starts import has_narrow_gap
from weakspot.search.drivers.ceiling import Ceiling, quick_ceiling, reserved_seconds, settled
from weakspot.spelling import option
from weakspot.tasks.checks import check_accuracy
from weakspot.tasks.elements import parse_budget, positions, protected, removal_costs
from weakspot.tasks.offers import Terms
from weakspot.tasks.task import finished, started

__all__ = ["harden"]


@public(HardenQuestion)
def harden(asked: HardenQuestion) -> Hardening:
    """Find the changes within a budget after which the worst loss, or chance alone, hurts least.

    Args:

    Raises:
        InputError: For an option or a combination that cannot be used.
        Interrupted: On Ctrl-C; its `result` holds the best plan so far.

    >>> import weakspot
    >>> path = weakspot.Network.from_arrays(list("abcd"), list("bcde"), 1.0)
    >>> result = weakspot.harden(path, by="build", spend=1, k=1, seed=1)
    >>> result.new_links, result.before.value, result.after.value
    ([('a', 'e')], 2.0, 6.0)
    """
    accuracy, by, k, kinds = check_accuracy(asked), asked.by, asked.k, asked.elements or "nodes"
    with started(asked) as task:
        network, run = task.network, task.run
        terms = Terms(network, asked, task.measure.name)
        costs = removal_costs(network, kinds, asked)
        if k is None:
            _refuse_a_loss(by, asked.elements, bool(protected(network, kinds, costs)))
        if by == "build" and task.is_own:
            raise InputError(
                f"The measure {task.measure.name} knows only the network's own links, so it cannot "
                f"score new ones. Add them with a probability of 0, and use "
                f"{option('--by', 'upgrade')}."
            )
        offer = terms.offer(kinds, costs)
        question = Question(
            offer,
            _checked_spend(asked.spend, offer),
            task.measure_of,
            costs,
            None if k is None else parse_budget(k, network, kinds, costs),
            takes_new_links=isinstance(offer, Additions) and kinds in ("links", "both"),
            model_of=task.model_of,
        )
        problem = question.unchanged
        notes = [*terms.notes, *_checked_offer(question, asked.max_length)]
        working = run.within((1 - PLANNING.scoring_share) * run.seconds_left)
        question = question.with_cut_sets(working)
        is_bounded = k is not None and not asked.no_bound
        kept = reserved_seconds(problem, working) if is_bounded else 0.0
        decision = decide(question, working.branch("plan").within(working.seconds_left - kept))
        plan, loss, is_worst, _ = decision.after
        ceiling = Ceiling()
        if is_bounded:
            attack = Answer(loss, optimal=is_worst)
            ceiling = quick_ceiling(question.problem(plan), attack, working.branch("bound"))
        figures = score(question, decision, FreshScorer(run.branch("score"), accuracy, notes))
        interrupted = run.halt.is_set()
    improved = offer.applied(offer.network, decision.after.plan)
    bound, added = None, improved.link_count - network.link_count
    if is_bounded:
        bound, _ = settled(ceiling.bound, figures.after, figures.after, optimal=is_worst)
    if not interrupted:  # These notes would blame the time limit for what Ctrl-C cut short.
        is_sure = has_narrow_gap(
            bound, problem.measure.best_value(problem.model), figures.after.value
        )
        notes += (*(() if is_sure else decision.notes), *ceiling.notes)
        notes += accuracy.shortfall(figures.after, timed_out=run.limited)
    obvious, *spectral = (
        _other_plan(offer, question.spend, plan, *found)
        for plan, found in zip(decision.obvious, figures.obvious, strict=True)
    )
    steps = zip(decision.by_budget.items(), figures.by_budget, strict=True)
    by_budget = _rising(
        [_other_plan(offer, *step, *found) for step, found in steps], figures, notes
    )
    result = Hardening(
        **task.fields(notes),
        by=by,
        spend=question.spend,
        k=question.k,
        elements=kinds,
        changes=_changes(offer, improved, decision.after.plan, figures.worths),
        cost=offer.cost(decision.after.plan),
        improved=improved,
        worst_before=_loss(network, decision.before, figures.before),
        worst_after=_loss(improved, decision.after, figures.after, added * (kinds == "groups")),
        gain=figures.gain,
        lower_bound=bound,
        optimal=decision.after.is_best,
        by_budget=by_budget,
        obvious=obvious,
        spectral=next(iter(spectral), None),
        time_limit=asked.time_limit,
        interrupted=interrupted,
    )
    return finished(result)


def _refuse_a_loss(by: str, elements: str | None, is_protecting: bool) -> None:
    """Refuse what makes sense only with a loss to withstand."""
    if by == "protect":
        raise InputError(
            f"{option('--by', 'protect')} needs a loss to withstand. Give its size, as in "
            f"{option('-k', 2)}."
        )
    if elements is not None or is_protecting:
        given = option("--elements") if elements else option("--protect")
        raise InputError(
            f"{given} says what can be lost, but no loss is "
            f"given. Add its size, as in {option('-k', 2)}, or leave the option out."
        )


def _checked_spend(spend: Any, offer: Offer) -> float:
    try:
        amount = math.nan if isinstance(spend, bool) else float(spend)
    except (TypeError, ValueError, OverflowError):
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise InputError(f"{option('--spend')} is {spend!r}. Give a number of 0 or more.")
    if offer.is_counted and amount % 1:
        raise InputError(
            f"{option('--spend')} is {amount:g}, but each change costs 1. Give a whole number, or "
            f"give costs with {option('--candidates')} or {option('--cost-per-km')}."
        )
    return amount


def _checked_offer(question: Question, max_length: float | None) -> list[str]:
    """Return notes on an offer that may disappoint, and refuse one that cannot be measured."""
    offer, network, notes = question.offer, question.offer.network, []
    changes = offer.listed
    if changes is not None and len(changes) == 0:
        return ["No change is on offer."]
    if changes is not None and (cheapest := offer.costs(changes).min()) > room(question.spend):
        notes.append(f"The cheapest change costs {cheapest:,.12g}, which is over the budget.")
    if offer.is_counted and (network.node_costs is not None or network.link_costs is not None):
        notes.append(
            "The network's own costs say what it takes to remove an element, and each change "
            f"costs 1. Give the costs of changes with {option('--candidates')}."
        )
    if isinstance(offer, Additions) and max_length is not None:
        if changes is None:
            changes = offer.shortlist(as_array(()), 1000, np.random.default_rng(0))
        if np.isnan(offer.described(changes).lengths).any():
            raise InputError(
                f"{option('--max-length')} needs the length of each new link. Give every node a "
                f"longitude and a latitude with {option('--nodes')}, or add a column 'length' to "
                f"{option('--candidates')}."
            )
    return notes


def _elements(offer: Offer, improved: Network, plan: Plan) -> tuple[Element, ...]:
    numbers = as_array(plan)
    if isinstance(offer, LinkOffer):
        numbers = improved.node_count + offer.links(plan)
    return tuple(Element.of(improved, number) for number in numbers.tolist())


def _changes(
    offer: Offer, improved: Network, plan: Plan, gains: list[Estimate]
) -> tuple[Change, ...]:
    changes, costs = list[Change](), offer.costs(as_array(plan)).tolist()
    for element, cost, gain in zip(_elements(offer, improved, plan), costs, gains, strict=True):
        change, link = Change(element=element, cost=cost, gain=gain), element.position
        if isinstance(offer, LinkOffer):
            change = replace(change, probability=float(improved.probabilities[link]))
        if isinstance(offer, Additions):
            change = replace(change, **_design(offer, plan[len(changes)]))
        elif element.kind == "link" and improved.link_lengths is not None:
            change = replace(change, length_km=_known(improved.link_lengths[link]))
        changes.append(change)
    return tuple(sorted(changes, key=lambda change: -change.gain.value))


def _design(offer: Additions, change: int) -> dict[str, Any]:
    """Return what it takes to build a new link, as fields of a `Change`."""
    link, pipes = offer.described(as_array((change,))), offer.standards.pipes
    first, second = offer.standards.voltages[[link.tails[0], link.heads[0]]].tolist()
    return {
        "length_km": _known(link.lengths[0]),
        "capacity": _known(link.capacities[0]),
        "reactance": _known(link.reactances[0]),
        "voltage_kv": first if first == second > 0 else None,
        "diameter": _known(link.diameters[0]),
        "diameter_unit": pipes and ("mm" if pipes.is_metric else "in"),
        "roughness": _known(link.roughnesses[0]),
    }


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _other_plan(
    offer: Offer, budget: float, found: Attacked, after: Estimate, gain: Estimate
) -> OtherPlan:
    network = offer.applied(replace(offer.network, link_columns={}, routes=None), found.plan)
    return OtherPlan(
        budget=budget,
        cost=offer.cost(found.plan),
        elements=_elements(offer, network, found.plan),
        after=after,
        gain=gain,
        optimal=found.is_best,
    )


def _rising(
    plans: list[OtherPlan], figures: PlanFigures, notes: list[str]
) -> tuple[OtherPlan, ...]:
    """Return plans whose gains rise with the budget, up to that of the chosen plan.

    The final worlds can put two close plans the other way round than those that chose them did. A
    budget then keeps the plan of the one before.
    """
    last = OtherPlan(
        budget=0, cost=0, elements=(), after=figures.before, gain=Estimate.exactly(0.0)
    )
    rising, most = [], figures.gain.value + ROUNDING * abs(figures.gain.value)
    for plan in plans:
        if plan.gain.value > most:
            notes.append(
                f"A plan for a budget of {plan.budget:,.12g} scored as high as the chosen one, "
                f"after less scrutiny. {option('--spend', f'{plan.budget:.12g}')} tests it in full."
            )
        fits = last.gain.value <= plan.gain.value <= most or plan.gain is figures.gain
        last = (
            plan
            if fits
            else replace(last, budget=plan.budget, optimal=plan.optimal and plan.gain.value <= most)
        )
        rising.append(last)
    return tuple(rising)


def _loss(network: Network, found: Attacked, after: Estimate, shift: int = 0) -> Loss:
    """Return a loss. `shift` new links have come before the groups, if those are lost."""
    places = positions(network, np.sort(found.removal) + shift)
    return Loss(network=network, **places, after=after, optimal=found.is_worst)
