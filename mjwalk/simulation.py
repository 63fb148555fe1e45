"""A gait in motion: step it, change it as it goes, and take its recording."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import mujoco
import numpy as np

from mjwalk import scene
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.gait import Gait
from mjwalk.jit import records
from mjwalk.muscles.metabolic import metabolic_power
from mjwalk.physics import loop
from mjwalk.physics.assembly import assemble, recorded_signals
from mjwalk.physics.signals import LEGS
from mjwalk.physics.wiring import Wiring
from mjwalk.recording import Recording
from mjwalk.schema import MAX_DURATION, MAX_TIMESTEP, MIN_TIMESTEP
from mjwalk.start import place
from mjwalk.world.pushes import parse_pushes
from mjwalk.world.support import SUPPORT, support_rows

CHUNK = 10_000  # steps between returns to Python, which then sees Ctrl-C
NOISE_PERIOD = 0.01  # s for which one draw of noise holds
FIRST_ACTIVATION = 0.05
_MUSCLE_SIGNALS = ("excitation", "activation", "mtu_force_norm", "fiber_length_norm", "fiber_velocity_norm")


def check_duration(duration: float) -> float:
    return within("The duration", duration, 0.01, MAX_DURATION, "s")


class Simulation:
    """One body in one world. `Gait.run` uses it for a whole run; use it yourself to act between steps."""

    def __init__(
        self,
        gait: Gait,
        *,
        timestep: float | None = None,
        jitter: int | None = None,
        compiled: bool = True,
        record: bool = True,
    ) -> None:
        settings = gait.settings
        self.gait, self._record = gait, record
        self.timestep = within(
            "The time step", settings.timestep if timestep is None else timestep, MIN_TIMESTEP, MAX_TIMESTEP, "s"
        )
        corners, obstacles = scene.terrain(settings)
        self._body = body = scene.build_body(settings, gait.devices, bool(corners[:, 1].any()), obstacles)
        self.model = body.model
        self.model.opt.timestep = self.timestep
        self.data = mujoco.MjData(self.model)
        self._pushes = parse_pushes(settings.world.pushes, body.planar)
        self._wiring = wiring = Wiring([gait.controller, *gait.devices], body, settings.alter.delays, compiled)
        self._columns = recorded_signals(body, wiring, bool(len(obstacles)))
        anchored = settings.world.contact == "anchored"
        self._engine = assemble(
            body,
            self.data,
            wiring,
            self._columns,
            anchored,
            corners=corners,
            obstacles=obstacles,
            pushes=self._pushes.copy(),
        )
        self._clock = wiring.clock = self._engine.clock[0]
        self._slots = dict(zip(gait.declared, wiring.parameter_slots, strict=True))
        wiring.prepare(body, gait.parameters.values(), settings.alter.pathways, settings.patterns)
        self._memory = wiring.memory.copy()
        self._advance = loop.compiled_advance(self._engine) if compiled else loop.advance
        self.reset(jitter)

    @property
    def time(self) -> float:
        return float(self._engine.flat[0])

    @property
    def fell(self) -> bool:
        return bool(self._clock["status"] == loop.FELL)

    @property
    def signals(self) -> list[str]:
        """The names that `simulation[name]` accepts."""
        return [*self._body.signals, *self._wiring.recorded]

    def __getitem__(self, signal: str) -> float:
        if signal in self._wiring.recorded:
            return float(self._wiring.memory[self._wiring.recorded[signal]])
        if signal not in self._body.signals:
            raise unknown("signal", signal, self.signals)
        return float(self._engine.flat[self._body.signals[signal]])

    def set(self, parameter: str, value: float) -> None:
        """Change a parameter from now on."""
        if parameter not in self._slots:
            raise unknown("parameter", parameter, self._slots)
        self._wiring.gains[self._slots[parameter]] = within(parameter, value, -math.inf, math.inf)

    def push(self, forward: float, left: float = 0.0, duration: float = 0.2) -> None:
        """Begin a push on the trunk now, in newtons and seconds."""
        new = parse_pushes([f"{self.time:f},{forward},{left},{duration}"], self._body.planar)
        self._engine = self._engine._replace(pushes=np.concatenate([self._engine.pushes, new]).view(new.dtype))

    def _pushes_end(self) -> float:
        """When the last push ends; infinite while one still waits for its foot strike."""
        return float((self._engine.pushes["start"] + self._engine.pushes["duration"]).max())

    def reset(self, jitter: int | None = None) -> None:
        """Go back to the gait's start and parameters, with an empty recording."""
        self._restart(list(self.gait.parameters.values()), self.gait.settings.start, jitter)

    def _restart(
        self,
        parameters: Any,
        start: Mapping[str, float],
        jitter: int | None,
        jitter_size: float = 1.0,
        mirrored: bool = False,
    ) -> None:
        wiring, settings, clock = self._wiring, self.gait.settings, self._clock
        self._engine = e = self._engine._replace(
            pushes=self._pushes.copy(), samples=np.empty_like(self._engine.samples[:1])
        )
        mujoco.mj_resetData(self.model, self.data)
        place(self._body, self.data, e.soles, e.corners, start, jitter, jitter_size, mirrored)
        wiring.gains[wiring.parameter_slots] = parameters
        changes = [(round(t / self.timestep), name, v) for name, rows in settings.schedule.items() for t, v in rows]
        self._changes = sorted(changes, reverse=True)
        self._noise = np.random.default_rng([settings.alter.seed, jitter or 0])
        self._noisy = bool(settings.alter.sensor_noise or settings.alter.motor_noise)
        clock.step = clock.row = clock.status = 0
        self._step = 0
        e.flat[:], e.footfalls[:], e.stops["damping"], e.soles["touching"] = 0.0, 0, 0.0, 0
        e.signals["excitation"], e.signals["length"] = FIRST_ACTIVATION, 1.0
        self._until_event()
        wiring.memory[:] = self._memory
        self._call(-1)
        wiring.memory[:] = self._memory

    def _support(self, sagittal: float, sideways: float, speed: float) -> None:
        rows = support_rows(self._body.joints, sagittal, sideways, speed, tilt=-0.1)
        support = records(SUPPORT, len(rows))
        support[:] = rows or 0
        self._engine = self._engine._replace(support=support)

    def advance(self, duration: float, progress: Callable[[float], None] | None = None) -> None:
        """Simulate `duration` more seconds, or up to a fall. A divergence raises `SimulationError`."""
        if not 0 <= duration <= MAX_DURATION:
            raise InputError(f"The duration must be between 0 and {MAX_DURATION:g} s, not {duration!r}.")
        end = self._step + round(duration / self.timestep)
        if self._record:
            self._reserve(end)
        chunk = CHUNK if self._advance is not loop.advance else CHUNK // 100
        while self._step < end and not self._clock["status"]:
            self._call(min(end - self._step, self._until_event(), chunk))
            if progress:
                progress(self.time)

    def _reserve(self, end: int) -> None:
        samples, rows = self._engine.samples, end // self._clock["stride"] + 1
        if rows > len(samples):
            grown = np.empty((max(rows, 2 * len(samples)), samples.shape[1]))
            grown[: self._clock["row"]] = samples[: self._clock["row"]]
            self._engine = self._engine._replace(samples=grown)

    def _until_event(self) -> int:
        """Apply the scheduled changes and the noise that are due. Return the steps until the next."""
        wait = CHUNK
        while self._changes and self._changes[-1][0] <= self._step:
            self.set(*self._changes.pop()[1:])
        if self._changes:
            wait = self._changes[-1][0] - self._step
        if self._noisy:
            period, alter = max(1, round(NOISE_PERIOD / self.timestep)), self.gait.settings.alter
            if self._step % period == 0:
                self._wiring.draw_noise(self._noise, alter.sensor_noise, alter.motor_noise)
            wait = min(wait, period - self._step % period)
        return wait

    def _call(self, steps: int) -> None:
        self._wiring.run(self._advance, self._engine, steps)
        self._step = int(self._clock["step"])
        if self._clock["status"] == loop.DIVERGED:
            raise SimulationError(
                f"The simulation diverged at {self.time:.3f} s. Try a smaller time step or other parameters."
            )

    def recording(self) -> Recording:
        """The samples so far, at about 100 Hz."""
        e, body, clock = self._engine, self._body, self._clock
        if not self._record:
            raise InputError("This simulation was made with record=False.")
        samples = e.samples[: clock.row]
        names = self._columns + list(self._wiring.recorded)
        derived: dict[str, Callable[[], Any]] = {}
        columns = dict(zip(names, samples.T, strict=True))
        weight = body.weight
        for name in (f"{leg}.grf_norm_{axis}" for leg in LEGS.values() for axis in "xyz"):
            derived[name.replace("_norm", "")] = lambda name=name: weight * columns[name]  # type: ignore[misc]
        if body.muscle_names:
            firsts = [names.index(f"{body.muscle_names[0]}.{signal}") for signal in _MUSCLE_SIGNALS]
            blocks = [samples[:, first : first + len(body.muscles)] for first in firsts]
            derived["metabolic_power"] = lambda: metabolic_power(body.muscle_model, body.muscles, *blocks)
        if driven := [joint for joint in body.joints if f"{joint}.device_torque" in columns]:
            derived["device.power"] = lambda: sum(columns[f"{j}.device_torque"] * columns[f"{j}_u"] for j in driven)
            derived["device.work"] = lambda: np.cumsum(derived["device.power"]()) * clock.stride * self.timestep
        pushes = [(float(p.start), float(p.duration)) for p in e.pushes if p.start <= self.time]
        info = {
            "gait": self.gait.name,
            "fell": self.fell,
            "timestep": self.timestep,
            "duration": self.time,
            "mass": body.mass,
        }
        return Recording(columns, info | {"pushes": pushes}, derived=derived, settings=self.gait.settings)
