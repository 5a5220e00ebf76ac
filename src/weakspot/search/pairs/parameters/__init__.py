"""The tuning of the search against pairs, with one module for each part of the search.

Seconds are those of an `Allowance`. Several units recur:

- A *pass* is the time to draw one world and walk all of it.
- A *round* is the time to try a swap of each removed vertex once, in one world.
- *Uncertainty* is the mean of 4p(1 − p) over the links: 0 if they are certain, 1 at even odds.
- Temperatures are shares of the *going price*, the pairs that a unit of cost parts.
- Costs are scaled so that the median candidate costs 1, and weights so that the mean node weighs 1.
"""

from weakspot.search.pairs.parameters.chain import CHAIN
from weakspot.search.pairs.parameters.few_losses import FEW
from weakspot.search.pairs.parameters.greedy import GREEDY
from weakspot.search.pairs.parameters.population import POPULATION
from weakspot.search.pairs.parameters.timing import TIME
from weakspot.search.pairs.parameters.wide_cuts import WIDE, Cooling

__all__ = ["CHAIN", "FEW", "GREEDY", "POPULATION", "TIME", "WIDE", "Cooling"]
