"""The values that the keywords of the public functions take, as types that an editor can offer."""

from typing import Literal

Elements = Literal["nodes", "links", "both"]
MeasureName = Literal[
    "epc", "supply", "capacity", "dc-flow", "traffic", "largest-component", "max-flow"
]
MethodName = Literal["auto", "rega", "saa", "exact", "greedy", "betweenness", "pagerank", "degree"]
EstimatorName = Literal["auto", "csp", "exact"]
BoundName = Literal["routing", "sampled", "paper"]
ChangeKind = Literal["protect", "upgrade", "build"]
