"""Steady flow, against an independent integration along one pipe, and against the laws that any solution obeys."""

import math

import numpy as np
import pytest
from networks import at_random, barg, imbalance, pipe, point, solved, study_of
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from routerisk.core.errors import InputError
from routerisk.core.network import equilibrium
from routerisk.core.network.analysis import Question, analyse
from routerisk.core.network.hydraulics import friction_factor

MAIN = pipe("Main", (0, 0), (100, 0))


def outlet_barg(inlet_barg, flow, km, bore=0.5, fluid="Methane"):
    """Darcy and Weisbach, marched along the pipe with CoolProp's density."""
    props = pytest.importorskip("CoolProp.CoolProp").PropsSI
    reynolds, area = 4 * flow / (math.pi * bore * 12e-6), math.pi * bore**2 / 4
    factor = brentq(lambda f: f**-0.5 + 2 * math.log10(45e-6 / bore / 3.7 + 2.51 / reynolds / f**0.5), 1e-3, 1)

    def slope(_, pressure):
        return -factor * flow**2 / (2 * bore * area**2 * props("D", "P", max(pressure[0], 1e5), "T", 283.15, fluid))

    return barg(solve_ivp(slope, (0, km * 1000), [inlet_barg * 1e5 + 101325], rtol=1e-7).y[0, -1])


def rows(analysis, layer):
    return {row["name"]: row for row in analysis.tables[f"network_{layer}"].rows}


def run(pipes, points, **settings):
    return analyse(study_of(pipes, points, **settings), Question())


@pytest.mark.parametrize(("fluid", "peer", "flow"), [("natural-gas", "Methane", 55), ("hydrogen", "Hydrogen", 18)])
def test_one_pipe(fluid, peer, flow):
    points = [point("S", "supply", (0, 0), barg=70), point("D", "demand", (100, 0), flow)]
    row = rows(run([MAIN], points, pipe={"fluid": fluid}), "pipes")["Main"]
    assert (row["in_barg"], row["flow"]) == pytest.approx((70, flow), rel=1e-5)
    assert 70 - row["out_barg"] == pytest.approx(70 - outlet_barg(70, flow, 100, fluid=peer), rel=0.003)
    assert row["out_barg"] < 55


def test_friction_is_laminar_at_low_flow_and_its_slope_is_right():
    reynolds, rough = np.array([100.0, 2e4, 1e7]), np.full(3, 1e-4)
    factor, slope = friction_factor(reynolds, rough)
    assert factor[0] == pytest.approx(0.64)
    assert slope == pytest.approx(np.log(friction_factor(reynolds * 1.0001, rough)[0] / factor) / 1e-4, abs=1e-3)


def test_like_pipes_side_by_side_halve_the_flow_whichever_way_they_are_drawn():
    pipes = [pipe("North", (0, 0), (30, 40), (60, 0)), pipe("South", (60, 0), (30, -40), (0, 0))]
    found = run(pipes, [point("S", "supply", (0, 0), barg=70), point("D", "demand", (60, 0), 80)])
    for row, shape in zip(found.tables["network_pipes"].rows, found.tables["network_pipes"].shapes):
        assert (row["flow"], row["out_barg"]) == pytest.approx((40, outlet_barg(70, 40, 100)), rel=1e-3)
        assert shape.coords[0][0] < shape.coords[-1][0]


def test_a_demand_takes_what_leaves_it_its_least_pressure():
    found = run([MAIN], [point("S", "supply", (0, 0), barg=70), point("D", "demand", (100, 0), 500, 40)])
    most = brentq(lambda flow: outlet_barg(70, flow, 100) - 40, 30, 70)
    row = rows(found, "demands")["D"]
    assert (500 - row["unserved"], row["press_barg"]) == pytest.approx((most, 40), rel=2e-3)
    assert row["cause"] == "pressure" and "cannot be carried within the pressure limits" in found.summary["headline"]


def test_a_shortfall_is_divided_among_its_causes():
    points = [point("S", "supply", (0, 0), 300, 70), point("D", "demand", (100, 0), 500, 40)]
    summary = run([MAIN, pipe("Far", (0, 9), (5, 9))], [*points, point("E", "demand", (5, 9), 7)]).summary
    expected = {"cut_off": 7, "capacity": 200, "pressure": summary["unserved"] - 207}
    assert summary["unserved_by_cause"] == pytest.approx(expected)


@pytest.mark.parametrize("capacity", [30, 30.001, None])
def test_a_supply_that_just_suffices_holds_its_pressure(capacity):
    _, flow = solved([MAIN], [point("S", "supply", (0, 0), capacity, 70), point("D", "demand", (100, 0), 30)])
    assert flow.shortfall == 0 and barg(flow.end_pa[0, 0]) == pytest.approx(70, abs=1e-3)


def test_a_weaker_supply_takes_no_gas_back():
    points = [point("S", "supply", (0, 0), barg=70), point("W", "supply", (100, 0), barg=40)]
    found = rows(run([MAIN], [*points, point("D", "demand", (50, 0), 10)]), "points")
    assert (found["S"]["flow"], found["W"]["flow"], found["W"]["status"]) == (pytest.approx(10), 0, "idle")


@pytest.mark.parametrize(("demand", "stored"), [(20, 0), (45, 15)])
def test_storage_gives_gas_only_when_the_supplies_fall_short(demand, stored):
    points = [point("S", "supply", (0, 0), 30, 70), point("V", "storage", (100, 0), 40, 60)]
    found = run([MAIN], [*points, point("D", "demand", (50, 0), demand)])
    assert rows(found, "points")["V"]["flow"] == pytest.approx(stored, abs=1e-4) and found.summary["unserved"] == 0


