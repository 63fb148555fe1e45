"""The task that all the environments share: what is observed, what an action does, and the reward."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike, NDArray

from mjwalk.arrays import Floats, Json, Record
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.control.devices import Device
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.gaitfile.schema import check_duration
from mjwalk.render.canvas import Canvas, even_size

ACTIONS = ("stimulation", "correction", "device")
EFFORT_WEIGHT = 0.5
_OBSERVED = (".activation", ".fiber_length_norm", ".mtu_force_norm")


def pass_on(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for i in range(len(gains.action)):
        out.action[i] = gains.action[i]


class Task:
    """What all interfaces share. docs/extending.md describes the options."""

    def __init__(
        self,
        gait: Gait | str = "reflex-walk",
        *,
        action: str = "stimulation",
        speed: float = 1.25,
        duration: float = 20.0,
        period: float = 0.01,
        world: Mapping[str, object] | None = None,
        joints: Sequence[str] = ("ankle_angle_r", "ankle_angle_l"),
        max_torque: float = 50.0,
    ) -> None:
        if action not in ACTIONS:
            raise unknown("kind of action", action, ACTIONS)
        gait = (gait if isinstance(gait, Gait) else load(gait)).replace(world=dict(world or {}))
        body = Runner(gait).body
        if not body.muscle_names:
            raise InputError(f"A learning environment needs a body with muscles, and {gait.name} has none.")
        self.actuated = list(joints if action == "device" else body.muscle_names)
        self.low = 0.0 if action == "stimulation" else -1.0
        self._scale = within("max_torque", max_torque, 0, 1000, "N m") if action == "device" else 1.0
        outputs, parameters = (
            {"action": Port(self.actuated)},
            [Parameter(n, 0.0, group="action") for n in self.actuated],
        )
        if action == "stimulation":
            gait = gait.replace(controller=Controller("agent", pass_on, outputs, parameters=parameters))
        else:
            worn = [device for device in gait.devices if device.name in gait.settings.devices]
            gait = gait.replace(devices=[*worn, Device("agent", pass_on, outputs, parameters=parameters)])
        self.runner = runner = Runner(gait)
        self._canvas: tuple[object, Canvas] | None = None
        self.parameters = [name if action == "stimulation" else f"agent.{name}" for name in self.actuated]
        self._speed = within("The target speed", speed, -20, 20, "m/s")
        self.steps = round(within("The control period", period, runner.timestep, 1.0, "s") / runner.timestep)
        self.last = round(check_duration(duration) / runner.timestep)

        signals, slides = runner.wiring.signals, ("pelvis_tx", "pelvis_ty", "pelvis_tz")
        self.observed = ["pelvis_ty", *(joint for joint in body.joints if not joint.startswith(slides))]
        self.observed += [f"{joint}_u" for joint in body.joints] + [name for name in signals if ".grf_norm_" in name]
        self._activation = slice(len(self.observed), len(self.observed) + len(body.muscle_names))
        self.observed += [muscle + signal for signal in _OBSERVED for muscle in body.muscle_names]
        self.sensed = [*self.observed, "ground.height", "com_x"]
        self._indices = np.array([signals[name] for name in self.sensed])
        first = runner.slots[self.parameters[0]]
        self._gains = slice(first, first + len(self.actuated))

    def commands(self, action: ArrayLike, shape: tuple[int, ...]) -> Floats:
        wanted = np.asarray(action, dtype=float)
        if wanted.shape != shape or math.isnan(np.vdot(wanted, wanted)):
            size = " by ".join(map(str, shape))
            raise InputError(f"An action needs {size} numbers, without NaN; this one has shape {wanted.shape}.")
        return np.minimum(np.maximum(wanted, self.low), 1.0) * self._scale

    def observe(self, sensed: Floats) -> Floats:
        """`sensed` has the values of `self.sensed` along its first axis, here and below."""
        observation = sensed[:-2].copy()
        observation[0] -= sensed[-2]
        return observation

    def reward(self, before: Floats, sensed: Floats) -> Floats:
        error = (sensed[-1] - before[-1]) / (self.steps * self.runner.timestep) - self._speed
        active = sensed[self._activation]
        return np.exp(-error * error) - EFFORT_WEIGHT / len(active) * (active * active).sum(axis=0)

    def restart(self, random: np.random.Generator) -> None:
        self.runner.restart(jitter=int(random.integers(2**31)))

    def reset(self, random: np.random.Generator) -> Floats:
        self.restart(random)
        return self.observe(self.runner.engine.flat[self._indices])

    def step(self, action: ArrayLike) -> tuple[Floats, float, bool, bool]:
        """The observation, the reward, whether the body fell and whether time is up."""
        runner, flat = self.runner, self.runner.engine.flat
        runner.wiring.gains[self._gains], before = self.commands(action, (len(self.actuated),)), flat[self._indices]
        try:
            runner.advance(self.steps * runner.timestep)
        except SimulationError:
            return np.nan_to_num(self.observe(flat[self._indices])), 0.0, True, False
        sensed, fell = flat[self._indices], runner.fell
        reward = 0.0 if fell else float(self.reward(before, sensed))
        return self.observe(sensed), reward, fell, not fell and runner.step >= self.last

    def __getstate__(self) -> Json:
        return self.__dict__ | {"_canvas": None}

    def picture(self, width: int, height: int, camera: str | None) -> NDArray[np.uint8]:
        """The body now, as (row, column, colour)."""
        view = (*even_size(max(width + 1, 64), max(height + 1, 64)), camera)
        if self._canvas is None or self._canvas[0] != view:
            self.close()
            self._canvas = view, Canvas(self.runner.gait.settings, *view)
        return np.array(self._canvas[1].paint(self.signal, self.runner.wiring.signals).resize((width, height)))

    def signal(self, name: str) -> float:
        return self.runner[name] if name in self.runner.wiring.signals else 0.0

    def close(self) -> None:
        if self._canvas:
            self._canvas[1].close()
        self._canvas = None

    def spaces(self) -> tuple[Box, Box]:
        """Return the spaces of one observation and of one action."""
        observations = Box(-np.inf, np.inf, (len(self.observed),), np.float64)
        return observations, Box(self.low, 1.0, (len(self.actuated),), np.float32)
