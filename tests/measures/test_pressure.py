"""The pressure measure, against hand calculation and a plain loop over EPANET's own binding."""

import csv
import pickle
import warnings

import numpy as np
import pytest
from epanet import toolkit as en

import weakspot
from weakspot.errors import InputError
from weakspot.estimate.costly import singles
from weakspot.measures.pressure import Pressure, simulation
from weakspot.measures.pressure.simulation import Simulation
from weakspot.worlds.model import Model

OPTIONS = "[OPTIONS]\nUnits LPS\n"
ONE_FEED = "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 50\n[PIPES]\nP R A 100 300 100\n"
WELL_HEAD = "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 50\n"
PUMPED = "[JUNCTIONS]\nA 20 10\n[RESERVOIRS]\nR 0\n[CURVES]\nC 10 60\n[PUMPS]\nP R A HEAD C"
WITH_TANK = ONE_FEED + "[TANKS]\nT 40 4 0 4 11.7264 0\n[PIPES]\nQ T A 100 300 100\n"
"""The tank holds 432 m³, which is 12 hours of the demand."""


@pytest.fixture
def model(tmp_path):
    def read(text, probability=1, **options):
        (tmp_path / "model.inp").write_text(text + "\n" + OPTIONS)
        return weakspot.read(tmp_path / "model.inp", probability=probability, **options)

    return read


def received(network, *lost, **options):
    found = weakspot.evaluate(network, measure="pressure", remove_link_ids=lost, **options)
    return found.estimate.value


def plain_loop(path, removals, hours=24):
    """Return the mean flow that is delivered while each set of pipes is closed."""
    project, values = en.createproject(), []
    en.open(project, str(path), str(path.with_suffix(".rpt")), "")
    en.setdemandmodel(project, en.PDA, 3.52, 14.06, 0.5)
    en.settimeparam(project, en.DURATION, hours * 3600)
    en.setoption(project, en.TRIALS, 100)
    junctions = range(
        1, en.getcount(project, en.NODECOUNT) - en.getcount(project, en.TANKCOUNT) + 1
    )
    en.openH(project)
    for removal in removals:
        links, volume = [en.getlinkindex(project, pipe) for pipe in removal], 0.0
        for link in links:
            en.setlinkvalue(project, link, en.INITSTATUS, 0)
        en.initH(project, en.INITFLOW)
        with warnings.catch_warnings(action="ignore"):
            while en.runH(project) < hours * 3600:
                flow = sum(max(0, en.getnodevalue(project, j, en.DEMANDFLOW)) for j in junctions)
                volume += flow * en.nextH(project)
        for link in links:
            en.setlinkvalue(project, link, en.INITSTATUS, 1)
        values.append(volume / hours / 3600)
    en.closeH(project)
    en.deleteproject(project)
    return np.array(values)


def town(seed, side=9):
    """Return a grid of streets with some missing, dead ends, a thin main and a small tank."""
    random = np.random.default_rng(seed)
    ends = [
        (f"J{row}_{column}", f"J{row + down}_{column + 1 - down}")
        for row in range(side)
        for column in range(side)
        for down in (0, 1)
        if (row if down else column) < side - 1
        and (not down or column == 0 or random.random() < 0.6)
    ]
    junctions = sorted({node for pair in ends for node in pair})
    ends += [(node, f"D{node}") for node in random.choice(junctions, 12, replace=False)]
    junctions += [end for _, end in ends[-12:]]
    sizes = random.choice([80, 100, 150, 200], len(ends))
    return "\n".join(
        [
            "[JUNCTIONS]\nM1 0 0\nM2 0 0",
            *(
                f"{node} {random.uniform(0, 12):.1f} {random.exponential(0.4):.2f} day"
                for node in junctions
            ),
            "[RESERVOIRS]\nR 50\n[TANKS]\nT 40 3 0 5 10 0\n[PATTERNS]\nday 0.5 1 1.5 1\n[PIPES]",
            *(f"P{at} {u} {v} 200 {sizes[at]} 110" for at, (u, v) in enumerate(ends)),
            "main1 R M1 100 300 110\nmain2 M1 M2 100 300 110\nmain3 M2 J0_0 100 300 110",
            f"riser T J{side - 1}_{side - 1} 100 200 110",
        ]
    )


def test_a_pipe_can_take_the_pressure_and_leave_everyone_connected(model, tmp_path):
    network = model(ONE_FEED + "thin R A 1000 60 100")
    [expected] = plain_loop(tmp_path / "model.inp", [["P"]])
    assert 1 < expected < 6
    assert received(network, "P") == pytest.approx(expected, rel=1e-3)
    assert received(network) == 10


