"""Many episodes at once, for `gymnasium.make_vec`."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import Env, vector, wrappers
from numpy.typing import ArrayLike

from mjwalk.arrays import Flags, Floats, Json
from mjwalk.engine.batch.driver import Driver
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.schema import check_engine
from mjwalk.rl.gym import GymEnv
from mjwalk.rl.task import Task

MAX_ENVIRONMENTS = 65_536


class _BatchEnv(vector.VectorEnv):
    """Many episodes on the batch engine. One that has ended begins anew at the next step, as is Gymnasium's default."""

    metadata = {"autoreset_mode": vector.AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(self, task: Task, driver: Driver, count: int) -> None:
        self._task, self.num_envs, self.observed, self.actuated = task, count, task.observed, task.actuated
        self.single_observation_space, self.single_action_space = spaces = task.spaces()
        self.observation_space, self.action_space = (vector.utils.batch_space(space, count) for space in spaces)
        self._batch = driver.open(task.runner, count, task.sensed)
        self._randoms = [np.random.default_rng() for _ in range(count)]
        self._ended, self._sensed = np.ones(count, bool), np.zeros((len(task.sensed), count))

    def _begin(self, lanes: Flags) -> None:
        for lane in np.flatnonzero(lanes).tolist():
            self._task.restart(self._randoms[lane])
            self._batch.load(lane, self._task.runner)
        self._sensed = self._batch.values().T

    def reset(self, *, seed: int | Sequence[int] | None = None, options: Json | None = None) -> tuple[Floats, Json]:
        """Begin new episodes. A single seed gives each environment that number plus its index."""
        if seed is not None:
            seeds = list(seed) if isinstance(seed, Sequence) else [seed + i for i in range(self.num_envs)]
            if len(seeds) != self.num_envs:
                raise InputError(f"There are {self.num_envs} environments and {len(seeds)} seeds.")
            self._randoms = [np.random.default_rng(each) for each in seeds]
        lanes = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), bool)
        self._begin(lanes)
        self._ended &= ~lanes
        return self._task.observe(self._sensed).T, {}

    def step(self, actions: ArrayLike) -> tuple[Floats, Floats, Flags, Flags, Json]:
        task, batch, before, anew = self._task, self._batch, self._sensed, self._ended
        batch.set(task.parameters, task.commands(actions, (self.num_envs, len(self.actuated))))
        batch.advance(task.steps)
        self._begin(anew)
        fell = ~batch.running
        if batch.diverged.any():
            self._sensed = np.nan_to_num(self._sensed)
        timed_out = ~fell & (batch["step"] >= task.last)
        self._ended = fell | timed_out
        rewards = np.where(fell | anew, 0.0, task.reward(before, self._sensed))
        return task.observe(self._sensed).T, rewards, fell, timed_out, {}


def vectorised(
    num_envs: int,
    engine: str = "batch",
    render_mode: str | None = None,
    max_episode_steps: int | None = None,
    **options: Any,
) -> vector.VectorEnv:
    most = None if max_episode_steps is None else int(within("max_episode_steps", max_episode_steps, 1, 1e12))
    count = int(within("The number of environments", num_envs, 1, MAX_ENVIRONMENTS))
    if check_engine(engine) == "batch" and render_mode:
        logging.getLogger("mjwalk").warning("Using MuJoCo, since the batch engine does not render.")
    elif engine == "batch":
        task = Task(**{key: value for key, value in options.items() if key not in ("width", "height", "camera")})
        task.last = min(task.last, most * task.steps) if most else task.last
        if driver := Driver.choose(task.runner, task.last * task.runner.timestep, [], collisions=True):
            return _BatchEnv(task, driver, count)

    def single() -> Env:
        env = GymEnv(render_mode=render_mode, **options)
        return wrappers.TimeLimit(env, most) if most else env

    return vector.SyncVectorEnv([single] * count)
