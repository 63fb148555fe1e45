import types

import numpy as np
import pytest

import mjwalk
from mjwalk.control.voluntary import inverse, placement, plan, stance
from mjwalk.control.voluntary.layout import BFSH, COUNT, GLU, HAB, HAD, HAM, HFL, MUSCLES, SOL, TA, VAS
from mjwalk.engine.runner import Runner
from mjwalk.muscles import geyer
from mjwalk.papers import ramadan, ramadan_reaches
from mjwalk.studies.pushing import recovers


@pytest.fixture(scope="module")
def gait():
    return mjwalk.load("voluntary-walk")


@pytest.fixture(scope="module")
def untuned():
    return Runner(mjwalk.load("starts/voluntary"))


@pytest.fixture
def arguments(untuned):
    """The controller's gains, senses, memory and output after one step. They live as long as the simulation."""
    untuned.restart()
    untuned.advance(untuned.timestep)
    return untuned.wiring.units[0].arguments()


def test_a_plan_meets_both_ends():
    for *state, time in np.random.default_rng(0).uniform(0.1, 2, (20, 7)):
        curve = np.polynomial.Polynomial([state[0], state[1], state[2] / 2, *plan.quintic(*state, time)])
        assert [curve.deriv(k)(time) for k in range(3)] == pytest.approx(state[3:])


def test_the_balance_law_gives_the_released_models_targets(arguments):
    gains, senses, memory, _ = arguments
    senses.trunk_angle, senses.trunk, senses.foot_x, senses.foot_z = [0, -0.17, -0.00025], [-0.12861, 0.08364], 0, 0
    memory.trunk_velocity = [1.2994, -0.20384]
    placement.place_foot(gains, senses, memory, 0, 0, False)
    assert [np.pi - memory.goal[1], -memory.goal[0]] == pytest.approx([2.24794, -0.07444], abs=1e-4)


def test_inverse_dynamics_holds_a_leg_out(arguments):
    _, senses, memory, _ = arguments
    senses.late_angle, senses.late_rate, memory.wanted = [0, 0, 0, 0, np.pi / 2, 0, 0, 0, 0, 0, 0], 0, 0
    inverse.plan_torques(senses, memory, 0)
    assert memory.torque[1] == pytest.approx(9.81 * (8.5 * 0.16 + 3.5 * 0.64 + 1.25 * 0.93))
    assert memory.arms[1, [HFL, GLU, HAM, VAS]] == pytest.approx([0.08, -0.08, -0.08, 0], abs=1e-6)


def test_seven_passes_are_the_papers_pseudo_inverse(arguments):
    _, senses, memory, _ = arguments
    inverse.plan_torques(senses, memory, 0)
    arms, force = memory.arms.copy(), np.zeros(COUNT)
    for torque in np.random.default_rng(0).normal(0, 10, (20, 4)):
        left, wanted = torque, 0
        for _ in range(7):
            share = np.linalg.pinv(arms) @ left
            left, wanted = arms @ np.minimum(share, 0), wanted + np.maximum(share, 0)
        inverse.share_forces(arms.copy(), torque, np.full(COUNT, 1e9), force)
        assert force == pytest.approx(wanted, abs=0.01)
    inverse.share_forces(arms.copy(), np.array([0, 0, -20, 0]), np.where(np.arange(COUNT) == BFSH, 10, 1e9), force)
    assert force[BFSH] == 10 and arms @ force == pytest.approx([0, 0, -20, 0], abs=3)  # seven passes get this far


def test_the_inverse_muscle_gives_the_wanted_force():
    soleus = types.SimpleNamespace(optimal=0.04, slack=0.26, top_speed=6.0)
    length, velocity = 1.0, 0.0
    for step in range(200):
        length, velocity, force = geyer.contract(soleus, 0.315 - 2e-5 * step, 0.4, length, velocity, 0.002)
    capacity, resting = inverse.model_muscle(length, velocity / 6)
    assert geyer.MIN_EXCITATION + (force - resting) / capacity == pytest.approx(0.4, abs=0.005)


def test_the_descending_command_cancels_the_stretch_reflex(arguments):
    *_, memory, _ = arguments
    for step in range(50):
        stimulation = inverse.stretch_reflex(memory, 0, SOL, 0.3, 0.04 + 0.1 * 0.002 * step, 0.1, 0.002, step == 0)
    assert stimulation == pytest.approx(0.3)


