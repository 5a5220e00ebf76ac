"""The searches for the removal that sheds the most load, under capacities and under DC power flow.

With every link up, the shed under capacities is the largest shortfall of any area: its demand, less
its generation, less the ratings of the links that still feed it. One start of `capacity`:

1. `areas` grows areas by maximum flow, and keeps the removals that make them fall shortest. It also
   grows areas whose generation could be shut in, which matters where little is in reserve.
2. `combining` anneals over unions of those removals, and scores each by repairing the flow.
3. The start anneals the best union by swaps on sampled worlds, as for supply (`search/delivery`).

With certain links, `programs/shedding.py` then proves the answer, or finds a worse loss.

`dc_flow` starts from the answers for capacities, also with lower ratings, and anneals them by
swaps. Each solves a linear program for a shortlist of heavily loaded or nearly critical elements.
"""
