import json

import pandas as pd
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


CASE = """function mpc = grid
mpc.bus = [1 3 0; 2 1 40; 3 1 -5; 4 4 9; 5 2 10; 6 2 0];
mpc.gen = [
1 0 0 0 0 1 100 1 200;
4 0 0 0 0 1 100 1 50;
5 0 0 0 0 1 100 0 50;
6 0 0 0 0 1 100 1 0; % a condenser, Bob's
];
mpc.branch = [
1 2 0 0 0 0 0 0 0 0 1;
2 3 0 0 0 0 0 0 0 0 0;
3 4 0 0 0 0 0 0 0 0 1;
];
mpc.switch = [2 5 0 0 1 9 1; 5 6 0 0 0 9 1];
mpc.bus_name = {'Plant #1'; '50% }'; 'O''Hare'; 'd'; 'e'; 'f'};
"""


def test_matpower(read):
    network = read(CASE, probability=1)
    assert served(network) == (["1", "3"], {"2": 40, "5": 10})  # Bus 3 has a negative load.
    assert network.labels[:3] == ("Plant #1", "50% }", "O'Hare")
    assert closed(read, CASE) == ["2", "3", "switch 2"]


@pytest.mark.parametrize("code", ["mpc.branch(2, 11) = 1;", "mpc.gen(k, :) = [];"])
def test_code_that_changes_a_case_is_refused(refusal, code):
    assert "Code on line 16" in refusal(CASE + code, probability=1)


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ("mpc.branch(:, [BR_R BR_X]) = z / 2;", "MW"),
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;", "kW"),
    ],
)
def test_code_that_only_changes_units_is_read(read, code, unit):
    network = read(CASE + code, probability=1)
    assert (network.notes, network.demand_unit) == ((), unit)


def raw(version, *, comments=True, separator=","):
    """Write one grid as each version of PSS/E lays it out."""

    def ratings(status):
        return f"'L',{'9,' * 12}0,0,0,0,{status}" if version >= 34 else f"9,9,9,0,0,0,0,{status}"

    def machine(bus, status):
        return f"{bus},'1',0,0,9,-9,1,0,{'0,' * (version >= 35)}100,0,1,0,0,1,{status},100,80"

    sections = {
        "SYSTEM-WIDE": ["GENERAL, THRSHZ=0.0001"] if version >= 34 else None,
        "BUS": [f"{bus},'B / {bus}',110.0,{4 if bus == 6 else 1}" for bus in range(1, 7)],
        "LOAD": ["2,'1',1,1,1,10,0,2,0,3,0", "2,'2',0,1,1,99", "5,'1',1,1,1,7", "6,'1',1,1,1,8"],
        "FIXED SHUNT": ["1,'1',1,0,5"] if version >= 31 else None,
        "VOLTAGE DROOP CONTROL": [] if version >= 36 else None,
        "GENERATOR": [machine(1, 1), machine(3, 0)],
        "SWITCHING DEVICE RATING SET": [] if version >= 36 else None,
        "BRANCH": [f"1,-2,'A',0,1,0,{ratings(1)}", f"2,1,'B',0,1,0,{ratings(0)}", "5,6,'1',0,1"],
        "SYSTEM SWITCHING DEVICE": [f"1,3,'1',0,{'9,' * 12}0"] if version >= 34 else None,
        "TRANSFORMER": [
            *("2,3,0,'1',1,1,1,0,0,2,'T',1", "0,0.1,100", "1,0,0,50", "1,0"),
            *("3,4,5,'1',1,1,1,0,0,2,'U',2", "0,0.1,100,0,0.1,100", "1,0", "1,0", "1,0"),
        ],
        "AREA": ["1,1,0,10,'ALL'"],
        "TWO-TERMINAL DC": ["'POLE',1,0.1", "1,2,90", "4,2,90"],
    }
    lines = [f"0,100.0,{version} / made up", "0", ""]
    for name, records in sections.items():
        if records is not None:
            lines += ["@! I, J"] * (version >= 34) + records
            lines.append(f"0 / END OF {name} DATA" if comments else "0")
    return "\n".join([*lines, "Q"]).replace(",", separator)


@pytest.mark.parametrize("version", range(29, 37))
@pytest.mark.parametrize(("comments", "separator"), [(True, " "), (False, ",")])
def test_psse(read, version, comments, separator):
    text = raw(version, comments=comments, separator=separator)
    network = read(text, probability=1, keep_closed=True)
    assert network.nodes == (*"123456", "transformer 3-4-5-1")
    assert network.label(0) == "B / 1"
    assert served(network) == (["1"], {"2": 15, "5": 7})
    assert network.link_count == 8 + (version >= 34)
    working = read(text, probability=1, drop_closed=True)
    assert ids(working) == ["1-2-A", "2-3-1", "3-4-5-1", "3-4-5-1", "dc line POLE"]
    assert [working.nodes[tail] for tail in working.tails] == ["1", "2", "3", "5", "1"]


@pytest.mark.parametrize("version", [30, 33])
def test_psse_without_a_version(read, version):
    text = raw(version, comments=False).replace(f",{version} /", " /")
    assert read(text, probability=1).origin.format.endswith(str(version))


