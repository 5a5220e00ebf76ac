"""Networks that are already Python objects, and the way back to NetworkX."""
