"""Choose what to remove.

`auto` is the default method. It tries every removal if that is quick, and otherwise runs the search
that `registry` lists for the measure:

- `pairs` serves the connected pairs of an undirected network.
- `largest` serves the largest component of an undirected network.
- `hops` serves the pairs within a limit on hops or length.
- `delivery` serves supplied demand and carried traffic.
- `shedding` serves the load that is delivered under capacities or DC power flow.
- `local` serves any other measure, more slowly.

`common` holds the parts that these searches share. `drivers` run a search many times, `disks`
places disks on a map, and `baselines` are the simple methods to compare with. The `__init__.py` of
each package outlines it.
"""
