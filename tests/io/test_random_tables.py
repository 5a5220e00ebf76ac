"""Random networks, written as tables among shuffled columns of other things."""

import io
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import weakspot
from benchmarks import random_tables, tables

SEPARATORS = [",", ";", "\t", "|", " "]
SYLLABLES = ["al", "ber", "cor", "dun", "el", "fen", "gor", "hal", "ing", "kir", "lo", "mar"]
END_NAMES = [
    ("source", "target"),
    ("From_Bus", "To_Bus"),
    ("inlet", "outlet"),
    ("Origen", "Destino"),
    ("upper_pond", "lower_pond"),
    ("here", "there"),
    ("Alku", "Loppu"),
]


def random_pairs(random):
    size, seed = int(random.choice([8, 15, 40, 120])), int(random.integers(1 << 30))
    graph = [
        lambda: nx.gnm_random_graph(size, 2 * size, seed=seed),
        lambda: nx.barabasi_albert_graph(size, 2, seed=seed),
        lambda: nx.random_labeled_tree(size, seed=seed),
        lambda: nx.connected_watts_strogatz_graph(size, 4, 0.1, seed=seed),
        lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, size // 3 + 1)),
    ][random.integers(5)]()
    words = ["".join(random.choice(SYLLABLES, 3)).title() + chr(97 + n % 26) for n in graph]
    spell = [
        str,
        lambda node: str(node + 1),
        lambda node: str(1000 + 7 * node),
        lambda node: f"J-{node}",
        lambda node: words[node],
    ][random.integers(5)]
    pairs = [(spell(u), spell(v)) for u, v in graph.edges]
    return [pairs[at] for at in random.permutation(len(pairs))] if random.integers(2) else pairs


def other_columns(random, rows):
    """Return each kind of column under a usual and an unknown name."""
    return [
        (("id", "tunnus"), np.arange(rows) + random.integers(2)),
        (("name", "nimi"), [f"L{row}" for row in random.permutation(rows)]),
        (("type", "laji"), random.choice(["cable", "overhead", "duct"], rows)),
        (("lanes", "kaistat"), random.integers(1, 4, rows)),
        (("length", "pituus"), random.uniform(0.1, 90, rows).round(2)),
        (("capacity", "teho"), random.integers(10, 2000, rows)),
        (("time", "aika"), 1_700_000_000 + np.sort(random.integers(0, 20 * rows, rows))),
        (("built", "vuosi"), [f"{year}-05-01" for year in random.integers(1990, 2020, rows)]),
    ]


def random_table(seed):
    """Return the text of a table, and the pairs that it links."""
    random = np.random.default_rng(seed)
    pairs = random_pairs(random)
    others = other_columns(random, len(pairs))
    chosen = random.permutation(len(others))[: random.integers(5)]
    columns = [(others[at][0][random.integers(2)], others[at][1]) for at in chosen]
    columns += zip(
        END_NAMES[random.integers(len(END_NAMES))], zip(*pairs, strict=True), strict=True
    )
    columns = [columns[at] for at in random.permutation(len(columns))]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    header = [[name for name, _ in columns]] * int(random.integers(2))
    separator = SEPARATORS[seed % len(SEPARATORS)]
    return "".join(separator.join(map(str, row)) + "\n" for row in header + rows), pairs


def outcome(text, pairs):
    try:
        network = weakspot.read(io.StringIO(text), probability=0.9)
    except weakspot.InputError:
        return "refused"
    ends = zip(network.tails, network.heads, strict=True)
    found = {frozenset((network.nodes[u], network.nodes[v])) for u, v in ends}
    return "right" if found == set(map(frozenset, pairs)) else "wrong"


@pytest.mark.parametrize(
    "text",
    [
        "2 1 5\n3 1 3\n4 2 7\n5 2 1",
        "1 0 4\n2 0 9\n3 1 2\n4 1 7\n5 3 3",
        "1 2 10\n2 3 20\n3 4 5\n4 1 8",
        "0 1 1\n1 2 1\n2 3 1",
        "1 2 3\n2 3 4\n3 4 5",
        "0 1 3\n0 2 1\n0 3 2\n0 4 6",
        "1 9 2\n2 9 4\n3 9 1\n4 9 1",
    ],
)
def test_whole_weights_leave_the_first_two_columns_the_ends(text):
    pairs = [line.split()[:2] for line in text.split("\n")]
    assert outcome(text, pairs) == "right"


def test_a_doubt_about_three_bare_columns_is_told_with_the_other_reading():
    network = weakspot.read(io.StringIO("1 0 2\n2 1 3\n3 1 5\n4 3 4"), probability=1)
    assert "also fit --source 2 --target 3" in network.notes[0]


def test_flawed_networks_among_columns_of_small_numbers_are_seldom_misread():
    drawn = [t for t in map(random_tables.random_table, range(250)) if len(t.columns[0]) < 500]
    outcomes = Counter((table.layout == "u v w", tables.outcome(table)) for table in drawn)
    assert outcomes[True, "silent"] == outcomes[True, "noted"] == 0
    assert outcomes[True, "refused"] <= 0.02 * outcomes[True, "right"]
    assert outcomes[False, "silent"] <= 0.01 * len(drawn)
    # A first column of ids can pass for the children in a tree, which is then read with a note.
    assert outcomes[False, "noted"] <= 0.04 * len(drawn)
    assert outcomes[False, "refused"] <= 0.08 * len(drawn)


def test_each_table_is_read_right_or_refused_and_nearly_all_are_read():
    outcomes = {seed: outcome(*random_table(seed)) for seed in range(140)}
    assert [seed for seed, found in outcomes.items() if found == "wrong"] == []
    assert Counter(outcomes.values())["right"] >= 0.95 * len(outcomes)
