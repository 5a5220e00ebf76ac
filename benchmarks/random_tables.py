"""Random networks as tables with no header, among columns that could pass for their ends."""

import math
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
import numpy as np

Random = np.random.Generator
Links = list[tuple[int, int]]

LAYOUTS = {"u v w": 0.35, "u v and more": 0.15, "id or time first": 0.25, "any order": 0.25}
"""How often each is drawn."""
_SIZES = {4: 6, 6: 8, 10: 12, 16: 14, 30: 18, 60: 16, 150: 12, 600: 4, 2500: 1, 8000: 0.5}
_SYLLABLES = ["al", "ber", "cor", "dun", "el", "fen", "gor", "hal", "ing", "kir", "lo", "mar"]


class RandomTable(NamedTuple):
    """Columns of text, and which two of them are the ends."""

    layout: str
    columns: list[list[str]]
    ends: tuple[int, int]


def random_table(seed: int) -> RandomTable:
    """Return the table of a seed."""
    random = np.random.default_rng(seed)
    layout, size = _draw(random, LAYOUTS), _draw(random, _SIZES)
    links = np.transpose(_with_flaws(random, _links(random, int(size * random.uniform(1, 1.4)))))
    ends, rows = _named(random, links), links.shape[1]
    count = {"u v w": 1, "u v and more": 2 + random.integers(3)}.get(layout, random.integers(4))
    count += layout == "any order" and count == 0
    columns = [*ends, *(_attribute(random, rows) for _ in range(count))]
    if count > 1 and random.random() < 0.3:
        columns[2:4] = _twin_attributes(random, links)
    order = list(range(len(columns)))
    if layout == "id or time first":
        columns.append(_row_labels(random, rows))
        order.insert(0, len(order))
    elif layout == "any order":
        if random.random() < 0.5:
            columns[-1] = _row_labels(random, rows)
        order = random.permutation(order).tolist()
    first, second = sorted((order.index(0), order.index(1)))
    return RandomTable(layout, [list(map(str, columns[at])) for at in order], (first, second))


def _draw(random: Random, weights: dict) -> object:
    shares = np.array(list(weights.values()), float)
    return list(weights)[random.choice(len(shares), p=shares / shares.sum())]


