"""Exact means: by a formula, over all worlds, or by a sweep over a narrow network.

`mean` chooses the cheapest of the three that applies, and `frontier` holds the sweep.
"""
