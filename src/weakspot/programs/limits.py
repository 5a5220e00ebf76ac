"""What the programs can model, and how large they can be."""

from weakspot.errors import InputError
from weakspot.problem import Problem
from weakspot.spelling import option

MOST_NODES = 1_000
"""The most nodes for a method that is built on a program. With more it would take hours."""
MOST_LINKS = 10_000
"""The most links for such a method."""


def check_linear(problem: Problem, flag: str, remedy: str) -> None:
    """Refuse, by name, a problem that the programs do not model."""
    if not problem.measure.allows_programs:
        raise InputError(
            f"{flag} cannot be combined with {problem.measure.flag}: its program counts the "
            f"connected pairs of an undirected network. {remedy}"
        )


def is_small(problem: Problem) -> bool:
    """Say whether a program can choose a removal in minutes."""
    return problem.model.node_count <= MOST_NODES and problem.model.link_count <= MOST_LINKS


def check_method(problem: Problem, method: str) -> None:
    """Refuse a problem that a method built on a program cannot take."""
    check_linear(problem, option("--method", method), f"Use {option('--method', 'auto')}.")
    if not is_small(problem):
        raise InputError(
            f"{option('--method', method)} takes at most {MOST_NODES:,} nodes and {MOST_LINKS:,} "
            f"links, and this network has {problem.model.node_count:,} and "
            f"{problem.model.link_count:,}. Use {option('--method', 'auto')}."
        )
