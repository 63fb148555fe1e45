"""Learning environments on the muscle bodies. Importing this module registers them with Gymnasium."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mjwalk.arrays import Flags, Floats, Json, Record
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.control.devices import Device
from mjwalk.engine.batch.choice import program_or_none
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.runner import Runner
from mjwalk.engine.simulation import facade
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.gaits.gait import Gait, load
from mjwalk.gaits.schema import check_duration, check_engine

try:
    import dm_env
    import gymnasium
    from dm_env import specs
    from gymnasium import vector
    from gymnasium.spaces import Box
except ImportError as error:
    raise ImportError('mjwalk.rl needs the extra `rl`. In the mjwalk checkout, run: pip install ".[rl]"') from error

__all__ = ["DmEnv", "GymEnv"]

GAITS = {"Geyer": "reflex-walk", "H0918": "spinal-walk", "Song": "voluntary-walk"}
ACTIONS = ("stimulation", "correction", "device")
EFFORT_WEIGHT = 0.5
MAX_ENVIRONMENTS = 65_536
_OBSERVED = (".activation", ".fiber_length_norm", ".mtu_force_norm")


def pass_on(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    for i in range(len(gains.action)):
        out.action[i] = gains.action[i]


class _Task:
    """What all interfaces share. docs/studies.md describes the options."""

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
            gait = gait.replace(devices=[*gait.devices, Device("agent", pass_on, outputs, parameters=parameters)])
        self.runner = runner = Runner(gait, record=False)
        self.parameters = list(runner.slots)[-len(self.actuated) :]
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

    def spaces(self) -> tuple[Box, Box]:
        """Of one observation and one action."""
        observations = Box(-np.inf, np.inf, (len(self.observed),), np.float64)
        return observations, Box(self.low, 1.0, (len(self.actuated),), np.float32)


class GymEnv(gymnasium.Env):
    """A Gymnasium environment. `observed` and `actuated` name the entries of observations and actions."""

    def __init__(self, gait: Gait | str = "reflex-walk", render_mode: None = None, **options: Any) -> None:
        self._task = task = _Task(gait, **options)
        task.runner.restart()
        self.simulation, self.observed, self.actuated = facade(task.runner), task.observed, task.actuated
        self.observation_space, self.action_space = task.spaces()

    def reset(self, *, seed: int | None = None, options: Json | None = None) -> tuple[Any, Json]:
        super().reset(seed=seed)
        return self._task.reset(self.np_random), {}

    def step(self, action: ArrayLike) -> tuple[Any, float, bool, bool, Json]:
        return *self._task.step(action), {}


class _BatchEnv(vector.VectorEnv):
    """Many episodes on the batch engine. One that has ended begins anew at the next step, as is Gymnasium's default."""

    metadata = {"autoreset_mode": vector.AutoresetMode.NEXT_STEP}  # noqa: RUF012

    def __init__(self, task: _Task, program: bytes, count: int) -> None:
        self._task, self.num_envs, self.observed, self.actuated = task, count, task.observed, task.actuated
        self.single_observation_space, self.single_action_space = spaces = task.spaces()
        self.observation_space, self.action_space = (vector.utils.batch_space(space, count) for space in spaces)
        self._batch = Batch(program, task.runner, count, task.sensed)
        self._randoms = [np.random.default_rng() for _ in range(count)]
        self._ended, self._sensed = np.ones(count, bool), np.zeros((len(task.sensed), count))

    def _begin(self, lanes: Flags) -> None:
        for lane in np.flatnonzero(lanes).tolist():
            self._task.restart(self._randoms[lane])
            self._batch.load(lane, self._task.runner)
        self._sensed = self._batch.values().T

    def reset(self, *, seed: int | Sequence[int] | None = None, options: Json | None = None) -> tuple[Floats, Json]:
        """As with single environments, a number seeds each with itself plus the environment's index."""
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


def _vectorised(num_envs: int, engine: str = "batch", render_mode: None = None, **options: Any) -> vector.VectorEnv:
    """What `gymnasium.make_vec` gives."""
    count, task = int(within("The number of environments", num_envs, 1, MAX_ENVIRONMENTS)), _Task(**options)
    duration = task.last * task.runner.timestep
    if check_engine(engine) == "batch" and (program := program_or_none(task.runner, duration, [], collisions=True)):
        return _BatchEnv(task, program, count)
    return vector.SyncVectorEnv([functools.partial(GymEnv, **options)] * count)


class DmEnv(dm_env.Environment):
    """The same as a `dm_env` environment, with its observation in a dictionary as in dm_control."""

    def __init__(self, gait: Gait | str = "reflex-walk", seed: int | None = None, **options: Any) -> None:
        self._task = task = _Task(gait, **options)
        task.runner.restart()
        self.simulation, self.observed, self.actuated = facade(task.runner), task.observed, task.actuated
        self._random, self._over = np.random.default_rng(seed), True

    def action_spec(self) -> specs.BoundedArray:
        return specs.BoundedArray((len(self.actuated),), np.float64, self._task.low, 1.0, "action")

    def observation_spec(self) -> dict[str, specs.Array]:
        return {"observations": specs.Array((len(self.observed),), np.float64, "observations")}

    def reset(self) -> dm_env.TimeStep:
        self._over = False
        return dm_env.restart({"observations": self._task.reset(self._random)})

    def step(self, action: ArrayLike) -> dm_env.TimeStep:
        if self._over:
            return self.reset()
        observation, reward, fell, timed_out = self._task.step(action)
        self._over = fell or timed_out
        kind = dm_env.termination if fell else dm_env.truncation if timed_out else dm_env.transition
        return kind(reward, {"observations": observation})


for _body, _gait in GAITS.items():
    gymnasium.register(
        f"mjwalk/{_body}-v0",
        entry_point="mjwalk.rl:GymEnv",
        vector_entry_point="mjwalk.rl:_vectorised",
        kwargs={"gait": _gait},
    )
