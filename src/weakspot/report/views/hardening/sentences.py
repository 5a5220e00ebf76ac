"""A plan and its effect, in sentences."""

from weakspot.report import headline, parts, words
from weakspot.report.views import ceiling
from weakspot.results.hardening import Hardening, OtherPlan
from weakspot.results.loss import Loss

OBVIOUS = {
    "protect": "protect the critical set",
    "upgrade": "upgrade the weakest links",
    "build": "link the lowest degrees",
}


_LEAST_LOSS = 1e-12
"""A smaller share of the whole has lost its digits in the subtraction."""
_DOING = {"protect": "Protecting", "upgrade": "Upgrading", "build": "Building"}
SPECTRAL = "link across the bottleneck"


def rivals(result: Hardening) -> dict[str, OtherPlan]:
    """Return the obvious plans that change anything, by what they do."""
    plans = {OBVIOUS[result.by]: result.obvious, SPECTRAL: result.spectral}
    return {name: plan for name, plan in plans.items() if plan is not None and plan.elements}


def advice(result: Hardening) -> str:
    """Say what to do."""
    if not result.changes:
        if result.optimal:
            return "Spend nothing: no change within the budget helps."
        if result.interrupted:
            return "The search ended before it had a plan. That does not mean that no change helps."
        return (
            "The search could not tell whether any change within the budget helps. It found none, "
            "which does not prove that there is none."
        )
    names = words.listing([change.element.name for change in result.changes])
    price = ""
    if is_priced(result):
        price = f" for {words.number(result.cost)} of the budget of {words.number(result.spend)}"
    text = f"{result.by.capitalize()} {size(result)}{price}: {names}."
    if not (is_priced(result) or result.interrupted) and result.cost < result.spend:
        more = (
            "More would not help"
            if result.optimal
            else "The search could not tell whether more would help"
        )
        text += f" {more}."
    return text


def size(result: Hardening) -> str:
    """Return "2 links", or "1 node and 3 links"."""
    elements = [words.element_number(result.improved, c.element) for c in result.changes]
    return words.size_of(result.improved, elements)


def is_priced(result: Hardening) -> bool:
    """Say whether changes have costs of their own."""
    plans = (result.obvious, *result.by_budget)
    return any(p.cost != len(p.elements) for p in plans) or any(c.cost != 1 for c in result.changes)


def threat(result: Hardening) -> str:
    """Return what the plan is to withstand: "the worst loss of 2 nodes"."""
    if result.k is None:
        return "random failures"
    network, kinds = result.network, words.kinds(result.elements)
    costs = {"nodes": [network.node_costs], "links": [network.link_costs]}
    for given in costs.get(result.elements, [network.node_costs, network.link_costs]):
        if given is not None and not set(given.tolist()) <= {1.0, float("inf")}:
            return f"the worst loss of {kinds} that cost {words.number(result.k)}"
    if result.k == 1:
        return f"the worst loss of 1 {kinds.replace('s and', ' or').removesuffix('s')}"
    return f"the worst loss of {words.number(result.k)} {kinds.replace(' and ', ' or ')}"


def effect(result: Hardening) -> str:
    """Say what the plan changes."""
    return f"Under {threat(result)}, {parts.change(result, result.before, result.after)}."


def relief(result: Hardening) -> str:
    """Say what share of the loss to random failures the plan removes, if the figures tell."""
    return f"That removes {share}." if (share := _relieved(result)) else ""


def _relieved(result: Hardening) -> str:
    if result.k is not None or not result.full or result.gain.low <= 0:
        return ""
    lost = result.before.short_of(result.full)
    if lost.low <= max(lost.high / 2, _LEAST_LOSS * result.full):
        return ""
    kind = result.gain.kind if lost.exact else lost.kind
    return (
        f"{words.percent(min(1.0, result.gain.value / lost.value))} of the expected loss ({kind})"
    )


