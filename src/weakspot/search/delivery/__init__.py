"""The search for the removal that cuts off the most demand or traffic.

With every link up, that removal is a union of cuts whose far sides are heavy. Such a cut pays
nothing until its last element goes, so maximum flow has to find it. One start:

1. `pool` grows cuts around seeds that it draws by demand. Each step takes the minimum cut that is
   furthest from the seed, and then pierces it, as in Hamann and Strasser, "Graph bisection with
   Pareto optimization" (ACM Journal of Experimental Algorithmics 23, 2018), with the supplies'
   side fixed. A cut stays while it is the best at its cost for some node behind it.
2. `packing` chooses the cuts that cover the most within the budget, by ruin and recreate.
3. Both steps are repeated, with half the seeds now inside what the best packing cuts off.
4. `starts` scores the best packings on sampled worlds, and anneals one by swaps
   (`search/common/swaps`), so that links which fail by chance count too.

`supply` gives the pool the network's own supplies. `traffic` has none, and lets the nodes around
one end of a trip stand in for them, for many trips in turn. `parameters` holds the tuning.
"""
