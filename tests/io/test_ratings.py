"""Generation, ratings and reactances, which the measures with limits need."""

import math

import numpy as np
import pytest

import weakspot

CASE = """function mpc = three
mpc.bus = [1 3 0; 2 1 80; 3 1 -5];
mpc.gen = [
1 0 0 0 0 1 100 1 60;
1 0 0 0 0 1 100 1 40;
2 0 0 0 0 1 100 0 500;
];
mpc.branch = [
1 2 0 0.1 0 50 0 0 0 0 1;
1 3 0 -0.2 0 0 0 0 0 0 1;
];
mpc.dcline = [2 3 1 0 0 0 0 1 1 0 30];
"""
RAW = """0, 100.0, 33


1,'A',230,3
2,'B',230,1
3,'C',115,1
4,'D',13.8,1
0 / END OF BUS DATA
2,'1',1,1,1,70
0 / END OF LOAD DATA
0 / END OF FIXED SHUNT DATA
1,'1',50,0,0,0,1,0,100,0,1,0,0,1,1,100,120,0
0 / END OF GENERATOR DATA
1,2,'1',0.01,0.1,0,90,0,0,0,0,0,0,1
0 / END OF BRANCH DATA
2,3,0,'1',1,2,1,0,0,2,'T',1
0,0.1,50
1,0,0,45
1,0
2,3,4,'2',1,1,1,0,0,2,'T',1
0,0.3,100,0,0.5,100,0,0.4,100
1,0,0,30
1,0,0,20
1,0,0,10
0 / END OF TRANSFORMER DATA
Q
"""


def limits(network):
    generation = [None if math.isnan(x) else x for x in network.generation.tolist()]
    return generation, network.ratings.tolist(), pytest.approx(network.reactances.tolist())


def test_matpower_gives_limits_and_one_unrated_line_discards_no_rating(read):
    expected = ([100, None, 5], [50, math.inf, 30], [0.1, -0.2, math.inf])
    network = read(CASE, probability=1)
    assert limits(network) == expected
    assert network.supplies.tolist() == [True, False, False]
    assert limits(weakspot.read(network, probability=0.9)) == expected
    assert limits(weakspot.read(network.to_networkx())) == expected


def test_psse_gives_reactances_on_the_base_of_the_system(read):
    generation, ratings, reactances = limits(read(RAW, "case.raw", probability=1))
    assert (generation[0], ratings) == (120, [90, 45, 30, 20, 10])
    assert reactances == [0.1, 0.2, 0.1, 0.2, 0.3]


@pytest.mark.parametrize("name", ["case9", "case14", "case30", "example_multivoltage"])
def test_pandapower_reactances_are_those_of_its_own_power_flow(name, tmp_path):
    pandapower = pytest.importorskip("pandapower")
    net = getattr(pytest.importorskip("pandapower.networks"), name)()
    net.line["parallel"] = 1
    net.trafo["tap_pos"] = net.trafo["tap_neutral"]
    net.trafo[["pfe_kw", "i0_percent"]] = 0.0
    pandapower.to_json(net, str(tmp_path / "net.json"))
    network = weakspot.read(tmp_path / "net.json", probability=1)
    pandapower.rundcpp(net, numba=False)
    for kind, (first, last) in net._pd2ppc_lookups["branch"].items():
        if kind in ("line", "trafo", "trafo3w", "impedance"):
            theirs = net._ppc["branch"][first:last, 3].real * 100 / net.sn_mva
            ours = network.reactances[np.array(network.link_columns["type"]) == kind]
            assert ours == pytest.approx(theirs, rel=2e-3)


def test_tables_give_limits_and_a_blank_is_no_limit(read, write):
    nodes = write("id,generation,demand\na,40,0\nb,0,30\nc,,5\n", "nodes.csv")
    text = "source,target,capacity,reactance\na,b,25,0.1\nb,c,,0.3\n"
    network = read(text, probability=1, nodes=nodes)
    expected = ([40, 0, None], [25, math.inf], [0.1, 0.3])
    assert limits(network) == expected
    assert limits(weakspot.read(network.to_networkx())) == expected
    assert network.supplies.tolist() == [True, False, False]
    named = read(text, probability=1, nodes=nodes, supply="b")
    assert np.isnan(named.generation).all()