def _links(random: Random, size: int) -> Links:
    """Return a network as programs and people list one."""
    seed = int(random.integers(1 << 30))
    degree = min(int(random.choice([2, 2, 3, 6])), size // 2)

    def earlier(node: int, straight: float) -> int:
        return node - 1 if random.random() < straight else int(random.integers(node))

    def tree(straight: float) -> Links:
        return [(earlier(node, straight), node) for node in range(1, size)]

    def drawn(count: int, nodes: int, offset: int = 0, targets: int = 0) -> Links:
        skewed = random.random((2, count)) ** random.uniform(1, 3)
        tails, heads = (skewed * [[nodes], [targets or nodes]]).astype(int)
        return [(u, v + offset) for u, v in zip(tails, heads, strict=True) if u != v + offset]

    def grid() -> Links:
        side = max(2, math.isqrt(size))
        return list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, size // side)).edges)

    kinds: dict[Callable[[], Links], float] = {
        lambda: list(nx.gnm_random_graph(size, degree * size, seed).edges): 3,
        lambda: list(nx.barabasi_albert_graph(size, degree, seed).edges): 2,
        lambda: list(nx.watts_strogatz_graph(size, 4, 0.1, seed).edges): 1.5,
        grid: 1.5,
        lambda: sorted({*tree(0.8), *((u, u + 3) for u in range(0, size - 3, 7))}): 2,
        lambda: tree(random.choice([0, 0.85])): 1.5,
        lambda: list(nx.random_labeled_tree(size, seed=seed).edges): 1,
        lambda: [(child, parent) for parent, child in tree(random.choice([0, 0.85]))]: 1,
        lambda: [(node, (node + 1) % size) for node in range(size - random.integers(2))]: 1,
        lambda: [(0, leaf)[:: 1 if seed % 2 else -1] for leaf in range(1, size)]: 0.4,
        lambda: sorted(set(drawn(2 * size, size // 2 + 1, size))): 1,  # Two-mode.
        lambda: sorted(set(drawn(2 * size, size // 8 + 2, 0, 2 * size))): 1,  # A few hubs.
        lambda: [tuple(sorted(contact)) for contact in drawn(4 * size, size // 2 + 2)]: 0.5,
        lambda: drawn(4 * size, math.isqrt(size) + 3): 0.5,  # Messages, mostly repeats.
        lambda: list(dict.fromkeys(drawn(size + 2, 4 * size))): 0.7,  # An excerpt.
    }
    return _draw(random, kinds)() or [(0, 1)]


def _with_flaws(random: Random, links: Links) -> Links:
    """At times add repeats, loops, gaps or both directions, and upset the order."""
    chances = random.random(8) * (2.5 if len(links) < 16 else 1)
    if chances[6] < 0.1:
        links = sorted(links + [link[::-1] for link in links if random.random() < 0.4])
    if chances[7] < 0.04:
        links = sorted(links + [(u, u) for u in sorted({u for u, _ in links})[::2]])
    if chances[0] < 0.15:
        links.insert(at := random.integers(len(links)), links[at])
    if chances[1] < 0.06:
        links.insert(at := random.integers(len(links)), (links[at][0],) * 2)
    if chances[2] < 0.15:
        links = [link for link in links if random.random() < 0.85] or links
    if chances[3] < 0.1:
        links = sorted(links + [link[::-1] for link in links])
    if chances[4] < 0.15:
        links = [link[:: random.choice([1, -1])] for link in links]
    if chances[5] < 0.1:
        numbers = random.permutation(np.max(links) + 1)
        links = [(numbers[u], numbers[v]) for u, v in links]
    return [links[at] for at in random.permutation(len(links))] if random.random() < 0.3 else links


def _named(random: Random, links: np.ndarray) -> list[np.ndarray]:
    count = links.max() + 1
    spellings: dict[Callable[[], object], float] = {
        lambda: np.arange(count): 3,
        lambda: np.arange(count) + 1: 4,
        lambda: np.arange(count) * random.choice([1, 10]) + random.choice([100, 1001]): 0.7,
        lambda: np.cumsum(random.geometric(random.choice([0.7, 0.1, 0.001]), count)): 1.3,
        lambda: [f"J{node}" for node in range(count)]: 1,
        lambda: [_word(random) + str(node % 7) for node in range(count)]: 1,
    }
    return list(np.array(_draw(random, spellings)())[links])


def _word(random: Random) -> str:
    return "".join(_SYLLABLES[at] for at in random.integers(len(_SYLLABLES), size=4)).title()


def _attribute(random: Random, rows: int) -> object:
    kinds: dict[Callable[[], object], float] = {
        lambda: np.ones(rows, int): 1,
        lambda: random.integers(random.integers(2), random.integers(3, 6), rows): 1.5,
        lambda: random.integers(1, random.choice([10, 11, 21]), rows): 2,
        lambda: random.integers(1, random.choice([51, 100, 101]), rows): 2,
        lambda: random.integers(1, int(10 ** random.uniform(2.3, 4.5)), rows): 2,
        lambda: random.geometric(random.choice([0.5, 0.2, 0.02]), rows): 1.5,
        lambda: random.integers(-10, 11, rows): 0.3,
        lambda: random.choice([[110, 220, 380], [10, 100, 1000]][rows % 2], rows): 0.7,
        lambda: random.integers(1960, 2025, rows): 0.4,
        lambda: 1_700_000_000 + np.sort(random.integers(0, 20 * rows, rows)): 0.7,
        lambda: np.sort(random.integers(0, 3 * rows, rows)): 0.4,
        lambda: random.uniform(0, random.choice([1, 90]), rows).round(2): 2,
        lambda: random.choice(["cable", "overhead", "duct"], rows): 1,
        lambda: [_word(random) for _ in range(rows)]: 0.3,
    }
    return _draw(random, kinds)()


def _twin_attributes(random: Random, links: np.ndarray) -> list[np.ndarray]:
    """Return two columns that share their values, as ends do."""
    count, rows = links.max() + 1, links.shape[1]
    few = 2 + random.integers(max(1, min(count // 5, 8)))
    kinds: dict[Callable[[], object], float] = {
        lambda: (np.arange(count) * few // count)[links] + 1: 1,  # The zone of each end.
        lambda: np.char.add("Z", random.integers(few, size=count).astype(str))[links]: 1,
        lambda: np.char.add("eth", random.integers(few, size=(2, rows)).astype(str)): 0.5,
        lambda: random.integers(1, 60, rows) + [[0], [1]] * (random.random(rows) < 0.2): 1,
        lambda: random.integers(1, random.choice([10, 100, 1000]), (2, rows)): 1,
    }
    return list(_draw(random, kinds)())


def _row_labels(random: Random, rows: int) -> object:
    kinds: dict[Callable[[], object], float] = {
        lambda: np.arange(rows) + random.integers(2): 6,
        lambda: np.arange(rows) + random.choice([100, 101, 1000, 5001]): 0.7,
        lambda: random.permutation(rows) + 1: 0.7,
        lambda: np.cumsum(random.geometric(0.7, rows)): 0.5,
        lambda: [f"L{row + 1}" for row in range(rows)]: 1.5,
        lambda: 20 * np.sort(random.integers(1, rows + 1, rows)): 0.6,
        lambda: np.sort(random.integers(1, rows // 3 + 3, rows)): 0.4,
        lambda: 1_700_000_000 + np.sort(random.integers(0, 20 * rows, rows)): 0.8,
    }
    return _draw(random, kinds)()
