"""The options of `critical` that ask for a tighter ceiling on the damage, or for none."""

from typing import Any

from weakspot.errors import InputError
from weakspot.options.questions import CriticalQuestion
from weakspot.problem import Problem
from weakspot.programs.limits import check_linear
from weakspot.search.drivers.ceiling import has_routes
from weakspot.spelling import option, switch


def check_bound(problem: Problem, asked: CriticalQuestion) -> dict[str, Any]:
    """Return those of the options that are set, or refuse what cannot be had."""
    bound, no_bound, method = asked.bound, asked.no_bound, asked.bound_method
    if not bound and method is None:
        return {"no_bound": True} if no_bound else {}
    flag = switch("--bound") if method is None else option("--bound-method", method)
    if no_bound:
        raise InputError(f"{flag} and {switch('--no-bound')} contradict. Leave out one of them.")
    if asked.beta is not None:
        raise InputError(
            f"{switch('--bound')} holds for a budget, which {option('--beta')} does not fix. Use "
            f"it with {option('-k')}."
        )
    if method in ("sampled", "paper"):
        check_linear(problem, flag, f"Leave out {option('--bound-method')}.")
    elif not has_routes(problem):
        raise InputError(
            f"{flag} cannot be combined with {problem.measure.flag}: no ceiling is known for it "
            f"that more work would lower. Leave out {flag}."
        )
    return {"bound": True} if method is None else {"bound": True, "bound_method": method}
