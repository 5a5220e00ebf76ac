"""The worlds of a network with valves, and the graph whose nodes are its segments."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.network import Valves
from weakspot.worlds.model import Model, Worlds


def closed_worlds(model: Model, valves: Valves, worlds: Worlds) -> Worlds:
    """Return worlds of bursts with all else down that lies in the segment of a burst."""
    is_open = _open_segments(valves, worlds)
    nodes = is_open.take(valves.segments[: model.node_count], axis=1)
    links = worlds.links & is_open.take(valves.segments[model.node_count :], axis=1)
    links &= nodes.take(model.tails, axis=1) & nodes.take(model.heads, axis=1)
    return worlds._replace(nodes=nodes, links=links)


def _open_segments(valves: Valves, worlds: Worlds) -> Flags:
    """Flag the segments with no burst. A last column stands for no segment, and is always set."""
    is_open = np.ones((len(worlds.keys), valves.segment_count + 1), np.bool_)
    for up, first in ((worlds.nodes, 0), (worlds.links, worlds.nodes.shape[1])):
        rows, bursts = np.divmod(np.flatnonzero(~up), max(1, up.shape[1]))
        is_open[rows, valves.segments[first + bursts]] = False
    is_open[:, -1] = True
    return is_open


@dataclass(frozen=True, eq=False)
class SegmentGraph:
    """A node for each segment, which is up if all its elements are, and a link for each valve.

    Its first links are those of the network that lie in no segment. The others stand for the
    valves at the ends of pipes, and never fail. Its last node is a spare one with no working link.
    """

    model: Model
    valves: Valves
    owners: Integers
    """For each element of the network, the element of this graph that is lost with it."""
    own_links: Integers
    """The network's links that lie in no segment."""

    @classmethod
    def of(cls, model: Model, valves: Valves) -> SegmentGraph:
        """Return the graph of a model, with directions and zones ignored."""
        count, segments = valves.segment_count + 1, valves.segments
        of_nodes, of_links = np.split(segments, [model.node_count])
        own_links = np.flatnonzero(of_links < 0)
        owners = segments.copy()
        owners[model.node_count + own_links] = count + np.arange(len(own_links))
        ends = np.array([np.tile(of_links, 2), of_nodes[np.append(model.tails, model.heads)]])
        ends = np.unique(ends[:, (ends[0] >= 0) & (ends[0] != ends[1])], axis=1)
        own_ends = of_nodes[model.tails[own_links]], of_nodes[model.heads[own_links]]
        tails, heads = np.hstack([own_ends, ends]).astype(np.uint32)
        chances = np.ones(count + len(tails))
        np.multiply.at(chances, owners, model.probabilities[: model.element_count])
        # A valve with a bypass joins nothing, but a model has no self-loops.
        chances[count:][tails == heads], heads[tails == heads] = 0, count - 1
        groups = np.append(model.node_groups, model.member_groups)
        members = owners[np.append(model.member_nodes, model.node_count + model.member_links)]
        in_segment = members < count
        graph = Model(
            tails=np.ascontiguousarray(tails),
            heads=np.ascontiguousarray(heads),
            weights=np.bincount(of_nodes, model.weights, count).astype(np.float64),
            probabilities=np.append(chances, model.probabilities[model.element_count :]),
            member_groups=groups[~in_segment],
            member_links=(members[~in_segment] - count).astype(np.uint32),
            node_groups=groups[in_segment],
            member_nodes=members[in_segment].astype(np.uint32),
            scenario_count=model.scenario_count,
        )
        return cls(graph, valves, owners, own_links)

    def worlds(self, bursts: Worlds) -> Worlds:
        """Return the worlds of this graph that some worlds of the network stand for."""
        model, nodes = self.model, _open_segments(self.valves, bursts)
        links = nodes.take(model.tails, axis=1) & nodes.take(model.heads, axis=1)
        links &= model.heads != model.node_count - 1
        links[:, : len(self.own_links)] &= bursts.links[:, self.own_links]
        return bursts._replace(nodes=nodes, links=links)
