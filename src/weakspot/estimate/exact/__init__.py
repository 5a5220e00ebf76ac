"""Exact means: by a formula, over all worlds, or by a sweep over a narrow network."""
