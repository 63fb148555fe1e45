import copy
import pickle

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.gaitfile import shipped
from mjwalk.papers import bunz_variety
from mjwalk.render.live import Live


def test_a_switch_is_the_change_of_constants_at_its_phase(walk):
    other = walk.replace(parameters={"trunk_lean": 0.075, "soleus_force": 1.28})
    switched = walk.run(9, switches=[("4@30%", other)])
    ((time, _),) = switched.info["switches"]
    strikes = Analysis(walk.run(9)).contacts["r"].strikes
    before, strike = strikes[np.searchsorted(strikes, 4) - 1 :][:2]
    assert time == pytest.approx(strike + 0.3 * (strike - before), abs=0.015)
    scheduled = walk.replace(
        schedule={name: [(time, other.parameters[name])] for name in ("trunk_lean", "soleus_force")}
    )
    assert np.array_equal(switched["knee_angle_r"], scheduled.run(9)["knee_angle_r"])
    assert not np.array_equal(switched["knee_angle_r"], walk.run(9)["knee_angle_r"])


def test_the_walk_switches_to_the_run_and_back_at_random_times():
    names = ("spinal-walk", "spinal-run", "spinal-walk")
    assert sum(bunz_variety.switches_well(names, seed) for seed in range(100, 120)) >= 18


@pytest.mark.parametrize("name", [name.removesuffix("/1") for name in shipped.matching("bridges/*/*/1")])
def test_a_bridge_joins_its_two_gaits(name):
    first, last = map(mjwalk.load, name.split("/")[1:])
    reached = first.parameters
    for leg in map(mjwalk.load, shipped.matching(f"{name}/*")):
        assert leg.parameters == reached
        reached = {key: rows[-1][1] for key, rows in leg.settings.schedule.items()}
    assert reached == last.parameters


def test_a_copy_goes_through_a_switch_as_the_original_does():
    simulation = mjwalk.Simulation(mjwalk.load("spinal-walk"))
    simulation.advance(3)
    simulation.switch(mjwalk.load("spinal-run"))
    copies = [copy.deepcopy(simulation), pickle.loads(pickle.dumps(simulation))]
    for each in (simulation, *copies):
        each.advance(8)
    assert all(each["pelvis_tx"] == simulation["pelvis_tx"] for each in copies) and simulation["pelvis_tx_u"] > 3
    simulation.reset()
    simulation.advance(8)
    assert simulation["pelvis_tx"] < 10


def test_the_viewers_key_switches():
    live = Live(mjwalk.load("spinal-walk"))
    live.simulation.advance(3)
    live.requests.put("next gait")
    live.update()
    live.simulation.advance(7)
    assert live.simulation["pelvis_tx_u"] > 2.5 and "spinal-run" in live.status()
    assert "next gait" not in Live(mjwalk.load("reflex-walk")).actions


def test_the_command_names_bridges_and_what_came_too_late(cli):
    result = cli("run", "spinal-walk", "--switch", "3:spinal-run", "--switch", "20:spinal-walk", "--json")
    assert not result["fell"] and result["distance"] > 16
    assert "bridges/spinal-walk/spinal-run" in str(result["notes"]) and "before the switch to spinal-walk" in str(
        result["notes"]
    )


@pytest.mark.parametrize(
    "switches, named",
    [
        ([(1, "spinal-run")], "another body"),
        ([(1, "cpg-walk")], "controller"),
        ([("soon", "swarm/1")], "time"),
        ([(2, "swarm/1"), (1, "swarm/2")], "order"),
    ],
)
def test_a_switch_that_cannot_be_is_refused(walk, switches, named):
    with pytest.raises(mjwalk.InputError, match=named):
        walk.run(1, switches=[(time, mjwalk.load(name)) for time, name in switches])


def test_a_bridge_of_two_legs_is_one_switch_and_says_when_it_is_cut_short(cli):
    recording = mjwalk.load("spinal-run").run(20, switches=[(5, mjwalk.load("spinal-walk"))])
    assert [name for _, name in recording.info["switches"]] == ["spinal-walk"] and not recording.fell
    notes = cli("run", "spinal-run", "--switch", "5:spinal-walk", "--duration", 9, "--json")["notes"]
    assert "before the switch to spinal-walk was over" in str(notes)
