"""Means from sampled worlds, with intervals that allow for what a sample has not met.

- `interval` estimates one mean, and `survey` many means from the same worlds.
- `sampler` draws the worlds. `biasing` makes rare failures common in them. `first_order` works out
  what single failures and pairs of links cost, which takes most of their noise out. `cut_sets`
  finds the few failures that do harm only together, and aims worlds at them.
- `stream` is the sampling loop, and `moments` is the summary that it keeps.
- `margins` turns that summary into an interval, and states the formula.
- `csp` is the paper's estimator, which samples one component in place of a whole world.
"""
