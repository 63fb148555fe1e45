import subprocess
import sys
import unittest

import gymnasium
import numpy as np
import pytest
from dm_env import test_utils
from gymnasium.utils.env_checker import check_env

import mjwalk
from mjwalk import rl
from mjwalk.rl.task import ACTIONS

IDS = [f"mjwalk/{body}-v0" for body in rl.GAITS]


class TestGeyer(test_utils.EnvironmentTestMixin, unittest.TestCase):
    gait = "reflex-walk"

    def make_object_under_test(self):
        return rl.DmEnv(self.gait, seed=0, duration=0.1)


class TestH0918(TestGeyer):
    gait = "spinal-walk"


class TestSong(TestGeyer):
    gait = "voluntary-walk"


@pytest.mark.filterwarnings("ignore:.*infinity")
@pytest.mark.parametrize("action", ACTIONS)
@pytest.mark.parametrize("name", IDS)
def test_gymnasium_accepts_it_and_actions_matter(name, action):
    env = gymnasium.make(name, action=action, world={"ground": "rough:0.01", "pushes": ["0.02,20,0,0.1"]}).unwrapped
    check_env(env, skip_render_check=True)

    def roll(seed, level):
        env.reset(seed=seed)
        return [env.step(np.full(env.action_space.shape, level))[0] for _ in range(10)][-1]

    assert np.array_equal(roll(1, 0.2), roll(1, 0.2))
    assert not np.array_equal(roll(1, 0.2), roll(2, 0.2)) and not np.array_equal(roll(1, 0.2), roll(1, 0.3))
    with pytest.raises(mjwalk.InputError, match="action needs"):
        env.step(np.full(env.action_space.shape, np.nan))


@pytest.mark.parametrize("name", IDS)
def test_with_zero_correction_the_gait_walks(name):
    env = gymnasium.make(name, action="correction", duration=10)
    env.reset(seed=0)
    steps = [env.step(np.zeros(env.action_space.shape, np.float32)) for _ in range(1000)]
    assert steps[-1][2:4] == (False, True) and env.unwrapped.simulation["com_x"] > 10


def test_without_the_extra_the_error_names_the_command():
    code = "import sys; sys.modules['gymnasium'] = None; import mjwalk.rl"
    assert 'pip install ".[rl]"' in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr


@pytest.mark.parametrize(("name", "action"), [*zip(IDS, (*reversed(ACTIONS), "correction", "correction"), strict=True)])
def test_the_vectorised_environment_is_many_single_ones(name, action):
    options = {"action": action, "duration": 0.1, "world": {"pushes": ["0.02,20,0,0.05"]}}
    many, singles = (gymnasium.make_vec(name, 18, engine=engine, **options) for engine in ("batch", "mujoco"))
    assert isinstance(singles, gymnasium.vector.SyncVectorEnv) and not isinstance(many, type(singles))
    assert many.action_space == singles.action_space and many.observation_space == singles.observation_space
    assert many.reset(seed=5)[0] == pytest.approx(singles.reset(seed=5)[0], abs=1e-5)
    many.action_space.seed(0)
    for step in range(25):  # through two resets
        actions = 0.2 * many.action_space.sample()
        ours, theirs = many.step(actions), singles.step(actions)
        assert ours[0] == pytest.approx(theirs[0], abs=0.02) and ours[1] == pytest.approx(theirs[1], abs=0.002)
        assert np.array_equal(ours[2:4], theirs[2:4]) and ours[3].all() == (step % 11 == 9)
    with pytest.raises(mjwalk.InputError, match="needs 18 by"):
        many.step(actions[0])


def test_vectorised_episodes_fall_and_begin_anew_each_in_its_own_time():
    env = gymnasium.make_vec(IDS[0], 20)
    env.reset(seed=0)
    env.action_space.seed(0)
    observations, rewards, fell, *_ = (
        np.array(part) for part in zip(*(env.step(env.action_space.sample()) for _ in range(400)), strict=True)
    )
    assert fell.any(axis=0).all() and len(set(fell.argmax(axis=0))) > 5 and np.isfinite(observations).all()
    assert (observations[1:][fell[:-1]][:, 0] > 0.9).all() and not rewards[fell].any()


@pytest.mark.parametrize("engine", ["batch", "mujoco"])
def test_many_episodes_are_truncated_after_max_episode_steps(engine):
    envs = gymnasium.make_vec("mjwalk/Geyer-v0", 2, max_episode_steps=3, engine=engine)
    envs.reset(seed=0)
    assert [bool(envs.step(np.zeros(envs.action_space.shape))[3].all()) for _ in range(4)] == [
        False,
        False,
        True,
        False,
    ]