def test_a_bad_psse_file(refusal):
    assert "cut short" in refusal(raw(33).partition("1,0,0,50")[0], probability=1)
    assert "version 23" in refusal(raw(23), probability=1)
    assert "Line 11: a load is at bus '9'" in refusal(raw(33).replace("\n2,'1',1", "\n9,'1',1"))


def pandapower(orient):
    tables = {
        "bus": [{"name": f"B{bus}", "in_service": True} for bus in range(6)],
        "line": [
            {"from_bus": 0, "to_bus": 1, "length_km": 2.5, "parallel": 2, "in_service": True},
            {"from_bus": 1, "to_bus": 2, "length_km": 1.0, "parallel": 1, "in_service": True},
        ],
        "trafo": [{"hv_bus": 0, "lv_bus": 2, "in_service": False}],
        "trafo3w": [{"hv_bus": 2, "mv_bus": 3, "lv_bus": 4}],
        "switch": [
            {"bus": 4, "element": 5, "et": "b", "closed": True},
            {"bus": 2, "element": 1, "et": "l", "closed": False},
            {"bus": 3, "element": 0, "et": "t3", "closed": False},
        ],
        "ext_grid": [{"bus": 0}],
        "gen": [{"bus": 1, "p_mw": 5, "in_service": False}],
        "sgen": [{"bus": 5, "p_mw": 1}],
        "load": [{"bus": 4, "p_mw": 3, "scaling": 0.5}, {"bus": 4, "p_mw": 1, "scaling": 1}],
    }
    net = {
        name: {"_class": "DataFrame", "_object": pd.DataFrame(rows).to_json(orient=orient)}
        for name, rows in tables.items()
    }
    return json.dumps(
        {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net}
    )


@pytest.mark.parametrize("orient", ["split", "columns"])
def test_pandapower(read, orient):
    network = read(pandapower(orient), probability=1, keep_closed=True)
    assert served(network) == (["0"], {"4": 2.5})
    assert "keep an island alive" in " ".join(network.origin.remarks)
    assert (network.node_count, network.link_count, network.label(1)) == (7, 8, "B1")
    working = read(pandapower(orient), probability=1, drop_closed=True)
    assert ids(working) == ["line 0", "line 0", "trafo3w 0", "trafo3w 0", "switch 0"]
    assert working.link_lengths.tolist() == [2.5, 2.5, 0, 0, 0]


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


def test_a_dispatchable_load_is_a_demand_and_a_battery_is_not(read):
    rows = "2 -20 0 0 0 1 100 1 0 -25;\n3 0 0 0 0 1 100 1 8 -8;\n];\n"
    rows += "mpc.gencost = [2 0 0];\nmpc.branch"
    network = read(CASE.replace("];\nmpc.branch", rows), probability=1)
    assert served(network) == (["1", "3"], {"2": 65, "5": 10})
    assert "gencost" in network.origin.unused
    condenser = read(
        CASE.replace("];\nmpc.branch", rows.replace("-20 0 0 0", "-20 0 9 -9")), probability=1
    )
    assert served(condenser)[1]["2"] == 40
    assert "set its QMAX or QMIN to 0" in " ".join(condenser.origin.remarks)


def later_sections(version, **sections):
    titles = ["VSC DC LINE", "IMPEDANCE CORRECTION", "MULTI-TERMINAL DC", "MULTI-SECTION LINE"]
    titles += ["ZONE", "INTER-AREA TRANSFER", "OWNER", "FACTS DEVICE", "SWITCHED SHUNT", "GNE"]
    text = raw(version).removesuffix("Q")
    for title in (*titles, "INDUCTION MACHINE"):
        text += sections.get(title.split()[0].lower(), "") + f"0 / END OF {title} DATA\n"
    return text + sections.get("substation", "") + "Q"


@pytest.mark.parametrize("version", range(29, 37))
def test_only_the_lines_of_psse_have_a_length(read, version):
    fields = "1," * ((version >= 31) + (version >= 36))
    text = raw(version).replace("0,0,0,0,1\n", f"0,0,0,0,1,{fields}70\n", 1)
    network = read(text, failure_per_km=0.01, missing=0.5)
    assert (network.link_lengths[0], network.probabilities[-2]) == (70, 1)


def test_motors_converters_and_substations_of_psse(read, refusal):
    motors = "3,'1',1,1,2,1,1,1,1,1,9,110,2,6.5\n4,'1',0,1,2,1,1,1,1,1,9,110,2,3\n"
    converters = "'ON',1\n1,1\n3,2\n'OFF',1\n1,1\n4,0\n"
    yard = "1,'YARD'\n1,'A',2,1\n2,'B',2,1\n0\n1,2,'1','TIE',2,{},1\n0\n2,1,'L','1'\n0\n0\n"
    text = later_sections(35, induction=motors, vsc=converters, substation=yard)
    network = read(text.format(0), probability=1, drop_closed=True)
    assert served(network)[1] == {"2": 15, "3": 6.5, "5": 7}
    assert [name for name in ids(network) if "vsc" in name] == ["vsc dc line ON"]
    assert {"substation", "area"} <= set(network.origin.unused)
    both_sides = text.replace("2,1,'L','1'\n", "2,1,'L','1'\n2,2,'B',1,'A'\n")
    assert "bus '2'" in refusal(both_sides.format(0), probability=1)
    assert read(both_sides.format(1), probability=1).link_count == network.link_count
