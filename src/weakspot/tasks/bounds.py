"""The options of `critical` that ask for a tighter ceiling on the damage, or for none."""

from typing import Any, get_args

from weakspot.choices import BoundName
from weakspot.errors import InputError
from weakspot.problem import Problem
from weakspot.programs.limits import check_linear
from weakspot.search.drivers.ceiling import has_routes
from weakspot.spelling import option, switch


def check_bound(
    problem: Problem, beta: object, *, bound: bool, no_bound: bool, method: str | None
) -> dict[str, Any]:
    """Return those of the options that are set, or refuse what cannot be had."""
    if not bound and method is None:
        return {"no_bound": True} if no_bound else {}
    flag = switch("--bound") if method is None else option("--bound-method", method)
    if no_bound:
        raise InputError(f"{flag} and {switch('--no-bound')} contradict. Leave out one of them.")
    if method is not None and method not in get_args(BoundName):
        raise InputError(f"There is no bound method {method!r}. Choose routing, sampled or paper.")
    if beta is not None:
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
