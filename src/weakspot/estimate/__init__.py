"""Find the mean of a measure over the worlds of a model, to a stated accuracy.

There are three ways to a mean, each in a package of its own:

- `exact` uses a formula, all worlds, or a sweep over a narrow network.
- `sampled` draws worlds, and gives a 95% interval that allows for what the sample has not met.
- `proven` draws worlds until a relative error is proven.

The modules beside them serve all three:

- `accuracy` chooses the way from what the user asked for.
- `scoring` is the policy for every figure that is reported about a removal.
- `queries` and `single` define the numbers that are taken from each world.
- `pair_chances` gives each of some pairs' chance of being apart.
- `forecast` warns of long work, and refuses work that would take hours.
- `rounding` holds the tolerances for rounding.

Work is counted in *visits* to a node or link; `runtime/allowance.py` converts them to seconds.
"""
