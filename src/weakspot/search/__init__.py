"""Choose what to remove, by heuristic search."""
