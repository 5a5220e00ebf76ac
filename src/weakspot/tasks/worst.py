"""The list of `critical --top`: its option, and its figures."""

from weakspot.arrays import Integers
from weakspot.errors import InputError
from weakspot.estimate.scoring import FreshScorer
from weakspot.network import Network
from weakspot.problem import Problem
from weakspot.results.estimate import Estimate
from weakspot.results.loss import Loss
from weakspot.runtime.run import Run
from weakspot.spelling import option
from weakspot.tasks.checks import whole_number
from weakspot.tasks.elements import positions

_MOST_LISTED = 1000


def check_top(top: object, beta: object, method: object) -> int | None:
    """Return how many losses are wanted, if a list is."""
    if top is None:
        return None
    if beta is not None:
        raise InputError(
            f"{option('--top')} lists losses of one size, which {option('--beta')} does not fix. "
            f"Use it with {option('-k')}."
        )
    if method not in ("auto", "exact"):
        raise InputError(
            f"{option('--top')} needs the default search. Leave out {option('--method')}."
        )
    return whole_number(option("--top"), top, 1, _MOST_LISTED)


def scored_losses(
    network: Network, problem: Problem, removals: list[Integers], first: Estimate, run: Run
) -> tuple[Loss, ...]:
    """Return the removals with what each leaves on fresh worlds. `first` is that of the first."""
    figures, scorer, was_halted = [first], FreshScorer(run), run.halt.is_set()
    for done, removal in enumerate(removals[1:], start=1):
        if run.halt.is_set() != was_halted:  # Ctrl-C during the scoring ends the list.
            break
        model = problem.model.without(removal)
        figures.append(scorer.figure(model, problem.measure, 1 / (len(removals) - done)))
    losses = [
        Loss(network=network, **positions(network, removal), after=after)
        for removal, after in zip(removals, figures, strict=False)
    ]
    return (losses[0], *sorted(losses[1:], key=lambda loss: loss.after.value))


def top_notes(found: int, wanted: int) -> tuple[str, ...]:
    """Return a note if the list is shorter than was asked for."""
    if found >= wanted:
        return ()
    return (
        f"Only {found} of the {wanted} losses were found; the rest are harmless or variations.",
    )
