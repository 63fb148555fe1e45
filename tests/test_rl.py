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
@pytest.mark.parametrize("action", rl.ACTIONS)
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
