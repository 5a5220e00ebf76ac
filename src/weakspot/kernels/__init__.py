"""Compiled loops over plain arrays. They check no bounds and know nothing of names or options."""