@pytest.mark.parametrize(("ratio", "setting"), [(1.2, None), (2.0, 72), (2.0, None)])
def test_a_compressor_stops_at_its_ratio_its_setting_or_its_pipe_s_rating(ratio, setting):
    points = [point("S", "supply", (0, 0), barg=70), point("D", "demand", (100, 0), 55)]
    row = rows(run([MAIN], [*points, point("K", "compressor", (50, 0), barg=setting, ratio=ratio)]), "points")["K"]
    inlet = outlet_barg(70, 55, 50)
    expected = min((inlet + 1.01325) * ratio - 1.01325, setting or 80)
    assert (row["in_barg"], row["out_barg"], row["flow"]) == pytest.approx((inlet, expected, 55), rel=1e-3)


def test_a_compressor_does_not_rob_the_demand_behind_it():
    points = [point("S", "supply", (0, 0), 20, 70), point("K", "compressor", (50, 0), ratio=2.0)]
    found = rows(
        run([MAIN], [*points, point("A", "demand", (40, 0), 15), point("B", "demand", (100, 0), 15)]), "demands"
    )
    assert (found["A"]["unserved"], found["B"]["unserved"]) == pytest.approx((0, 10), abs=1e-4)


def test_a_compressor_s_capacity_limits_what_is_beyond_it():
    points = [point("S", "supply", (0, 0)), point("K", "compressor", (50, 0), 12), point("D", "demand", (100, 0), 20)]
    assert run([MAIN], points).summary["unserved_by_cause"] == pytest.approx(
        {"cut_off": 0, "capacity": 8, "pressure": 0}, abs=1e-4
    )


def test_gas_crosses_compressors_backward_by_their_bypasses():
    stations = [point(name, "compressor", (km, 0)) for name, km in (("K", 30), ("L", 60))]
    found = run([MAIN], [point("S", "supply", (100, 0), barg=70), *stations, point("D", "demand", (0, 0), 40)])
    assert rows(found, "demands")["D"]["press_barg"] == pytest.approx(outlet_barg(70, 40, 100), rel=1e-3)
    assert any("bypassed" in note and "K, L" in note for note in found.summary["warnings"])


def test_a_weaker_pipe_is_held_to_its_rating():
    pipes = [MAIN, pipe("Weak", (100, 0), (150, 0), pressure_barg=45)]
    found = rows(run(pipes, [point("S", "supply", (0, 0), barg=95), point("D", "demand", (150, 0), 20)]), "pipes")
    assert (found["Main"]["in_barg"], found["Weak"]["in_barg"]) == pytest.approx((80, 45), abs=1e-3)
    assert found["Weak"]["out_barg"] == pytest.approx(outlet_barg(45, 20, 50), rel=1e-3)


def test_a_strong_dead_end_beyond_a_weak_pipe_gets_no_more_than_that_pipe_s_pressure():
    pipes = [MAIN, pipe("Weak", (0, 0), (0, 20), pressure_barg=25), pipe("Beyond", (0, 20), (0, 40))]
    points = [point("S", "supply", (0, 0)), point("D", "demand", (100, 0), 20), point("W", "supply", (0, 40), barg=10)]
    found = rows(run(pipes, points), "pipes")
    assert (found["Weak"]["in_barg"], found["Beyond"]["in_barg"]) == pytest.approx((25, 25), abs=1e-3)


@pytest.mark.parametrize(("unit", "amount"), [("MW", 500), ("GWh/d", 12), ("mcm/d", 864_000 / 0.6798 / 1e6)])
def test_flows_in_other_units(unit, amount):
    """10 kg/s of methane, at 50 MJ/kg and 0.6798 kg/m³."""
    points = [point("S", "supply", (0, 0)), point("D", "demand", (100, 0), amount)]
    assert solved([MAIN], points, flow_unit=unit)[1].pipe_flows == pytest.approx([10], rel=1e-3)
    assert rows(run([MAIN], points, flow_unit=unit), "pipes")["Main"]["flow"] == pytest.approx(amount)


@pytest.mark.parametrize("seed", [*range(6), 102, 108, 144])
def test_any_network_balances_and_keeps_its_limits(seed):
    graph, flow = solved(*at_random(seed))
    points, live = graph.points, ~np.isnan(flow.end_pa[:, 0])
    demands, at_points = points.of("demand"), flow.node_pa[points.nodes]
    assert np.abs(imbalance(graph, flow)).max() < 2e-6 * flow.wanted.sum()
    assert (flow.end_pa[live].max(axis=1) < graph.pipes.ratings_pa[live] + 100).all()
    assert ((flow.passed >= 0) & (flow.passed <= points.flows) | flow.is_bypassed).all()
    assert (at_points > points.pressures_pa - 100)[demands & (flow.passed > 0)].all()
    assert not (at_points > points.pressures_pa + 100)[flow.unserved > 0].any()
    assert (np.diff(flow.end_pa[live]).ravel() * np.sign(flow.pipe_flows[live]) < 1).all()
    assert not flow.pipe_flows[~live].any()


def test_a_search_that_does_not_settle_gives_no_pressures(monkeypatch):
    monkeypatch.setattr(equilibrium, "_MOST_STEPS", 3)
    with pytest.raises(InputError, match="No steady flow was found"):
        solved([MAIN], [point("S", "supply", (0, 0)), point("D", "demand", (100, 0), 30)])