def test_a_tank_lasts_as_long_as_its_water(model):
    network = model(WITH_TANK)
    result = weakspot.evaluate(network, measure="pressure", remove_link_ids=["P"])
    assert result.estimate.value == pytest.approx(5, abs=0.45)
    [node] = result.to_dict()["deficits"]["nodes"]
    assert (node["id"], node["from_hour"]) == ("A", pytest.approx(12.5, abs=0.6))
    assert node["lost"] == pytest.approx(10 - result.estimate.value, abs=1e-4)
    assert "from hour" in str(result)
    assert received(network, "P", outage=6) == received(network, "P", outage=0) == 10


@pytest.mark.parametrize(
    "text",
    [
        ONE_FEED + "[CONTROLS]\nLINK P OPEN AT TIME 1",
        ONE_FEED + "[CONTROLS]\nLINK P OPEN IF NODE A BELOW 20",
        ONE_FEED + "[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN PIPE P STATUS IS OPEN",
        ONE_FEED
        + "[RULES]\nRULE 1\nIF SYSTEM TIME > 99\nTHEN PIPE P STATUS IS CLOSED\n"
        + "ELSE PIPE P STATUS IS OPEN",
        WELL_HEAD + "[PIPES]\nP R A 100 300 100 0 CV",
        PUMPED,
        PUMPED + " PATTERN on\n[PATTERNS]\non 1 1",
        PUMPED + "\n[CONTROLS]\nLINK P 1.1 AT TIME 2",
        WELL_HEAD + "[JUNCTIONS]\nB 0 0\n[PIPES]\nQ R B 9 300 100\n[VALVES]\nP B A 300 PRV 30\n"
        "[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN VALVE P SETTING IS 35",
    ],
)
def test_a_lost_link_stays_shut_and_works_again_in_the_next_world(model, text):
    network = model(text)
    measure, plain = Pressure.of(network), Model.of(network)
    lost = np.array([network.node_count + network.link_ids.index("P")])
    assert measure.best_value(plain.without(lost)) == pytest.approx(0, abs=1e-3)
    assert measure.best_value(plain) == pytest.approx(10)


def test_an_inflow_is_not_forced_through_a_lost_pipe(model):
    network = model(
        "[JUNCTIONS]\nA 0 10\nW 0 -8\n[RESERVOIRS]\nR 50\n"
        "[PIPES]\nP W A 100 300 100\nthin R A 1000 60 100"
    )
    alone = model("[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 50\n[PIPES]\nthin R A 1000 60 100")
    assert received(network) == pytest.approx(10)
    assert received(network, "P") == pytest.approx(received(alone), rel=1e-3)


def test_ids_may_have_spaces_and_accents(model):
    network = model('[JUNCTIONS]\n"Café 1" 0 5\n' + ONE_FEED + '"P 2" A "Café 1" 100 300 100')
    assert (received(network), received(network, "P 2")) == (15, 10)


def test_a_closed_pipe_stays_closed_unless_it_is_kept(model):
    text = ONE_FEED + "spare R A 100 300 100 0 Closed"
    assert received(model(text), "P") == 0
    assert received(model(text, keep_closed=True), "P") == 10


def test_pressures_come_from_the_options_or_else_from_the_model(model):
    text = ONE_FEED.replace("A 0 10", "A 41 10")  # The pressure is 9 m.
    usual = 10 * ((9 - 3.52) / (14.06 - 3.52)) ** 0.5
    assert received(model(text)) == pytest.approx(usual, rel=2e-3)
    own = model(text + "[OPTIONS]\nDemand Model PDA\nMinimum Pressure 0\nRequired Pressure 36")
    assert received(own) == pytest.approx(5, rel=2e-3)
    for required in (16, "16 m", "22.757psi", "1.569 BAR"):
        assert received(own, required_pressure=required) == pytest.approx(7.5, rel=2e-3)
    assert "already falls short" in str(weakspot.evaluate(own, measure="pressure"))


def test_no_outage_is_a_steady_state_at_mean_demand(model):
    network = model(ONE_FEED.replace("A 0 10", "A 0 10 day") + "[PATTERNS]\nday 0.5 3.5")
    assert received(network, outage=0) == pytest.approx(20)
    assert received(network, outage=1) == pytest.approx(5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outage": -1}, "--outage"),
        ({"outage": float("nan")}, "--outage"),
        ({"min_pressure": "3 fathoms"}, "with its unit"),
        ({"min_pressure": "20 m"}, "above the minimum"),
    ],
)
def test_a_faulty_option_is_refused(model, options, message):
    with pytest.raises(InputError, match=message):
        received(model(ONE_FEED), **options)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("Q R A 100 wide 100", r"line 7, 'Q R A 100 wide 100'. Error 202: illegal numeric"),
        ("[PUMPS]\nU R A HEAD none", r"line 8, 'U R A HEAD none'. Error 206: undefined curve"),
        ("[JUNCTIONS]\nlone 0 1", r"line 8, 'lone 0 1'. Error 234"),
    ],
)
def test_a_rejected_model_gets_the_reason_and_the_line(model, more, message):
    with pytest.raises(InputError, match=message):
        received(model(ONE_FEED + more))


