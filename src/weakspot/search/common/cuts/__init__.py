"""Find the small cuts of a reliable network by maximum flow, with every link taken as up.

A cut pays nothing until its last element goes, so greedy steps and swaps have no slope to follow.

1. `cutter` grows a flow between two nodes, which gives the most balanced cut of every size
   (Hamann and Strasser, "Graph bisection with Pareto optimization", 2018).
2. `recutting` spends the budget cut by cut. It then puts back the border between two pieces and
   spends its cost anew, again and again (ruin and recreate: Schrimpf and others, 2000).
3. `combining` contracts all that the cuts met so far do not touch, and anneals over combinations
   of them on that small graph (after Blum and others, "Construct, merge, solve and adapt", 2016).

Steps 2 and 3 take turns. `pieces` labels what a removal leaves, and `parameters` holds the tuning.

Where links run one way, `one_way` takes the place of steps 2 and 3. It combines its cuts with
`unions`, which also serves the search for shed load.
"""
