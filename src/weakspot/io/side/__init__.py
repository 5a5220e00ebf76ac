"""The tables that accompany a network, and that name its nodes and links."""