@pytest.mark.parametrize(
    "more",
    [
        "[OPTIONS]\nHydraulics Save {}",
        '[options]\n  "HYDR" USE {}',
        "[OPTIONS]\nMap {}",
        "[REPORT]\nFile {}",
        "[OPTIONS]\n;" + "x" * 1022 + "Hydraulics Save {}",
    ],
)
def test_a_model_cannot_name_a_file(model, tmp_path, monkeypatch, more):
    monkeypatch.chdir(tmp_path)
    (other := tmp_path / "other.txt").write_text("kept")
    assert received(model(ONE_FEED + more.format(other.name))) == 10
    assert other.read_text() == "kept"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["model.inp", "other.txt"]


@pytest.mark.parametrize("balanced", [True, False])
def test_a_run_that_does_not_balance_is_marked_and_counted(model, monkeypatch, balanced):
    if not balanced:
        monkeypatch.setattr(simulation, "_TRIALS", 3.0)
        monkeypatch.setattr(simulation, "_EXTRA_TRIALS", 0.0)
    network = model(ONE_FEED + "thin R A 1000 60 100")
    result = weakspot.rank(network, elements="links")
    worst = result.to_dict()["ranking"][0]
    assert (worst["link_id"], worst["loss"]["converged"]) == ("P", balanced)
    assert worst["loss"]["value"] > 1
    assert ("unbalanced" in str(result)) != balanced
    after = weakspot.evaluate(network, remove_link_ids=["P"])
    assert after.to_dict()["estimate"]["converged"] is after.deficits.converged is balanced
    worst = weakspot.critical(network, k=1, elements="links")
    assert worst.optimal == balanced
    assert (
        ("of all (unbalanced)" in str(worst)) == ("of all (unbalanced)" in str(after)) != balanced
    )


@pytest.mark.parametrize(("seed", "is_strained"), [(1, True), (2, False)])
def test_the_ranking_agrees_with_the_plain_loop(model, tmp_path, monkeypatch, seed, is_strained):
    network, runs = model(town(seed)), []
    monkeypatch.setattr(singles, "_QUICK_SECONDS", 0)
    run = Simulation.run
    monkeypatch.setattr(Simulation, "run", lambda *given: runs.append(1) or run(*given))
    result = weakspot.rank(network, measure="pressure", elements="links", threads=1)
    pipes = [network.link_ids[element - network.node_count] for element in result.order]
    intact, *left = plain_loop(tmp_path / "model.inp", [[], *([pipe] for pipe in pipes)])
    errors = np.abs(intact - np.array(left) - result.losses.values) / result.full
    assert errors.max() < 0.005
    assert errors[result.losses.exact].max() < 5e-4
    assert result.losses.exact[:20].all()
    # Where most pipes matter no run can be spared, but groups must not add any.
    assert (np.mean(intact - np.array(left) > 5e-4 * result.full) > 0.5) == is_strained
    assert len(runs) < (1 if is_strained else 0.75) * len(pipes)


def test_a_burst_takes_its_segment(model, tmp_path):
    (valves := tmp_path / "valves.csv").write_text("valve,link,node\nV1,Q,A\nV2,S,B\n")
    text = "[JUNCTIONS]\nA 0 1\nB 0 2\nC 0 4\n[RESERVOIRS]\nR 50\n[PIPES]\n"
    network = model(text + "P R A 9 99 99\nQ A B 9 99 99\nS B C 9 99 99", valves=valves)
    result = weakspot.rank(network, measure="pressure", elements="links")
    assert result.losses.values == pytest.approx([7, 6, 4], abs=1e-3)


def test_a_copy_for_another_process_gives_the_same_values(model):
    network = model(WITH_TANK)
    measure, plain = Pressure.of(network), Model.of(network).without(np.array([3]))
    value = measure.best_value(plain)
    assert pickle.loads(pickle.dumps(measure)).best_value(plain) == value < 10


@pytest.mark.parametrize("name", ["formats/Net3", "water/modena", "infrastructure/ky4"])
def test_real_models_agree_with_the_reference(data, reference, name):
    result = weakspot.rank(data / f"{name}.inp", probability=1, elements="links")
    ours = {row["link_id"]: row["loss"]["value"] for row in result.to_dict()["ranking"]}
    with (reference / "pressure" / f"{name.partition('/')[2]}.csv").open() as rows:
        for row in csv.DictReader(rows):
            percent = 100 * ours[row["pipes"]] / result.full
            assert percent == pytest.approx(float(row["percent_lost"]), rel=0.1, abs=0.5)


def test_the_cut_that_parts_every_source_is_proposed(data):
    network = weakspot.read(data / "infrastructure" / "ky4.inp", probability=0.9999)
    pumps = {"type": "pump"}
    asked = {"elements": "links", "protect_where": pumps, "explain": False, "samples": 2}
    found = weakspot.critical(network, 5, **asked, seed=1)
    assert found.after.value < 0.001 * found.full
