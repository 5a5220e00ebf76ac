"""A lower bound on what any removal leaves, from trees of routes. It needs no solver.

Take a tree from a source in one world. Whatever is removed, the source still reaches the tree's
weight less the loads of the removed elements, where a load is the weight of the tree below an
element. So over many sources and worlds, no removal leaves less than the mean weight less the
largest mean loads that the budget can buy. This is the dual of the paper's relaxation over worlds.

The bound is tight if the trees spread their load. Multiplicative weights see to that (Arora, Hazan
and Kale, Theory of Computing 8, 2012): each tree follows short paths, and lengthens what it loads.

1. `sample` lays out the sources and worlds, in passes that each stand for the whole network.
2. `certificate` grows the trees on all workers, and turns their loads into a bound.
3. `branching` splits the removals by whether they touch a region, and bounds each part apart.
4. `bound` shares out the time, and allows for the sample's error.
"""
