from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.lookup import Lookup


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a b 0.9\nb a 0.9", {}, [0.9]),
        ("a b 0.9\na b 0.9", {}, [0.9, 0.9]),
        ("a b 0.5\na b 0.9\nb a 0.9", {}, [0.5, 0.9]),
        ("id,u,v,p\nL1,a,b,0.9\nL2,b,a,0.8", {}, [0.9, 0.8]),
        ("id,u,v,p\nL1,a,b,0.9\nL1,b,a,0.9", {}, [0.9]),
        ("a b 0.9\nb a 0.9", {"repeats": "parallel"}, [0.9, 0.9]),
        ("a b 0.9\na b 0.9\nb a 0.9", {"repeats": "duplicates"}, [0.9]),
        ("id,u,v,p\nL1,a,b,0.9\nL2,b,a,0.9", {"repeats": "duplicates"}, [0.9]),
        ("a b 0.5\na b 0.9", {"repeats": "duplicates", "both_ways": "max"}, [0.9]),
        ("a b 0.5\nb a 0.9", {"both_ways": "mean"}, [0.7]),
        ("a b 0.5\nb a 0.9", {"both_ways": "min"}, [0.5]),
        ("a b 0.5\nb a 0.9", {"both_ways": "max"}, [0.9]),
        ("a b 0.5\nb a 0.9", {"both_ways": "product"}, [0.45]),
        ("a b 0.5\nb a 0.9", {"both_ways": "either"}, [0.95]),
        ("a b 0.9\nb a 0.9", {"both_ways": "product"}, [0.9]),
        ("a b 0.5\nb a 0.9", {"probability": 0.1}, [0.1]),
        ("a b 0.5\nb a 0.9", {"directed": True}, [0.5, 0.9]),
    ],
)
def test_what_a_repeated_pair_means(read, text, options, expected):
    assert read(text, **options).probabilities.tolist() == pytest.approx(expected)


def roads(pairs, one_way=0):
    ends = [(n, n + 1) for n in range(pairs + one_way)] + [(n + 1, n) for n in range(pairs)]
    return "id,from,to\n" + "\n".join(f"R{row},n{u},n{v}" for row, (u, v) in enumerate(ends))


@pytest.mark.parametrize(
    ("pairs", "one_way", "count"), [(1, 0, 2), (2, 0, 2), (2, 1, 5), (12, 3, 15), (12, 30, 54)]
)
def test_an_id_for_each_direction_of_a_mirrored_file(read, pairs, one_way, count):
    network = read(roads(pairs, one_way), probability=0.7)
    assert network.link_count == count
    assert len(Lookup(network).links_with_id(f"R{pairs + one_way}")) == 1
    apart = read(roads(pairs, one_way), probability=0.7, repeats="parallel")
    assert apart.link_count == 2 * pairs + one_way


def test_ids_keep_apart_only_what_is_declared_undirected(read):
    text = (
        "id,source,target,type\nA,a,b,Directed\nB,b,a,Directed\nC,b,c,Undirected\nD,c,b,Undirected"
    )
    assert read(text, probability=1).link_ids == ("A", "C", "D")


def test_unequal_directions_are_refused_with_a_count_and_an_example(refusal):
    message = refusal("a b 0.5\nb a 0.9\nc d 0.1\nd c 0.2\ne f 1\nf e 1")
    assert "0.5 for 'a' to 'b' (line 1), but 0.9 for 'b' to 'a' (line 2)" in message
    assert "2 pairs" in message
    assert "--both-ways" in message


def test_parallel_links_and_self_loops_are_noted(read):
    network = read("u v p\na b 0.9\na b 0.9\nc c 0.9")
    assert network.nodes == ("a", "b", "c")
    assert "1 self-loop" in network.origin.remarks[0]
    assert "--repeats duplicates" in network.origin.remarks[1]


def test_what_is_declared_undirected_stays_one_link(read, links):
    text = "Source,Target,Type,p\na,b,Directed,0.5\nb,c,Undirected,0.9"
    for network in (read(text), read(text, directed=True)):
        assert links(network) == [("a", "b", 0.5), ("b", "c", 0.9)]
        assert network.two_way.tolist() == [False, True]


RECORDS = st.lists(
    st.tuples(st.integers(0, 3), st.integers(0, 3), st.sampled_from([0.25, 0.5])), min_size=1
)


@given(RECORDS)
def test_a_pair_has_as_many_links_as_its_busier_direction(links, records):
    arcs = Counter((u, v) for u, v, _ in records if u != v)
    expected = {frozenset((u, v)): max(arcs[u, v], arcs[v, u]) for u, v in arcs}
    network = weakspot.read(records, both_ways="mean")
    assert Counter(frozenset(link[:2]) for link in links(network)) == expected
    once = weakspot.read(records, both_ways="mean", repeats="duplicates")
    assert Counter(frozenset(link[:2]) for link in links(once)) == dict.fromkeys(expected, 1)


@given(RECORDS, st.randoms(use_true_random=False))
def test_listing_every_link_from_both_ends_changes_nothing(links, records, random):
    upward = [(u, v, p) for u, v, p in records if u < v] + [(8, 9, 0.5)]
    doubled = upward + [(v, u, p) for u, v, p in upward]
    random.shuffle(doubled)
    found = [(min(u, v), max(u, v), p) for u, v, p in links(weakspot.read(doubled))]
    assert sorted(found) == sorted(upward)


def test_a_list_that_is_given_twice_does_not_double_every_link(tmp_path):
    rows, path = "".join(f"{v} {v + 1}\n" for v in range(1, 31)), tmp_path / "links.txt"
    path.write_text(rows * 2)
    with pytest.raises(weakspot.InputError, match="Every pair is listed more than once"):
        weakspot.read(path, probability=1)
    assert weakspot.read(path, probability=1, repeats="parallel").link_count == 60
    for kind, links in (("unweighted", 30), ("positive", 60)):
        path.write_text(f"% sym {kind}\n{rows * 2}")
        repeats = "parallel" if kind == "positive" else None
        assert weakspot.read(path, probability=1, repeats=repeats).link_count == links
