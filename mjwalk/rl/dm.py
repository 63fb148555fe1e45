"""The dm_env environment, with what dm_control's wrappers and viewer need."""

from typing import TYPE_CHECKING, Any

import dm_env
import numpy as np
from dm_env import specs
from numpy.typing import ArrayLike

from mjwalk.arrays import Json
from mjwalk.engine.simulation import facade
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.rl.task import Task

if TYPE_CHECKING:
    from mjwalk.rl.dm_physics import Physics


class DmEnv(dm_env.Environment):
    """The walking task as a `dm_env` environment, with its observation in a dictionary as in dm_control."""

    def __init__(self, gait: Gait | str = "reflex-walk", seed: int | None = None, **options: Any) -> None:
        self._task = task = Task(gait, **options)
        task.runner.restart()
        self.simulation, self.observed, self.actuated = facade(task.runner), task.observed, task.actuated
        self._random, self._over = np.random.default_rng(seed), True
        self._physics: Physics | None = None

    def __getstate__(self) -> Json:
        return self.__dict__ | {"_physics": None}

    @property
    def physics(self) -> "Physics":
        """The body as dm_control draws it. It follows the simulation, and only its applied forces act back."""
        if self._physics is None:
            from mjwalk.rl.dm_physics import Physics

            self._physics = Physics(self._task)
        return self._physics

    def control_timestep(self) -> float:
        """Return the seconds between two actions."""
        return self._task.steps * self._task.runner.timestep

    def recording(self) -> Recording:
        """Return the recording of the episode so far."""
        return self.simulation.recording()

    def close(self) -> None:
        self._task.close()

    def action_spec(self) -> specs.BoundedArray:
        return specs.BoundedArray((len(self.actuated),), np.float64, self._task.low, 1.0, "action")

    def observation_spec(self) -> dict[str, specs.Array]:
        return {"observations": specs.Array((len(self.observed),), np.float64, "observations")}

    def reset(self) -> dm_env.TimeStep:
        self._over = False
        observation = self._task.reset(self._random)
        if self._physics:
            self._physics.follow(restarted=True)
        return dm_env.restart({"observations": observation})

    def step(self, action: ArrayLike) -> dm_env.TimeStep:
        if self._over:
            return self.reset()
        observation, reward, fell, timed_out = self._task.step(action)
        if self._physics:
            self._physics.follow()
        self._over = fell or timed_out
        kind = dm_env.termination if fell else dm_env.truncation if timed_out else dm_env.transition
        return kind(reward, {"observations": observation})
