import types

import numpy as np
import pytest
from scipy.optimize import nnls
from test_muscles import muscle_of

import mjwalk
from mjwalk.control.voluntary import inverse, minimum_jerk, stance, stretch
from mjwalk.control.voluntary.layout import BFSH, COUNT, GLU, HAB, HAD, HAM, HFL, MUSCLES, TA, VAS
from mjwalk.control.voluntary.v1 import swing
from mjwalk.control.voluntary.v2 import swing as format_2
from mjwalk.engine.runner import Runner
from mjwalk.muscles import geyer
from mjwalk.papers import ramadan, ramadan_obstacles, ramadan_reaches
from mjwalk.studies.push_limits import recovers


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
        curve = np.polynomial.Polynomial([state[0], state[1], state[2] / 2, *minimum_jerk.quintic(*state, time)])
        assert [curve.deriv(k)(time) for k in range(3)] == pytest.approx(state[3:])


def test_the_balance_law_gives_the_released_models_targets(arguments):
    gains, senses, memory, _ = arguments
    senses.trunk_angle, senses.trunk, senses.foot_x, senses.foot_z = [0, -0.17, -0.00025], [-0.12861, 0.08364], 0, 0
    memory.trunk_velocity = [1.2994, -0.20384]
    swing.place_foot(gains, senses, memory, 0, 0, False)
    assert [np.pi - memory.goal[1], -memory.goal[0]] == pytest.approx([2.24794, -0.07444], abs=1e-4)


def test_inverse_dynamics_holds_a_leg_out(arguments):
    _, senses, memory, _ = arguments
    senses.late_angle, senses.late_rate, memory.wanted = [0, 0, 0, 0, np.pi / 2, 0, 0, 0, 0, 0, 0], 0, 0
    inverse.plan_torques(senses, memory, 0, 1.0)
    assert memory.torque[1] == pytest.approx(9.81 * (8.5 * 0.16 + 3.5 * 0.64 + 1.25 * 0.93))
    assert memory.arms[1, [HFL, GLU, HAM, VAS]] == pytest.approx([0.08, -0.08, -0.08, 0], abs=1e-6)


def seven_passes(arms, torque):
    force = 0
    for _ in range(7):
        share = np.linalg.pinv(arms) @ torque
        torque, force = arms @ np.minimum(share, 0), force + np.maximum(share, 0)
    return force


def test_the_shipped_walk_gets_its_forces_and_commands_by_the_papers_equations(gait):
    runner, checked = Runner(gait), 0
    runner.restart()
    _, senses, memory, _ = runner.wiring.units[0].arguments()
    for _ in range(100):
        runner.advance(0.02)
        leg = int(memory.swing_leg)
        if memory.swinging and np.all(memory.force < 0.99 * memory.capacity):  # No force was handed over.
            assert memory.force == pytest.approx(seven_passes(memory.arms, memory.torque), abs=0.1)
            wanted = np.minimum(0.01 + memory.force / memory.capacity, 1)
            commands = [runner[f"{muscle}_{'rl'[leg]}.command"] for muscle in MUSCLES]
            assert commands == pytest.approx((wanted + 0.65) / 5 - memory.fibre)
            assert memory.fibre == pytest.approx(memory.muscle[leg, 1] * senses.late_length[leg], abs=0.02)
            checked += 1
    assert checked > 20


def test_seven_passes_are_the_papers_pseudo_inverse(arguments):
    _, senses, memory, _ = arguments
    inverse.plan_torques(senses, memory, 0, 1.0)
    arms, force = memory.arms.copy(), np.zeros(COUNT)
    for torque in np.random.default_rng(0).normal(0, 10, (20, 4)):
        wanted = seven_passes(arms, torque)
        inverse.share_forces(arms.copy(), torque, np.ones(COUNT), force, False)
        assert force == pytest.approx(wanted, abs=0.01)
    inverse.share_forces(
        arms.copy(), np.array([0, 0, -20, 0]), np.where(np.arange(COUNT) == BFSH, 10, 1e9), force, True
    )
    assert force[BFSH] == 10 and arms @ force == pytest.approx([0, 0, -20, 0], abs=3)  # seven passes get this far


