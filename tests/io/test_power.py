"""MATPOWER, PSS/E, pandapower and PyPSA: what is in service, what supplies, and what is drawn."""

import json

import pandas as pd
import pytest

import weakspot


def ids(network):
    return list(network.link_ids)


def closed(read, text):
    every = read(text, probability=1, keep_closed=True)
    return [link for link in ids(every) if link not in ids(read(text, probability=1))]


def shed(network, measure="dc-flow", **options):
    return weakspot.evaluate(network, measure=measure, **options).shedding.expected.value


def served(network):
    """Return the supplies, and the demand of each node that has one."""
    supplies = [node for node, mark in zip(network.nodes, network.supplies, strict=True) if mark]
    demands = zip(network.nodes, network.demands.tolist(), strict=True)
    return supplies, {node: round(demand, 9) for node, demand in demands if demand}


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
    assert served(network) == (["1", "3"], {"2": 40, "5": 10})
    assert ("4" not in network.nodes, network.ties.link_count) == (True, 1)
    assert network.labels[:3] == ("Plant #1", "50% }", "O'Hare")
    assert closed(read, CASE) == ["2", "3", "switch 2"]


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ("mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);", "MW"),
        ("mpc.bus(2, VMAX) = 1.1;", "MW"),
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;", "kW"),
    ],
)
def test_code_that_changes_no_flow_is_read_past(read, code, unit):
    network = read(CASE + code, probability=1)
    assert (network.notes, network.origin.faults, network.demand_unit) == ((), (), unit)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("mpc.branch(2, 11) = 1;", "Code on line 16 changes the branch table"),
        ("mpc.gen(k, :) = [];", "Code on line 16 changes the gen table"),
        ("mpc.bus(2, GS) = 3;", "Code on line 16 changes the bus table"),
        ("mpc.branchdc = [1 2 0.1];", "'branchdc' is no part"),
    ],
)
def test_what_would_be_misread_is_refused(refusal, more, message):
    assert message in refusal(CASE + more, probability=1)


@pytest.mark.parametrize("code", ["(1, TAP) = 0.9;", "(:, [BR_R BR_X]) = z / 2;"])
def test_code_that_sets_reactances_stops_only_dc_flow(read, code):
    network = read(f"{CASE}mpc.branch{code}", probability=1)
    assert shed(network, "capacity") == 1
    with pytest.raises(weakspot.InputError, match="Code on line 16"):
        weakspot.evaluate(network)


def test_a_faulty_load_or_generator_is_refused(refusal):
    assert "the load 'lots'" in refusal(CASE.replace("2 1 40", "2 1 lots"), probability=1)
    assert "at bus '9'" in refusal(CASE.replace("\n4 0 0", "\n9 0 0"), probability=1)


def two_buses(second="0 0", shunt=0, dc="", base=100):
    """Write a case in which two lines of 60 MW, or 75 and 90 in an emergency, feed 120 MW."""
    return f"""function mpc = two
mpc.baseMVA = {base};
mpc.bus = [1 3 0 0 0 0 1 1 0 230; 2 1 120 0 {shunt} 0 1 1 0 110];
mpc.gen = [1 120 0 0 0 1 100 1 900];
mpc.branch = [1 2 0 0.2 0 60 75 90 0 0 1; 1 2 0 0.2 0 60 0 0 {second} 1];
mpc.dcline = [{dc}];
"""


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (two_buses(), 0),
        (two_buses("1.25 0"), 12),
        (two_buses("0 -3"), 26.1799388),
        (two_buses("0 -3", base=10), 2.61799388),
        (two_buses(shunt=7), 7),
        (two_buses(shunt=50, dc="1 2 1 0 0 0 0 1 1 -90 20"), 30),
        (two_buses(shunt=50, dc="2 1 1 0 0 0 0 1 1 -15 90"), 35),
        (two_buses(shunt=50, dc="2 1 1 0 0 0 0 1 1 0 90"), 50),
        (two_buses(shunt=50, dc="2 1 1 0 0 0 0 1 1 -10 0"), 40),
        (two_buses(shunt=50, dc="1 2 1 0 0 0 0 1 1 0 0"), 50),
    ],
)
def test_taps_shifts_shunts_and_dc_lines(read, case, expected):
    network = read(case, probability=1)
    assert shed(network) == pytest.approx(expected)
    assert shed(weakspot.read(network, probability=1)) == pytest.approx(expected)
    assert network.grid.voltages(network.nodes).tolist() == [230, 110]


@pytest.mark.parametrize(
    ("rating", "expected"), [("rateA", [60, 60]), ("rateB", [60, 45]), ("rateC", [60, 30])]
)
def test_an_emergency_rating_that_is_not_given_is_the_normal_one(read, rating, expected):
    network = read(two_buses(), probability=1, capacity=rating)
    assert [shed(network, remove_link_ids=[link]) for link in "12"] == expected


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
    working = read(text, probability=1)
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
    assert (network.generation[5], network.notes) == (1, ())
    assert (network.node_count, network.link_count, network.label(1)) == (7, 8, "B1")
    working = read(pandapower(orient), probability=1)
    assert working.ties.link_count == 2
    assert ids(working) == ["line 0", "line 0", "trafo3w 0", "trafo3w 0", "switch 0"]
    assert working.link_lengths.tolist() == [2.5, 2.5, 0, 0, 0]


