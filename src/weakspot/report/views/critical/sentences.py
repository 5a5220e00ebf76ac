"""What is said of the most damaging removal, in the summary and on the page."""

from __future__ import annotations

from weakspot.report import parts, words
from weakspot.report.views import ceiling
from weakspot.results.critical import CriticalResult

WHAT_TO_DO = (
    "Protecting just these may only move the weak spot. To choose what to protect, upgrade or "
    "build, use weakspot's harden."
)


def finding(result: CriticalResult) -> tuple[str, str]:
    """Return the answer in two plain sentences: what to worry about, and what its loss does."""
    size = len(words.removed_elements(result))
    if size == 0:
        reason = "is needed" if result.beta is not None else "was made within this budget"
        return f"No removal {reason}.", f"On average, {parts.level(result, result.before)}."
    what = f"{words.removal_size(result)}: {words.removal_names(result)}"
    opening = "The most damaging loss" if result.optimal else "The most damaging loss found"
    if result.beta is not None:
        level = words.confidence(result.beta)
        opening = f"The cheapest loss found that leaves at most {level} of the intact value"
    change = parts.change(result, result.before, result.after)
    pronoun = "it" if size == 1 else "them"
    return f"{opening} is that of {what}.", f"Without {pronoun}, {change}."


def opening(result: CriticalResult) -> str:
    """Return the finding, with its ceiling, the figure after closing ties, and a gate's verdict."""
    more = [worst_case(result), parts.switching(result), parts.verdict(result, result.after)]
    return " ".join(filter(None, [*finding(result), *more]))


def cost(result: CriticalResult) -> str:
    """Say what the removal costs, unless that is just its size."""
    if result.cost == len(words.removed_elements(result)):
        return ""
    budget = "" if result.budget is None else f" of a budget of {words.number(result.budget)}"
    return f"The removal costs {words.number(result.cost)}{budget}."


def top_degree_sentence(result: CriticalResult) -> str | None:
    """Say how much less damage the usual guess, the best-connected elements, would have shown."""
    baseline, damage = result.top_degree, result.before.value - result.after.value
    if baseline is None or result.method == "degree" or damage <= 0:
        return None
    guess = f"Removing the top-degree {words.kinds(result.elements)} instead"
    missed = baseline.value - result.after.value
    if baseline.low <= result.after.high and result.after.low <= baseline.high:
        exact = baseline.exact and result.after.exact
        return f"{guess} does {'the same' if exact else 'about the same'} damage."
    kind = "exact" if baseline.exact and result.after.exact and result.before.exact else "estimated"
    gap = f"{words.percent(abs(missed) / damage)} {'less' if missed > 0 else 'more'}"
    if missed > 0.995 * damage:
        gap = "next to no"
    shown = parts.foremost(result, baseline)
    effect = f"{'leaves' if shown is baseline else 'loses'} {words.figure(shown, result.full)}"
    return f"{guess} {effect}, and so shows {gap} damage ({kind})."


def worst_case(result: CriticalResult) -> str:
    """Say how bad a loss within the budget can be at most, if that is known."""
    if result.optimal and result.beta is None:
        return f"No {_within_budget(result)} can do more damage (proven)."
    if (bound := result.lower_bound) is None or result.before.value == 0:
        return ""
    claim = ceiling.claim(result, bound, "it")
    return f"No {_within_budget(result)} can {claim} ({ceiling.trust(bound)})."


def certainty(result: CriticalResult) -> str:
    """Say what more is known about still worse removals: by proof, by agreement, or by a bound."""
    return " ".join(filter(None, [agreement(result), _bound(result)]))


def agreement(result: CriticalResult) -> str:
    """Say whether other searches confirm the answer, unless `worst_case` says that it is proven."""
    agreeing, starts = result.agreeing_starts, result.starts
    if result.optimal:
        return "" if result.beta is None else "It is proven that no other removal does better."
    if starts is None:
        return ""
    if starts < 2:
        return "No second search checked this answer."
    if agreeing < starts:
        doubt = ", so a worse loss may exist" * result.in_doubt
        found = f"{agreeing:,} of {starts:,} independent searches"
        return f"{found} came within 1% of this answer{doubt}."
    return (
        f"{'Both' if starts == 2 else f'All {starts:,}'} independent searches came within 1% of "
        "this answer: evidence, but no proof, that no loss is worse."
    )


def _bound(result: CriticalResult) -> str:
    if (bound := result.lower_bound) is None or result.wording.by_loss or result.optimal:
        return ""
    floor = words.number(words.rounded_down(bound.value))
    trust = ceiling.trust(bound)
    return f"Any loss within the budget leaves at least {floor} {result.unit} ({trust})."


def _within_budget(result: CriticalResult) -> str:
    budget = result.cost if result.budget is None else result.budget
    if budget != len(words.removed_elements(result)) or budget != result.cost or budget == 0:
        return f"removal that costs up to {words.number(budget)}"
    noun = "element" if result.elements == "both" else result.elements.removesuffix("s")
    return f"single {noun}" if budget == 1 else words.count(int(budget), noun)
