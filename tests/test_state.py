"""Copies of simulations and environments."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest

import mjwalk
from mjwalk import rl

COPIES = pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda original: pickle.loads(pickle.dumps(original))], ids=["deepcopy", "pickle"]
)
BUSY = {"world": {"ground": "slope:0.5%,0.5", "pushes": ["0.2@0.5s,10,0,0.2"]}, "alter": {"motor_noise": 0.01}}


def same_recording(one, other):
    return one.info == other.info and all(np.array_equal(one[column], other[column]) for column in one)


@COPIES
@pytest.mark.parametrize("name", ["cpg-walk", "spinal-walk", "voluntary-walk", "fivelink-walk"])
def test_a_copy_goes_on_exactly_and_leaves_the_original_alone(name, duplicate):
    gait = mjwalk.load(name).replace(**BUSY, schedule={"speed": [[1.2, 1.0]]} if name == "cpg-walk" else {})
    original = mjwalk.Simulation(gait, jitter=2)
    original.model.body_mass[1] += 0.2
    original.advance(0.834)
    original.push(5, duration=0.5)
    twin = duplicate(original)
    twin.advance(1)
    assert original.time == pytest.approx(0.834) and twin.time == pytest.approx(1.834)
    original.advance(1)
    assert same_recording(original.recording(), twin.recording())


def test_a_state_brings_a_simulation_back(walk):
    simulation = mjwalk.Simulation(walk.replace(**BUSY))
    simulation.advance(0.5)
    state, shallow = pickle.loads(pickle.dumps(simulation.state())), copy.copy(simulation)
    simulation.advance(1)
    first = simulation.recording()
    simulation.set("trunk_lean", 0.3)
    simulation.push(900)
    simulation.advance(5)
    assert simulation.fell
    simulation.restore(state)
    for each in (simulation, shallow):
        each.advance(1)
        assert same_recording(each.recording(), first)
    for other in (mjwalk.Simulation(walk, timestep=0.001), mjwalk.Simulation(mjwalk.load("spinal-walk"))):
        with pytest.raises(mjwalk.InputError, match="same body"):
            other.restore(state)


@COPIES
@pytest.mark.parametrize(
    "make",
    [lambda: gymnasium.make("mjwalk/Geyer-v0"), lambda: gymnasium.make_vec("mjwalk/Geyer-v0", 3), lambda: rl.DmEnv()],
    ids=["gymnasium", "vector", "dm_env"],
)
def test_a_copy_of_an_environment_goes_on_exactly(make, duplicate):
    env = make()
    shape, at = (env.action_spec().shape, 3) if isinstance(env, rl.DmEnv) else (env.action_space.shape, 0)
    env.reset()
    env.step(np.full(shape, 0.1, np.float32))
    twin, ends = duplicate(env), []
    for each in (twin, env):
        ends.append([each.step(np.full(shape, 0.3, np.float32))[at] for _ in range(20)][-1])
        each.reset()
        ends.append(each.step(np.full(shape, 0.2, np.float32))[at])
    np.testing.assert_equal(ends[:2], ends[2:])
    if not isinstance(env, gymnasium.vector.VectorEnv):
        getattr(twin, "unwrapped", twin).simulation.advance(0.1)
        assert getattr(env, "unwrapped", env).simulation.time == pytest.approx(0.01)