def test_a_dispatchable_load_is_a_demand_and_a_battery_is_not(read):
    rows = "2 -20 0 0 0 1 100 1 0 -25;\n3 0 0 0 0 1 100 1 8 -8;\n];\n"
    rows += "mpc.gencost = [2 0 0];\nmpc.branch"
    network = read(CASE.replace("];\nmpc.branch", rows), probability=1)
    assert served(network) == (["1", "3"], {"2": 65, "5": 10})
    assert "gencost" in network.origin.unused
    condenser = read(
        CASE.replace("];\nmpc.branch", rows.replace("-20 0 0 0", "-20 0 9 -9")), probability=1
    )
    assert (served(condenser)[1]["2"], "QMIN to 0" in "".join(condenser.origin.remarks)) == (
        40,
        True,
    )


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
    yard = "1,'YARD'\n1,'A',2,1\n2,'B',2,1\n0\n1,2,'1','TIE',2,{},1\n0\n"
    yard += "2,1,'L','1'\n2,2,'B',1,'A'\n0\n0\n"
    text = later_sections(35, induction=motors, vsc=converters, substation=yard)
    network = read(text.format(1), probability=1)
    assert served(network)[1] == {"2": 15, "3": 6.5, "5": 7}
    assert [name for name in ids(network) if "vsc" in name] == ["vsc dc line ON"]
    assert {"substation", "area"} <= set(network.origin.unused)
    assert "from the rest of bus '2'" in refusal(text.format(0), probability=1)


@pytest.mark.parametrize(
    ("code", "first", "second"), [(1, "1.25,0", "1"), (2, "250,0", "100"), (3, "1,250", "1")]
)
def test_taps_shifts_shunts_and_distributed_generation_of_psse(read, code, first, second):
    text = f"""0,100,34


0 / END OF SYSTEM-WIDE DATA
1,'A',200,3
2,'B',100,1
0 / END OF BUS DATA
2,'1',1,1,1,150,0,0,0,0,0,1,1,0,30,0,1
2,'2',1,1,1,0,0,0,0,0,0,1,1,0,99,0,0
0 / END OF LOAD DATA
2,'1',1,4,0
0 / END OF FIXED SHUNT DATA
1,'1',90
0 / END OF GENERATOR DATA
1,2,'1',0,0.2,0,'',60
0 / END OF BRANCH DATA
0 / END OF SYSTEM SWITCHING DEVICE DATA
1,2,0,'T',{code},1,1,0,0,2,'',1
0,0.2,100
{first},3,60
{second}
0 / END OF TRANSFORMER DATA
Q"""
    network = read(text, "case.raw", probability=1)
    # The full line sets the angle to 0.12, of which the shift takes 3 degrees.
    assert shed(network) == pytest.approx(154 - 30 - 60 - (12 - 5.23598776) / 0.25)
    assert shed(network, remove_link_ids=["1-2-1", "1-2-T"]) == 154


def test_pypsa_reads_the_peak_and_what_is_then_available(tmp_path):
    tables = {
        "buses": "name,v_nom,x,y\nn,380,9,53\ns,380,11,48\nt,110,11,48.1",
        "lines": "name,bus0,bus1,type,length,x,s_nom,s_max_pu,active\n"
        "a,n,s,Al/St 240/40 4-bundle 380.0,100,,500,0.7,True\n"
        "b,n,s,,100,49.2,500,1,True\n"
        "c,n,s,,100,1,500,1,False",
        "transformers": "name,bus0,bus1,x,s_nom,tap_ratio\nt,s,t,0.1,1000,1.1",
        "links": "name,bus0,bus1,p_nom\nup,t,n,400\ndown,n,t,40",
        "generators": "name,bus,p_nom,carrier\ncoal,n,2000,\nwind,t,100,\nvoll,t,9999,load",
        "generators-p_max_pu": ",wind\n0,1\n1,0.25",
        "loads": "name,bus\ncity,t",
        "loads-p_set": ",city\n0,300\n1,700",
        "stores": "name,bus",
        "snapshots": ",snapshot\n0,night\n1,noon",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    network = weakspot.read(tmp_path, probability=1)
    assert (ids(network), network.geographic) == (["a", "b", "t", "up", "down"], True)
    assert network.reactances[:3] == pytest.approx([2460 / 380**2, 4920 / 380**2, 0.011])
    assert "'noon'" in network.notes[0]
    assert shed(network) == pytest.approx(700 - 25 - 40 - 350 - 175)
    (tmp_path / "loads-p_set.csv").write_text(",city\n0,much")
    with pytest.raises(weakspot.InputError, match=r"loads-p_set\.csv is not as PyPSA writes it"):
        weakspot.read(tmp_path, probability=1)
