"""Choose what to remove, and bound what any removal can do, by linear and integer programs."""
