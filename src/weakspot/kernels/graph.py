"""The graph that the search walks, with its links' states in many worlds packed into bits.

A *vertex* is a node or, when links can be removed, the weightless middle of a link; its number
is that of its element. Each neighbour of a vertex has a *slot*, and the slots of a vertex are
covered by 32-bit *words*. A walk ANDs two words and so meets only the neighbours that count.
"""

from typing import NamedTuple

import numpy as np

from weakspot.arrays import FlagRows, Flags, Floats, IndexRows, Indices
from weakspot.kernels.compile import inline, kernel, signed


class Graph(NamedTuple):
    """Vertex `v` has the slots `starts[v]:starts[v + 1]` and the words `words[v]:words[v + 1]`."""

    starts: Indices
    neighbours: Indices
    links: Indices
    """Per slot: the link that it runs along."""
    twins: Indices
    """Per slot: 32·word + bit of the slot that runs the other way."""
    words: Indices
    word_slots: Indices
    """Per word: the slot of its lowest bit."""
    weights: Floats
    costs: Floats


class Sample(NamedTuple):
    """Some worlds, and the vertices that are removed from all of them."""

    live: IndexRows
    """[word, world]: the slots whose link is up."""
    present: Indices
    """Per word: the slots whose neighbour is not removed."""
    removed: Flags


@kernel
def fill_slots(tails: Indices, heads: Indices, links: Indices, graph: Graph) -> None:
    """Fill the neighbours, links and twins of a graph whose starts and words are set."""
    used = np.zeros(len(graph.weights), np.uint32)
    for i in range(len(tails)):
        u, v = tails[i], heads[i]
        at_u, at_v = graph.starts[u] + used[u], graph.starts[v] + used[v]
        graph.neighbours[at_u], graph.neighbours[at_v] = v, u
        graph.links[at_u] = graph.links[at_v] = links[i]
        graph.twins[at_u] = 32 * graph.words[v] + used[v]
        graph.twins[at_v] = 32 * graph.words[u] + used[u]
        used[u] += 1
        used[v] += 1


@kernel
def pack_worlds(graph: Graph, links_up: FlagRows, live: IndexRows, first: int) -> None:
    """Write some worlds into the columns of `live` from `first` on."""
    for world in range(len(links_up)):
        up = links_up[world]
        for word in range(len(live)):
            bits, slot = 0, graph.word_slots[word]
            for bit in range(signed(graph.word_slots[word + 1] - slot)):
                bits |= signed(up[graph.links[np.uint64(slot + bit)]]) << bit
            live[word, first + world] = bits


@inline
def toggle(graph: Graph, sample: Sample, vertex: np.uint32) -> None:
    """Remove a vertex that is present, or put back one that is removed."""
    sample.removed[vertex] = not sample.removed[vertex]
    for slot in range(graph.starts[vertex], graph.starts[vertex + 1]):
        twin = graph.twins[slot]
        sample.present[twin >> np.uint32(5)] ^= np.uint32(1) << (twin & np.uint32(31))


@kernel
def set_removed(graph: Graph, sample: Sample, removed: Flags) -> None:
    """Make exactly these vertices the removed ones."""
    for vertex in range(len(removed)):
        if removed[vertex] != sample.removed[vertex]:
            toggle(graph, sample, np.uint32(vertex))
