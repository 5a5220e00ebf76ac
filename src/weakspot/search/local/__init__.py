"""Local search for any measure: it needs nothing but the value of a removal on common worlds.

The search starts from the removal that is best against pairs and from a greedy one. It then tries
swaps and larger moves of ruin and recreate (Schrimpf and others, 2000) on ever more worlds.

`moves` changes removals, `search` divides the time, and `parameters` holds the tuning. Removals are
compared by `search/common/scores.py`.
"""
