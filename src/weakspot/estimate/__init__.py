"""Measure a network to a stated accuracy."""
