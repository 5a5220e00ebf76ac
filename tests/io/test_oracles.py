"""Water and power models mean what their own libraries say that they mean."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import weakspot

pytestmark = pytest.mark.filterwarnings("ignore")


def losses(network):
    """Return the demand that is cut off without each link, by the link's id."""
    ranking = weakspot.rank(network, measure="supply", elements="links").to_frame()
    always = network.demands.sum() - weakspot.evaluate(network, measure="supply").estimate.value
    return {name: always + loss for name, loss in ranking.select("link_id", "loss").iter_rows()}


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky4", "ky10", "Net6"])
def test_demands_and_what_a_pipe_cuts_off_agree_with_wntr(name):
    import wntr

    path = next(Path(wntr.__file__).parent.rglob(f"networks/{name}.inp"))
    model, network = wntr.network.WaterNetworkModel(str(path)), weakspot.read(path, probability=1)
    unit = wntr.epanet.util.FlowUnits[model.options.hydraulic.inpfile_units].factor
    # Each of these models has patterns whose periods divide that of the longest.
    steps = max(len(pattern.multipliers) for _, pattern in model.patterns())
    step, factor = model.options.time.pattern_timestep, model.options.hydraulic.demand_multiplier
    theirs = {
        node: np.mean(
            [
                junction.demand_timeseries_list.at(at * step, multiplier=factor)
                for at in range(steps)
            ]
        )
        / unit
        for node, junction in model.junctions()
    }
    ours = dict(zip(network.nodes, network.demands.tolist(), strict=True))
    assert {node: ours[node] for node in theirs} == pytest.approx(
        {k: max(v, 0) for k, v in theirs.items()}
    )
    sources = [
        *model.reservoir_name_list,
        *(name for name, tank in model.tanks() if tank.init_level > tank.min_level),
        *(k for k in theirs if theirs[k] < 0),
    ]
    graph, found = nx.MultiDiGraph(model.to_graph()), losses(network)
    for link, row in model.links():
        is_check = getattr(row, "check_valve", False) or getattr(row, "valve_type", "") == "PRV"
        if not (is_check or row.link_type == "Pump"):
            graph.add_edge(row.end_node_name, row.start_node_name, link)
    graph.add_edges_from(("source", node) for node in sources)
    worst = sorted(found, key=found.get, reverse=True)
    for link in worst[:10] + worst[10 :: len(worst) // 10]:
        hidden = [edge for edge in graph.edges(keys=True) if edge[2] == link]
        dry = theirs.keys() - nx.descendants(nx.restricted_view(graph, [], hidden), "source")
        assert found[link] == pytest.approx(sum(theirs[node] for node in dry), abs=1e-6)


def with_a_dc_link():
    pandapower = pytest.importorskip("pandapower")
    net = pandapower.create_empty_network()
    buses = [pandapower.create_bus(net, 220) for _ in range(2)]
    poles = [pandapower.create_bus_dc(net, 150) for _ in range(2)]
    pandapower.create_ext_grid(net, buses[0])
    pandapower.create_load(net, buses[1], 12)
    pandapower.create_line_dc_from_parameters(net, *poles, 80, 0.02, 0.5)
    for bus, pole in zip(buses, poles, strict=True):
        pandapower.create_vsc(net, bus, pole, 0.1, 4, 0.1)
    return net


def saved(net, path):
    pytest.importorskip("pandapower").to_json(net, str(path / "net.json"))
    return weakspot.read(path / "net.json", probability=1, drop_closed=True)


@pytest.mark.parametrize(
    "name",
    ["mv_oberrhein", "create_cigre_network_mv", "example_multivoltage", "case30", "case33bw"],
)
def test_the_load_left_unsupplied_by_each_loss_agrees_with_pandapower(name, tmp_path):
    net = getattr(pytest.importorskip("pandapower.networks"), name)()
    topology = pytest.importorskip("pandapower.topology")
    for table in ("line", "trafo", "trafo3w", "switch", "impedance"):
        net[table]["name"] = None
    net.line["parallel"] = 1
    for table in ("ward", "xward"):
        net[table]["in_service"] = False
    found, graph = losses(saved(net, tmp_path)), topology.create_nxgraph(net)
    loads, compared = (net.load.p_mw * net.load.scaling * net.load.in_service), 0
    for tail, head, (table, index) in list(graph.edges(keys=True)):
        if table != "trafo3w":
            graph.remove_edge(tail, head, (table, index))
            unsupplied = net.load.bus.isin(topology.unsupplied_buses(net, mg=graph))
            assert found[f"{table} {index}"] == pytest.approx(loads[unsupplied].sum(), abs=1e-9)
            graph.add_edge(tail, head, (table, index))
            compared += 1
    assert compared >= len(net.bus) - 4


def test_a_dc_link_of_pandapower_carries_supply(tmp_path):
    network = saved(with_a_dc_link(), tmp_path)
    assert losses(network) == {"line_dc 0": 12, "vsc 0": 12, "vsc 1": 12}
    assert weakspot.evaluate(network, measure="supply").estimate.value == 12
    assert (network.ratings[0], network.reactances.tolist()) == (75, [np.inf] * 3)