def test_the_inverse_muscle_gives_the_wanted_force():
    soleus = muscle_of(geyer, optimal=0.04, slack=0.26, top_speed=6.0)
    length, velocity = 1.0, 0.0
    for step in range(200):
        length, velocity, force = geyer.contract(soleus, 0.315 - 2e-5 * step, 0.4, length, velocity, 0.002)
    capacity, resting = inverse.model_muscle(length, velocity / 6)
    assert geyer.MIN_EXCITATION + (force - resting) / capacity == pytest.approx(0.4, abs=0.005)


def test_effort_is_shared_as_non_negative_least_squares_would(arguments):
    _, senses, memory, _ = arguments
    inverse.plan_torques(senses, memory, 0, 1.0)
    random, activation, prices = np.random.default_rng(0), np.zeros(COUNT), np.zeros(4)
    for _ in range(50):
        strengths, torque = memory.arms * memory.muscle[0, 0] * random.uniform(0.05, 1, COUNT), random.normal(0, 15, 4)
        for _ in range(3):  # physics steps
            format_2.share_effort(strengths, torque, prices, activation)
        exact = nnls(
            np.vstack([strengths / format_2.RESERVE, np.eye(COUNT)]), np.r_[torque / format_2.RESERVE, [0] * COUNT]
        )
        assert activation == pytest.approx(exact[0], abs=1e-6)


@pytest.mark.parametrize("timestep", [0.002, 0.0005])
def test_the_stretch_reflex_answers_a_stretch_and_the_commands_rate(timestep):
    gains = types.SimpleNamespace(
        stretch_length_gain=5, stretch_velocity_gain=0.03, leg_pathway=np.ones((2, 6)), timestep=timestep
    )
    senses = types.SimpleNamespace(length=np.ones((2, 1)), velocity=np.zeros((2, 1)))
    memory = types.SimpleNamespace(muscle=np.full((2, 3, 1), 0.04), fibre=[0.04], commanded=[0, 0])
    memory.descending, memory.slow_descending = np.zeros((2, 2, 1))
    assert stretch.stretch_reflex(gains, senses, memory, 1, 0, 0.3) == pytest.approx(0.3)
    memory.commanded[1] = 1
    for wanted in 0.3 + 2 * timestep * np.arange(100):  # rising by 2 a second
        stimulation = stretch.stretch_reflex(gains, senses, memory, 1, 0, wanted)
    assert stimulation == pytest.approx(wanted + 0.03 * 2 / 5)
    memory.commanded[1], senses.length[1], senses.velocity[1] = 0, 1.5, 25
    assert stretch.stretch_reflex(gains, senses, memory, 1, 0, 0.3) == pytest.approx(0.3 + 5 * 0.02 + 0.03)
    gains.leg_pathway[1, 5] = 0
    assert stretch.stretch_reflex(gains, senses, memory, 1, 0, 0.3) == pytest.approx(0.3)


@pytest.mark.parametrize("wait", [0, 0.04])
@pytest.mark.parametrize("force", [ramadan.TAP, -ramadan.TAP])
def test_the_stretch_reflex_resists_a_tap(gait, wait, force):
    cut, whole = (ramadan.tap_deflection(gait, wait, force, reflex) for reflex in (False, True))
    assert cut > 1.02 * whole > 0.005


def test_every_released_parameter_is_still_there(gait):
    for released in ("v1/voluntary-walk", "v2/voluntary-walk"):
        assert set(mjwalk.load(released).declared) <= set(gait.declared)


def test_the_stance_modules_by_hand(arguments):
    gains, senses, memory, out = arguments
    senses.late_force, senses.bifemsh_length, senses.tib_ant_length, out.stimulation = 0.1, 1.0, 0.1442, 0.2
    memory.trunk_angle, memory.trunk_rate = [-0.12775 - 0.1, 0.05], 0  # 0.1 rad too far forward, leaning right
    stance.support(gains, senses, out.stimulation, 1, 1.0)
    stance.balance(gains, memory, out.stimulation, 1, gains.trunk_lean, 0.0, 1.0)
    stance.compensate(gains, out.stimulation, 1)
    offset = 0.2 * (0.0198 + 0.0577)
    wanted = {GLU: 0.04267 + 0.04862 + offset, HAM: 0.02678 + 1.2961 * 0.04862 + 1.3038 * offset, VAS: 0.46739}
    wanted |= {HAB: 0.02197 + 3.5628 * 0.05 + 0.259, HAD: 0.00122, BFSH: 1.1698 * 0.2162, TA: -0.09568}
    assert {MUSCLES[m]: out.stimulation[1, m] - gains.basal[m] for m in wanted} == pytest.approx(
        {MUSCLES[m]: s for m, s in wanted.items()}
    )


