"""Removals by a score per element: the yardsticks that the searches must beat.

`degree`, `pagerank` and `betweenness` score each element once, from the network alone. `greedy`
scores what each element's loss takes from the measure, and does so anew as the removal grows.
"""