def in_short(result: Hardening) -> str:
    """Say in one sentence what the plan does to the damage."""
    if not result.changes:
        return advice(result).partition(". ")[0].removesuffix(".") + "."
    action = f"{_DOING[result.by]} {size(result)}"
    if share := _relieved(result):
        return f"{action} removes {share}."
    if result.k is None or not result.full:
        return f"{action} gains {words.figure(result.gain)} {result.unit} ({result.gain.kind})."
    return headline.damage(
        result,
        f"Against the worst loss, {action[0].lower()}{action[1:]}",
        result.before,
        result.after,
    )


def guarantee(result: Hardening) -> str:
    """Say how bad any loss can be at most with the plan, if that is known."""
    if (bound := result.lower_bound) is None:
        return ""
    claim = ceiling.claim(result, bound, result.quantity)
    loss = threat(result).replace("the worst", "no")
    opening = "With this plan" if result.changes else "As it is"
    return f"{opening}, {loss} can {claim} ({ceiling.trust(bound)})."


def finding(result: Hardening) -> str:
    """Say what to do, what that changes, and what it guarantees."""
    return " ".join(
        filter(None, [advice(result), effect(result), relief(result), guarantee(result)])
    )


def weak_spots(result: Hardening) -> list[str]:
    """Name the worst loss without and with the plan."""
    if result.k is None:
        return []
    before = f"As it is, the weak spot is {_names(result, result.worst_before)}."
    if not result.changes:
        return [before]
    if not words.removed_elements(result.worst_after):
        return [before, "With the plan, no loss of that size does any harm."]
    names = _names(result, result.worst_after)
    return [before, f"With the plan it is {'still ' * before.endswith(f' is {names}.')}{names}."]


def _names(result: Hardening, loss: Loss) -> str:
    first_new, elements = result.network.node_count + result.network.link_count, []
    for element in words.removed_elements(loss)[:13]:
        name = words.element_name(loss.network, element)
        is_new = element >= first_new and not loss.group_positions
        elements.append(f"the new link {name}" if is_new else name)
    return words.listing(elements, 12, len(words.removed_elements(loss))) or "nothing"


def comparison(result: Hardening) -> str:
    """Say how the obvious plans compare."""
    if not result.changes or result.gain.value <= 0:
        return ""
    return " ".join(_compared(result, *rival) for rival in rivals(result).items())


def _compared(result: Hardening, action: str, obvious: OtherPlan) -> str:
    name = f"The {'spectral rule' if action == SPECTRAL else 'obvious plan'}, to {action},"
    if {e.id for e in obvious.elements} == {change.element.id for change in result.changes}:
        return f"{name} is this very plan."
    share = obvious.gain.value / result.gain.value
    if share <= 0:
        return f"{name} gains nothing ({obvious.gain.kind})."
    if obvious.gain.high >= result.gain.value * (1 - 1e-9):
        return f"{name} does {'' if obvious.gain.exact else 'about '}as well ({obvious.gain.kind})."
    only = "only " if share < 0.9 else ""
    return f"{name} gains {only}{words.percent(share)} as much ({obvious.gain.kind})."


def certainty(result: Hardening) -> str:
    """Say what is proven of the plan and of the attack on it."""
    if result.interrupted:
        warning = "" if result.k is None else " It was attacked only briefly, so it may do worse."
        so_far = f": this is the best plan found so far.{warning}" if result.changes else "."
        return f"Interrupted{so_far}"
    plan = "The plan is proven optimal" if result.optimal else "The plan is the best found"
    if result.k is None:
        return f"{plan}." if result.optimal else f"{plan}; it is not proven optimal."
    if result.worst_after.optimal:
        link = ", and" if result.optimal else "; it is not proven optimal, but"
        return f"{plan}{link} the loss that tests it is proven to be the worst."
    return (
        f"{plan}, and the loss that tests it is the worst that a fresh search found. "
        "Neither is proven optimal."
    )
