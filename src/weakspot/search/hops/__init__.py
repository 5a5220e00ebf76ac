"""The search for the fewest pairs within a limit on hops or length.

This is the distance-based critical node problem (Veremyev, Prokopyev and Pasiliao, "Critical nodes
for distance-based connectivity and related problems in graphs", Networks 66, 2015).

1. From one source, the loss of every element follows from searching again only the branch of
   shortest paths behind it. `losses` sums that over sources and sampled worlds, and after a change
   renews only the sources that are within the limit of it.
2. `search` anneals by swaps on those losses (`search/common/swaps`). Starts are greedy, or partly
   random, or the best removal against all connected pairs, which brings in the small cuts.

A measure that limits both hops and length goes to `search/local` instead. `parameters` holds the
tuning.
"""
