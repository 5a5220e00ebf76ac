"""Generation, ratings and reactances, which the measures with limits need."""

import math
from dataclasses import replace

import numpy as np
import pytest

import weakspot
from weakspot.measures.dc_flow import DcFlow
from weakspot.worlds.model import Model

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
    assert network.supplies.tolist() == [True, False, True]
    assert limits(weakspot.read(network, probability=0.9)) == expected
    assert limits(weakspot.read(network.to_networkx())) == expected


def test_psse_gives_reactances_on_the_base_of_the_system(read):
    generation, ratings, reactances = limits(read(RAW, "case.raw", probability=1))
    assert (generation[0], ratings) == (120, [90, 45, 30, 20, 10])
    assert reactances == [0.1, 0.2, 0.1, 0.2, 0.3]


def with_every_kind_of_tap():
    pandapower = pytest.importorskip("pandapower")
    net = pandapower.create_empty_network()
    high, middle, low = (pandapower.create_bus(net, voltage) for voltage in (110, 20, 10))
    pandapower.create_ext_grid(net, high)
    pandapower.create_loads(net, [middle, low], [30, 8])
    pandapower.create_sgen(net, low, 3, scaling=0.5)
    pandapower.create_shunt(net, middle, 0, 0.4, vn_kv=21, step=2, max_step=2)
    pandapower.create_storage(net, low, 2, 10)
    kinds = [("hv", "Ratio", 2, 30), ("lv", "Ratio", 2, 0), ("lv", "Ideal", 0, 1)]
    for side, kind, percent, degree in [*kinds, ("hv", "Ideal", 1, 0)]:
        tap = {"tap_side": side, "tap_changer_type": kind, "tap_neutral": 1, "tap_pos": 3}
        tap |= {"tap_step_percent": percent, "tap_step_degree": degree, "shift_degree": 150}
        pandapower.create_transformer_from_parameters(
            net, high, middle, 20, 115, 21, 0.5, 12, 0, 0, **tap
        )
    for side, at_star in (("hv", False), ("mv", False), ("lv", True)):
        pandapower.create_transformer3w_from_parameters(
            *(net, high, middle, low, 112, 20.5, 10, 40, 25, 15, 10, 11, 13, 0.3, 0.3, 0.3, 0, 0),
            shift_mv_degree=150,
            shift_lv_degree=30,
            tap_at_star_point=at_star,
            tap_side=side,
            tap_neutral=0,
            tap_pos=-2,
            tap_step_percent=1.5,
            tap_step_degree=0,
            tap_changer_type="Ratio",
        )
    return net


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["case14", "case89pegase", "create_cigre_network_hv", "taps"])
def test_flows_are_those_of_pandapower_before_and_after_an_outage(name, tmp_path):
    pandapower, networks = map(pytest.importorskip, ("pandapower", "pandapower.networks"))
    net = with_every_kind_of_tap() if name == "taps" else getattr(networks, name)()
    for table in ("line", "trafo"):
        net[table]["name"], net[table]["parallel"] = None, 1
    net.trafo[["pfe_kw", "i0_percent"]] = 0.0
    pandapower.to_json(net, str(tmp_path / "net.json"))
    network = weakspot.read(tmp_path / "net.json", probability=1)
    # With ratings of next to nothing, the list of overloads holds every flow.
    tight = replace(network, ratings=np.full(network.link_count, 1e-9))
    model, kinds = Model.of(tight), np.array(network.link_columns["type"])
    measure = DcFlow.of(tight)
    for lost in (None, 2, len(net.trafo) - 1):
        if lost is not None:
            net.trafo["in_service"] = np.arange(len(net.trafo)) != lost
        pandapower.rundcpp(net, numba=False)
        gone = network.node_count + np.flatnonzero(kinds == "trafo")[[] if lost is None else [lost]]
        flows = np.zeros(network.link_count)
        for _, link, flow in measure.overloads(model.without(gone), gone[:0]):
            flows[link] = flow
        windings = net.res_trafo3w[["p_hv_mw", "p_mv_mw", "p_lv_mw"]].to_numpy().ravel()
        theirs = np.nan_to_num([*net.res_line.p_from_mw, *net.res_trafo.p_hv_mw, *windings])
        assert lost is not None or np.count_nonzero(theirs) > 5
        assert flows[np.isin(kinds, ["line", "trafo", "trafo3w"])] == pytest.approx(
            theirs, abs=1e-4
        )


def test_a_table_gives_taps_shifts_and_a_capacity_for_each_direction(read):
    network = read(
        "from,to,rating,br_x,tap,shift\na,b,5,0.2,0,0\na,b,5,0.2,1.5,-4\n", probability=1
    )
    assert (network.reactances.tolist(), network.grid.shifts) == (
        pytest.approx([0.2, 0.3]),
        {1: -4},
    )
    both = read("from,to,capacity\na,b,10\nb,a,4\nb,c,7\n", probability=1, undirected=True)
    assert both.ratings.tolist() == [10, 7]
    assert both.reverse_ratings == pytest.approx([4, np.nan], nan_ok=True)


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
