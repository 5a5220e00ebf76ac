"""Forward greedy without sampling: judge an element by the short paths that run through it.

The count is exact on a tree of small depth, and free of noise. That matters on large sparse
networks with weak links, where many nodes differ by less than a few worlds can show.
"""

import numpy as np

from weakspot.arrays import Floats, Integers
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.forward_greedy import next_batch
from weakspot.search.pairs.instance import Instance
from weakspot.search.pairs.parameters import GREEDY
from weakspot.worlds.model import Model

_WORLDS_PER_ROUND = 6
"""A round takes about as long as drawing this many worlds."""
_ROUND_SECONDS = 2e-4
"""The nominal seconds that a round takes on top of that, however small the network."""


def grow_by_paths(instance: Instance, allowance: Allowance) -> Integers:
    """Spend the budget in batches, on the elements that the most expected paths pass through."""
    problem = instance.problem
    removal = np.empty(0, np.int64)
    seconds = _WORLDS_PER_ROUND * instance.world_seconds + _ROUND_SECONDS
    for most in range(GREEDY.fewest_rounds, 0, -1):
        losses = path_losses(instance.model, removal)[: instance.vertex_count]
        allowance.spend(seconds)
        if (rounds := min(most, allowance.left / seconds)) <= 1:
            break
        share = (problem.max_cost - problem.cost(removal)) / rounds
        if len(batch := next_batch(instance, removal, losses, share)) == 0:
            break
        removal = np.append(removal, batch)
    return problem.take_best(losses, removal)


def path_losses(model: Model, removal: Integers) -> Floats:
    """Return, per element, the expected pairs joined through it by paths that never turn back."""
    tails, heads, count = model.tails, model.heads, model.node_count
    present = np.ones(model.element_count, np.bool_)
    present[removal] = False
    working = model.marginals * (present[count:] & present[tails] & present[heads])

    def arriving(forward: Floats, backward: Floats) -> Floats:
        total = np.bincount(heads, forward, count) + np.bincount(tails, backward, count)
        return np.asarray(total, np.float64)

    # The weight behind each end of a link, not counting what came over the link itself.
    at_tail, at_head = model.weights[tails], model.weights[heads]
    for _ in range(GREEDY.path_length - 1):
        forward, backward = working * at_tail, working * at_head
        total = model.weights + arriving(forward, backward)
        at_tail, at_head = total[tails] - backward, total[heads] - forward
    forward, backward = working * at_tail, working * at_head
    reached = arriving(forward, backward)
    through = (reached**2 - arriving(forward**2, backward**2)) / 2
    return np.concatenate([model.weights * reached + through, forward * at_head])
