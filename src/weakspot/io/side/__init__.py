"""The tables that accompany a network, and that name its nodes and links.

`opener` turns a file or a Python object into a `Table`, `vocabulary` says which of its columns name
nodes and links, and `resolver` finds those in the network. Each other module reads one kind of
table with these three.
"""
