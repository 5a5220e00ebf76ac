"""The worlds of a network with valves, and the graph whose nodes are its segments."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakspot.arrays import Flags, Integers
from weakspot.kernels.components import label_components
from weakspot.network import Valves
from weakspot.worlds.model import Model, Worlds, matches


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

    One-way links can split a segment into *parts*, whose nodes do not all reach each other. Each
    further part has a node after those of the segments, and a risk group takes the parts down
    together. The last node is a spare one with no working link.

    The first links are those of the network that lie in no segment. The others stand for the valves
    at the ends of pipes and for the links between parts, and never fail.
    """

    model: Model
    valves: Valves
    owners: Integers
    """For each element of the network, the element of this graph that is lost with it: the first
    part of its segment, or else its link."""
    places: Integers
    """For each node of the network, its part."""
    segments: Integers
    """For each element of this graph, the first part of its segment, or else the element itself."""
    own_links: Integers
    """The network's links that lie in no segment."""

    @classmethod
    def of(cls, model: Model, valves: Valves) -> SegmentGraph:
        """Return the graph of a model. It has no zones."""
        parts, of_parts = _parts(model, valves)
        count, (of_nodes, of_links) = len(of_parts) + 1, np.split(parts, [model.node_count])
        own_links, owners = np.flatnonzero(of_links < 0), valves.segments.copy()
        owners[model.node_count + own_links] = count + np.arange(len(own_links))
        at_tails, at_heads, both_ways = (
            of_nodes[model.tails],
            of_nodes[model.heads],
            model.both_ways,
        )
        ends = np.hstack([[of_links, at_tails, both_ways], [of_links, at_heads, both_ways]])
        entering = np.flatnonzero(~both_ways)
        ends[:2, entering] = ends[1::-1, entering]
        ends = np.unique(ends[:, (ends[:2].min(axis=0) >= 0) & (ends[0] != ends[1])], axis=1)
        ends = np.hstack([np.array([at_tails, at_heads, both_ways])[:, own_links], ends])
        tails, heads, two_way = ends[0].astype(np.uint32), ends[1].astype(np.uint32), ends[2] > 0
        segments = np.append(of_parts, np.arange(count - 1, count + len(tails)))
        chances = np.ones(count + len(tails))
        np.multiply.at(chances, owners, model.probabilities[: model.element_count])
        # A valve with a bypass joins nothing, but a model has no self-loops.
        loops = tails == heads
        chances[count:][loops], heads[loops], two_way[loops] = 0, count - 1, True
        split = np.unique(of_parts[valves.segment_count :])
        shared, chances[split] = chances[split], 1
        groups = np.append(model.node_groups, model.member_groups) + len(split)
        members = owners[np.append(model.member_nodes, model.node_count + model.member_links)]
        rows, members = matches(np.append(split, members), segments)
        groups = np.append(np.arange(len(split)), groups)[rows].astype(np.uint32)
        in_segment = members < count
        graph = Model(
            tails=tails,
            heads=heads,
            weights=np.bincount(of_nodes, model.weights, count).astype(np.float64),
            probabilities=np.hstack([chances, shared, model.probabilities[model.element_count :]]),
            member_groups=groups[~in_segment],
            member_links=(members[~in_segment] - count).astype(np.uint32),
            node_groups=groups[in_segment],
            member_nodes=members[in_segment].astype(np.uint32),
            scenario_count=model.scenario_count,
            directed=not two_way.all(),
            two_way=two_way,
        )
        return cls(graph, valves, owners, of_nodes, segments, own_links)

    @cached_property
    def part_counts(self) -> Integers:
        """For each element of this graph, the number of parts that are lost with it."""
        return np.bincount(self.segments)[self.segments]

    def worlds(self, bursts: Worlds) -> Worlds:
        """Return the worlds of this graph that some worlds of the network stand for."""
        model, is_open = self.model, _open_segments(self.valves, bursts)
        nodes = is_open.take(self.segments[: model.node_count], axis=1, mode="clip")
        links = nodes.take(model.tails, axis=1) & nodes.take(model.heads, axis=1)
        links &= model.heads != model.node_count - 1
        links[:, : len(self.own_links)] &= bursts.links[:, self.own_links]
        return bursts._replace(nodes=nodes, links=links)


def _parts(model: Model, valves: Valves) -> tuple[Integers, Integers]:
    """Return the part of each element, or -1 if it is in no segment, and each part's segment."""
    segments, count = valves.segments, valves.segment_count
    if model.both_ways.all():
        return segments, np.arange(count)
    links = np.arange(model.node_count, model.element_count, dtype=np.uint32)
    at_head, at_tail = (segments[links] == segments[end] for end in (model.heads, model.tails))
    joined = np.append(at_head, at_tail & (model.both_ways | ~at_head))
    labels = np.empty(model.element_count, np.uint32)
    label_components(np.tile(links, 2), np.append(model.heads, model.tails), joined, labels)
    roots = np.unique(labels[segments >= 0])
    found, firsts = np.unique(segments[roots], return_index=True)
    further, numbers = np.delete(roots, firsts), np.full(model.element_count, -1)
    numbers[roots[firsts]], numbers[further] = found, count + np.arange(len(further))
    return numbers[labels], np.append(np.arange(count), segments[further])
