"""The search for the smallest largest component of an undirected network.

For a level (`--beta`), `division` finds a cheap removal that leaves no piece above a limit:

1. `decycling` breaks every cycle, by decimation guided by belief propagation (Mugisha and Zhou,
   "Identifying optimal targets of network attack by belief propagation", Physical Review E 94,
   2016).
2. The forest that is left is put back from its leaves inwards, except for each node that would
   make a piece pass the limit. The other nodes follow by the same rule. These are the stages of
   Braunstein, Dall'Asta, Semerjian and Zdeborová, "Network dismantling", PNAS 113, 2016.
3. Annealing moves nodes between the pieces and the removal while the limit rises to its full size.

These steps work on a `contraction` of the network with every link up, so what they find holds in
every world. For a budget, `annealing` starts from the best removal against pairs, bisects the limit
with `division`, and then anneals on sampled worlds, where uncertainty counts. `search/local`
polishes a small removal. `parameters` holds the tuning.
"""
