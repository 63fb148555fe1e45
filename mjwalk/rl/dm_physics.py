"""A dm_control `Physics` that shows an environment's body."""

import numpy as np
from numpy.typing import NDArray

from mjwalk.render.visual_model import VisualModel
from mjwalk.rl.task import Task

try:
    from dm_control import mujoco
except ImportError as error:
    raise ImportError('This needs dm_control. In the mjwalk checkout, run: pip install ".[dm-control]"') from error


class Physics(mujoco.Physics):
    def __init__(self, task: Task) -> None:
        self._task, self._visual = task, VisualModel(task.runner.gait.settings, "plain")
        super().__init__(mujoco.wrapper.MjData(mujoco.wrapper.MjModel(self._visual.model)))
        self._visual.data = self.data.ptr
        self.follow(restarted=True)

    def follow(self, restarted: bool = False) -> None:
        """Take the simulation's pose, and hand it the forces of the viewer's mouse."""
        runner, shown = self._task.runner, self._visual.data
        if restarted:
            self._dragged = np.zeros_like(runner.data.xfrc_applied)
        self._dragged = self._visual.pass_on_drag(runner.data, self._dragged)
        shown.time = runner.time
        self._visual.pose(self._task.signal)

    def render(
        self, height: int = 240, width: int = 320, camera_id: int | str = -1, **options: object
    ) -> NDArray[np.uint8]:
        """The free camera's plain picture is mjwalk's own, which follows the walker and needs no display."""
        if camera_id == -1 and not options:
            return self._task.picture(width, height, None)
        return np.asarray(super().render(height, width, camera_id, **options))
