"""The Gymnasium environment."""

from typing import Any

import gymnasium
from numpy.typing import ArrayLike

from mjwalk.arrays import Json
from mjwalk.engine.simulation import facade
from mjwalk.errors import unknown
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.rl.task import Task


class GymEnv(gymnasium.Env):
    """A Gymnasium environment. `observed` and `actuated` name the entries of observations and actions."""

    metadata: Json = {"render_modes": ["rgb_array"], "render_fps": 100}  # noqa: RUF012

    def __init__(
        self,
        gait: Gait | str = "reflex-walk",
        render_mode: str | None = None,
        *,
        width: int = 480,
        height: int = 360,
        camera: str | None = None,
        **options: Any,
    ) -> None:
        if render_mode not in (None, "rgb_array"):
            raise unknown("render mode", render_mode, ["rgb_array"])
        self._task = task = Task(gait, **options)
        self.render_mode, self._view = render_mode, (width, height, camera)
        self.metadata = self.metadata | {"render_fps": round(1 / (task.steps * task.runner.timestep))}
        task.runner.restart()
        self.simulation, self.observed, self.actuated = facade(task.runner), task.observed, task.actuated
        self.observation_space, self.action_space = task.spaces()

    def reset(self, *, seed: int | None = None, options: Json | None = None) -> tuple[Any, Json]:
        super().reset(seed=seed)
        return self._task.reset(self.np_random), {}

    def step(self, action: ArrayLike) -> tuple[Any, float, bool, bool, Json]:
        return *self._task.step(action), {}

    def render(self) -> Any:
        """Return an image as an array of rows, columns and colours. It needs `render_mode="rgb_array"`."""
        return self._task.picture(*self._view) if self.render_mode else None

    def recording(self) -> Recording:
        """Return the recording of the episode so far."""
        return self.simulation.recording()

    def close(self) -> None:
        self._task.close()