def test_the_stance_modules_by_hand(arguments):
    gains, senses, memory, out = arguments
    senses.late_force, senses.bifemsh_length, senses.tib_ant_length, out.stimulation = 0.1, 1.0, 0.1442, 0.2
    memory.trunk_angle, memory.trunk_rate = [-0.12775 - 0.1, 0.05], 0  # 0.1 rad too far forward, leaning right
    stance.drive_stance(gains, senses, memory, out, 1)
    offset = 0.2 * (0.0198 + 0.0577)
    wanted = {GLU: 0.04267 + 0.04862 + offset, HAM: 0.02678 + 1.2961 * 0.04862 + 1.3038 * offset, VAS: 0.46739}
    wanted |= {HAB: 0.02197 + 3.5628 * 0.05 + 0.259, HAD: 0.00122, BFSH: 1.1698 * 0.2162, TA: -0.09568}
    assert {MUSCLES[m]: out.stimulation[1, m] - gains.basal[m] for m in wanted} == pytest.approx(
        {MUSCLES[m]: s for m, s in wanted.items()}
    )


def test_the_phases_alternate(gait):
    recording = gait.run(10)
    swaps = np.flatnonzero(np.diff(recording["swing.leg"])) + 1
    lates = np.flatnonzero(np.diff(recording["swing.phase"]) > 0) + 1
    assert (lates[1:] - swaps[: len(lates) - 1]) * 0.01 == pytest.approx(gait.parameters["early_duration"], abs=0.011)
    for swap in swaps:
        assert (
            recording[("leg0_l", "leg1_r")[int(recording["swing.leg"][swap])] + ".grf_norm_y"][
                swap - 1 : swap + 3
            ].max()
            > 0.02
        )


def test_reaches_follow_their_plans(gait):
    done, reacher = ramadan_reaches.centre_out(gait)
    assert len(done) == 24 and ramadan_reaches.path_error(done) < 0.003
    assert done[-1].ankle[-1] == pytest.approx(ramadan_reaches.CENTRE, abs=0.005)
    with pytest.raises(mjwalk.InputError, match="cannot reach"):
        reacher.to_ankle([2, 0, 0], 0.5)


def test_a_goal_during_a_step(gait):
    reacher = mjwalk.Reacher(gait, fixed=False)
    reacher.simulation.advance(5)
    while reacher.simulation["swing.phase"] == 0:
        reacher.simulation.advance(0.002)
    while reacher.simulation["swing.phase"] == 1:
        reacher.simulation.advance(0.002)
    assert reacher.to_angles([0, 0.9, -1.4, 0.1], 0.3).angles[-1, 1:3] == pytest.approx([0.9, -1.4], abs=0.15)
    reacher.simulation.advance(8)
    assert not reacher.simulation.fell


@pytest.mark.parametrize("size", [*ramadan.HURDLES, *((width, side) for width in ramadan.POSTS for side in (1, -1))])
def test_an_obstacle_is_avoided_and_otherwise_hit(gait, size):
    obstacle = ramadan.post(gait, *size) if isinstance(size, tuple) else f"{ramadan.DISTANCE},{size}"
    assert ramadan.avoids(gait, obstacle)
    assert (
        gait.replace(world={"obstacles": [obstacle]}, parameters={"avoidance": 0})
        .run(10)
        .measures()["obstacle_touched"]
    )


@pytest.mark.parametrize("forward, left", [(0, -340), (0, 305), (165, 0), (-130, 0)])
def test_it_survives_the_papers_pushes(gait, forward, left):
    assert recovers(gait, [f"5@0%,{forward},{left},0.2"], 1.3)


def test_speed_rises_with_lean(gait):
    leans = gait.parameters["trunk_lean"] + np.array([-0.02, 0, 0.02])
    assert np.all(
        np.diff([gait.replace(parameters={"trunk_lean": lean}).run(40).measures()["speed"] for lean in leans]) > 0.005
    )


@pytest.mark.parametrize("heading", [15, 30, 45, -30])
def test_it_turns(gait, heading):
    *_, times, directions = ramadan.path_heading(gait, heading)
    assert times[-1] == 100 and directions[30:].mean() == pytest.approx(heading, abs=3)
