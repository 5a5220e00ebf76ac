"""Means from sampled worlds, with an error that is proven for any finite sample."""
