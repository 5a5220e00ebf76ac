"""The search for the removal that leaves the fewest connected pairs of an undirected network.

The search is a memetic algorithm (Zhou, Hao and Glover, "Memetic search for identifying critical
nodes in sparse graphs", 2019). A `population` keeps the best distinct removals, scored on common
worlds. It runs *generations* of jobs side by side, and each job is a `chain`: it builds or takes a
start, improves it, and scores it. `memetic` chooses one of three strategies for those generations,
in this order:

1. `few_losses` finds cuts by maximum flow (`search/common/cuts`), and anneals them. It is tried
   when the budget buys few elements of a large network whose links are mostly up
   (`has_few_losses`), on a smaller copy from `coarsening` if there is one. It goes on unless its
   first cuts trail greedy by far while there is time to anneal (`cuts_compete`).
2. `wide_cuts` anneals a `partition` of the nodes. It is tried when links are reliable and the best
   removal so far leaves a giant piece, in which swaps are too slow for the time (`keeps_a_giant`).
   It goes on if a partition wins a short trial against swaps (`partitions_lead`).
3. Generations of `annealing` by swaps serve every other case. `breeding` gives each chain a start:
   a fresh one, the best removal, or the union of two. A chain anneals from over the budget down to
   the budget. Where pieces are large, some fresh starts are partitions. Where they are many
   and links are certain, some later chains anneal one `district` at a time.

Before the second and third strategy, `reverse_greedy` and `path_counts` construct first removals,
and `forward_greedy` adds one to the first and third. On an uncertain network every strategy ends
with a polish: the best removals are annealed cold on many worlds, and compared on fresh ones.

`instance` is the problem as the kernels take it, and `parameters` holds the tuning.
"""
