"""Means from sampled worlds, with intervals that allow for what a sample has not met."""
