import pytest

import weakspot

WATER = """[JUNCTIONS]
A 0 5
B 0 7
C 0 -2
D 0
[RESERVOIRS]
R 100
[TANKS]
T 10
[PIPES]
11 A B 1000 300 100 0 CV
12 B C 1000 300 100 Closed
13 C D 1000 300 100
20 D T 500 150 100
[PUMPS]
U1 R A POWER 10
U2 R A HEAD 1 SPEED 0
[VALVES]
V1 B D 300 PRV 50
V2 B D 300 TCV 5
[DEMANDS]
B 1.5 ; homes
B 2.5 ; shops
[TAGS]
LINK 20 trunk
[COORDINATES]
D 0 0
T 4 0
[VERT]
20 1 1
20 2 1
"""


def ids(network):
    return list(network.link_ids)


def closed(read, text):
    kept = read(text, probability=1, drop_closed=True)
    return [
        link for link in ids(read(text, probability=1, keep_closed=True)) if link not in ids(kept)
    ]


def served(network):
    """Return the supplies, and the demand of each node that has one."""
    supplies = [node for node, mark in zip(network.nodes, network.supplies, strict=True) if mark]
    demands = zip(network.nodes, network.demands.tolist(), strict=True)
    return supplies, {node: round(demand, 9) for node, demand in demands if demand}


def test_epanet_gives_supplies_demands_ids_and_routes(read):
    network = read(WATER, probability=1, keep_closed=True)
    assert served(network) == (["C", "R", "T"], {"A": 5, "B": 4})
    assert network.demand_unit == "GPM"
    assert ids(network) == ["11", "12", "13", "20", "U1", "U2", "V1", "V2"]
    assert network.link_lengths[3] == pytest.approx(0.1524)
    assert network.routes[3].tolist() == [[0, 0], [1, 1], [2, 1], [4, 0]]
    assert [network.link_columns[name][3] for name in ("type", "diameter", "tag")] == [
        "pipe",
        "150",
        "trunk",
    ]


def test_si_units_are_metres(read):
    network = read(WATER + "[OPTIONS]\nUnits SI\n", probability=1)
    assert (network.link_lengths[0], network.demand_unit) == (1, "LPS")


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ("", ["12", "U2"]),
        ("12 Open\nU2 1.2", []),
        ("11 19 Closed", ["12", "13", "U2"]),
        ("U1 0\n12 0.5", ["12", "U1", "U2"]),
        ("V1 V9 closed", ["12", "U2", "V1", "V2"]),
    ],
)
def test_what_closes_a_link(read, status, expected):
    assert closed(read, f"{WATER}[STATUS]\n{status}\n") == expected


@pytest.mark.parametrize(("status", "valves"), [("", ["V1"]), ("V1 Open", [])])
def test_check_valves_pumps_and_pressure_valves_run_one_way(read, status, valves):
    network = read(f"{WATER}[STATUS]\n{status}\n", probability=1, keep_closed=True)
    arcs = [link for link, one_way in zip(ids(network), network.one_way, strict=True) if one_way]
    assert arcs == ["11", "U1", "U2", *valves]


def test_an_id_may_hold_a_no_break_space(read):
    network = read("[PIPES]\nP\xa01 N\xa0(1) N\xa0(2) 5 1 1\n".encode("cp1252"), probability=1)
    assert (network.nodes, ids(network)) == (("N\xa0(1)", "N\xa0(2)"), ["P\xa01"])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("[DEMANDS]\nZ 1", "Line 33: there is no junction 'Z'"),
        ("[DEMANDS]\nA lots", "Line 33: the demand 'lots'"),
        ("[OPTIONS]\nUnits PINTS", "'PINTS'"),
        (
            "[STATUS]\nu1 Closed",
            "Line 33: there is no link 'u1'. Did you mean 'U1'?",
        ),
        ("[STATUS]\nU1 Shut", "Line 33: 'Shut' is no status"),
        ("[CONTROLS]\nLINK U9 OPEN AT TIME 1", "Line 33: there is no link 'U9'"),
        ("[RULES]\nRULE 1\nTHEN PUMP U2 STATUS IS SHUT", "Line 34: 'SHUT' is no status"),
        ("[PIPES]\n30 A D 1 1 1 0 Closd", "Line 33: 'Closd' is no status"),
        ("[DEMANDS]\nD 1 gone", "pattern 'gone'"),
    ],
)
def test_a_bad_water_model(refusal, more, message):
    assert message in refusal(WATER + more, probability=1)


@pytest.mark.parametrize(
    ("name", "supplies", "demand"), [("ky4", 4, 1040.59), ("Net6", 33, 51924.64)]
)
def test_real_water_networks(data, name, supplies, demand):
    found = weakspot.info(data / "infrastructure" / f"{name}.inp", base_demands=True)
    assert (found.supplies, found.demand) == (supplies, pytest.approx(demand, abs=0.005))


def notes(network):
    return " ".join(network.notes)


@pytest.mark.parametrize(
    ("more", "demands"),
    [
        ("[PATTERNS]\n1 1 2\n1 6", {"A": 15, "B": 12}),
        ("[PATTERNS]\n1 9\nday 1 3\n[OPTIONS]\nPATT day", {"A": 10, "B": 8}),
        ("[PATTERNS]\nmill 0 20\n[DEMANDS]\nA 2 mill\nA 1", {"A": 21, "B": 4}),
        ("[OPTIONS]\nDemand Multiplier 1.5\nDemand Model PDA", {"A": 7.5, "B": 6}),
        ("[DEMANDS]\nMULTIPLY 2", {"A": 10, "B": 8}),
    ],
)
def test_a_demand_is_its_mean(read, more, demands):
    network = read(WATER + more, probability=1)
    assert served(network)[1] == demands
    assert "--base-demands" in " ".join(network.origin.remarks)
    assert served(read(WATER + more, probability=1, base_demands=True))[1]["B"] == 4


def test_what_a_water_model_holds_beyond_that_is_named(read, refusal):
    more = (
        "[OPTIONS]\nunit cmh\n[CURVES]\n1 5 5\n[EMITTERS]\nA 0.5\n"
        "[RULES]\nRULE 1\nIF TANK T LEVEL > 3\nAND LINK 11 STATUS IS OPEN\nTHEN PUMP U1 STATUS IS "
        "CLOSED"
    )
    network = read(WATER + more, probability=1)
    assert (network.demand_unit, network.link_lengths[0]) == ("CMH", 1)
    assert {"CURVES", "EMITTERS", "diameter"} <= set(network.origin.unused)
    assert "[EMITTERS]" in notes(network)
    assert "only an EPANET file" in refusal("a,b,1", base_demands=True)
