"""Learning environments on the muscle bodies. Importing this module registers them with Gymnasium."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mjwalk.arrays import Json, Record
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.control.devices import Device
from mjwalk.engine.simulation import Simulation
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.gaits.gait import Gait, load
from mjwalk.gaits.schema import check_duration

try:
    import dm_env
    import gymnasium
    from dm_env import specs
except ImportError as error:
    raise ImportError('mjwalk.rl needs the extra `rl`. In the mjwalk checkout, run: pip install ".[rl]"') from error

__all__ = ["DmEnv", "GymEnv"]

GAITS = {"Geyer": "reflex-walk", "H0918": "spinal-walk", "Song": "voluntary-walk"}
ACTIONS = ("stimulation", "correction", "device")
EFFORT_WEIGHT = 0.5
_OBSERVED = (".activation", ".fiber_length_norm", ".mtu_force_norm")


def pass_on(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for i in range(len(gains.action)):
        out.action[i] = gains.action[i]


class _Task:
    """What both interfaces share. docs/studies.md describes the options."""

    def __init__(
        self,
        gait: Gait | str = "reflex-walk",
        *,
        action: str = "stimulation",
        speed: float = 1.25,
        duration: float = 20.0,
        period: float = 0.01,
        world: Mapping[str, Any] | None = None,
        joints: Sequence[str] = ("ankle_angle_r", "ankle_angle_l"),
        max_torque: float = 50.0,
    ) -> None:
        if action not in ACTIONS:
            raise unknown("kind of action", action, ACTIONS)
        gait = (gait if isinstance(gait, Gait) else load(gait)).replace(world=dict(world or {}))
        body = Simulation(gait, record=False)._runner.body
        if not body.muscle_names:
            raise InputError(f"A learning environment needs a body with muscles, and {gait.name} has none.")
        self.actuated = list(joints if action == "device" else body.muscle_names)
        self.low = 0.0 if action == "stimulation" else -1.0
        self._scale = within("max_torque", max_torque, 0, 1000, "N m") if action == "device" else 1.0
        wiring: Json = {
            "outputs": {"action": Port(self.actuated)},
            "parameters": [Parameter(n, 0.0, group="action") for n in self.actuated],
        }
        if action == "stimulation":
            gait = gait.replace(controller=Controller("agent", pass_on, **wiring))
        else:
            gait = gait.replace(devices=[*gait.devices, Device("agent", pass_on, **wiring)])
        self.simulation = simulation = Simulation(gait, record=False)
        self._action = simulation._runner.wiring.units[0 if action == "stimulation" else -1].gains[: len(self.actuated)]
        self._speed = within("The target speed", speed, -20, 20, "m/s")
        self._steps = round(within("The control period", period, simulation.timestep, 1.0, "s") / simulation.timestep)
        self._last = round(check_duration(duration) / simulation.timestep)

        self.observed = [
            "pelvis_ty",
            *(joint for joint in body.joints if not joint.startswith(("pelvis_tx", "pelvis_ty", "pelvis_tz"))),
        ]
        self.observed += [f"{joint}_u" for joint in body.joints] + [
            name for name in simulation._runner.wiring.signals if ".grf_norm_" in name
        ]
        self.observed += [muscle + signal for signal in _OBSERVED for muscle in body.muscle_names]
        self._flat = simulation._runner.engine.flat
        self._indices = np.array([simulation._runner.wiring.signals[name] for name in self.observed])
        first = simulation._runner.wiring.signals[f"{body.muscle_names[0]}.activation"]
        self._activation = self._flat[first : first + len(body.muscle_names)]
        self._x, self._ground = (
            simulation._runner.wiring.signals["com_x"],
            simulation._runner.wiring.signals["ground.height"],
        )

    def observe(self) -> Any:
        observation = self._flat.take(self._indices)
        observation[0] -= self._flat[self._ground]
        return observation

    def reset(self, random: np.random.Generator) -> Any:
        self.simulation.reset(jitter=int(random.integers(2**31)))
        return self.observe()

    def step(self, action: Any) -> tuple[Any, float, bool, bool]:
        """The observation, the reward, whether the body fell and whether time is up."""
        simulation, wanted = self.simulation, np.asarray(action, dtype=float)
        if wanted.shape != self._action.shape or math.isnan(wanted.dot(wanted)):
            raise InputError(
                f"An action needs {len(self.actuated)} numbers, without NaN; this one has shape {wanted.shape}."
            )
        np.minimum(np.maximum(wanted, self.low), 1.0, out=self._action)
        if self._scale != 1.0:
            self._action *= self._scale
        before = self._flat.item(self._x)
        try:
            simulation.advance(self._steps * simulation.timestep)
        except SimulationError:
            return np.nan_to_num(self.observe()), 0.0, True, False
        error = (self._flat.item(self._x) - before) / (self._steps * simulation.timestep) - self._speed
        effort = float(self._activation.dot(self._activation)) / len(self._activation)
        fell = simulation.fell
        return (
            self.observe(),
            0.0 if fell else math.exp(-error * error) - EFFORT_WEIGHT * effort,
            fell,
            not fell and simulation._runner.step >= self._last,
        )


class GymEnv(gymnasium.Env):
    """A Gymnasium environment. `observed` and `actuated` name the entries of observations and actions."""

    def __init__(self, gait: Gait | str = "reflex-walk", render_mode: None = None, **options: Any) -> None:
        self._task = task = _Task(gait, **options)
        self.simulation, self.observed, self.actuated = task.simulation, task.observed, task.actuated
        self.action_space = gymnasium.spaces.Box(task.low, 1.0, (len(task.actuated),), np.float32)
        self.observation_space = gymnasium.spaces.Box(-np.inf, np.inf, (len(task.observed),), np.float64)

    def reset(self, *, seed: int | None = None, options: Json | None = None) -> tuple[Any, Json]:
        super().reset(seed=seed)
        return self._task.reset(self.np_random), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, Json]:
        return *self._task.step(action), {}


class DmEnv(dm_env.Environment):
    """The same as a `dm_env` environment, with its observation in a dictionary as in dm_control."""

    def __init__(self, gait: Gait | str = "reflex-walk", seed: int | None = None, **options: Any) -> None:
        self._task = task = _Task(gait, **options)
        self.simulation, self.observed, self.actuated = task.simulation, task.observed, task.actuated
        self._random, self._over = np.random.default_rng(seed), True

    def action_spec(self) -> specs.BoundedArray:
        return specs.BoundedArray((len(self.actuated),), np.float64, self._task.low, 1.0, "action")

    def observation_spec(self) -> dict[str, specs.Array]:
        return {"observations": specs.Array((len(self.observed),), np.float64, "observations")}

    def reset(self) -> dm_env.TimeStep:
        self._over = False
        return dm_env.restart({"observations": self._task.reset(self._random)})

    def step(self, action: Any) -> dm_env.TimeStep:
        if self._over:
            return self.reset()
        observation, reward, fell, timed_out = self._task.step(action)
        self._over = fell or timed_out
        kind = dm_env.termination if fell else dm_env.truncation if timed_out else dm_env.transition
        return kind(reward, {"observations": observation})


for _body, _gait in GAITS.items():
    gymnasium.register(f"mjwalk/{_body}-v0", entry_point="mjwalk.rl:GymEnv", kwargs={"gait": _gait})