def test_the_phases_alternate(gait):
    recording = gait.run(10)
    swaps = np.flatnonzero(np.diff(recording["swing.leg"])) + 1
    assert len(swaps) > 15 and np.count_nonzero(np.diff(recording["swing.phase"]) > 0) - len(swaps) in (0, 1)
    for swap in swaps:
        assert (
            recording[("leg0_l", "leg1_r")[int(recording["swing.leg"][swap])] + ".grf_norm_y"][
                swap - 1 : swap + 3
            ].max()
            > 0.02
        )


def test_reaches_to_the_authors_poses_follow_their_plans(gait):
    done, _ = ramadan_reaches.centre_out(gait)
    assert len(done) == 24 and ramadan_reaches.path_error(done) < 0.006


@pytest.mark.parametrize("name, error", [("voluntary-walk", 0.006), ("v2/voluntary-walk", 0.003)])
def test_reaches_follow_their_plans(name, error):
    gait = mjwalk.load(name)
    reacher, centre, middle, turns = mjwalk.Reacher(gait), (0.25, -0.74, 0.1), 0.25 - 0.74j, np.arange(12) * np.pi / 6
    ring = middle * (1 + 0.11 / abs(middle) * np.sin(turns)) * np.exp(0.42j * np.cos(turns))
    reacher.to_ankle(centre, 1.0)
    done = [reacher.to_ankle(place, 0.5) for target in ring for place in ((target.real, target.imag, 0.1), centre)]
    assert len(done) == 24 and ramadan_reaches.path_error(done) < error
    assert done[-1].ankle[-1] == pytest.approx(centre, abs=0.005)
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


@pytest.mark.parametrize("kind, needed", [("hurdles", 17), ("pairs", 15), ("posts", 15)])
def test_obstacles_are_avoided_wherever_they_stand_and_otherwise_hit(gait, kind, needed):
    courses = ramadan_obstacles.posts(gait, 7) if kind == "posts" else ramadan_obstacles.hurdles(7, kind == "pairs")
    assert sum(ramadan_obstacles.avoids(gait, course) for course in courses) >= needed
    for course in courses[:2]:
        blind = gait.replace(world={"obstacles": course}, parameters={"avoidance": 0})
        assert blind.run(17)["obstacle.touches"][-1]


def test_it_takes_pushes_in_every_direction_and_phase(gait):
    for forward, left in ((90, 0), (-90, 0), (0, 90), (0, -90)):
        assert all(recovers(gait, [f"5@{phase}%,{forward},{left},0.2"], 1.3) for phase in range(3, 100, 20))


@pytest.mark.parametrize("command", [1.0, 1.23, 1.5])
def test_it_holds_a_commanded_speed(gait, command):
    assert ramadan.commanded_speed(gait, command) == pytest.approx(command, abs=0.05)


def test_a_command_beyond_its_range_is_noted(gait):
    assert "outside" in gait.replace(parameters={"speed": 2.5}).run(0.1).notes[0]


@pytest.mark.parametrize("forward, left", [(0, -340), (0, 305), (165, 0), (-130, 0)])
def test_the_robust_gait_survives_the_papers_pushes(forward, left):
    assert recovers(mjwalk.load(ramadan.ROBUST), [f"5@0%,{forward},{left},0.2"], 1.3)


@pytest.mark.parametrize("heading", [15, 45, -45])
def test_it_turns(gait, heading):
    *_, times, directions = ramadan.path_heading(gait, heading)
    assert times[-1] == 100 and directions[30:].mean() == pytest.approx(heading, abs=3)
