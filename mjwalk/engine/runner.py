"""Takes one gait through the MuJoCo loop. Users see it as a `Simulation`; searches and environments use it directly."""

import copy
import dataclasses
import functools
import math
from collections.abc import Callable, Collection, Mapping, Sequence

import mujoco
import numpy as np
from msgspec.structs import replace

from mjwalk import jit
from mjwalk.arrays import Floats, Rows
from mjwalk.bodies.ligaments import damp_implicitly
from mjwalk.bodies.start import MuscleStates, muscle_states, place
from mjwalk.engine import loop, mean_loads, scene
from mjwalk.engine.assembly import assemble, recorded_signals
from mjwalk.engine.c_calls import stepping
from mjwalk.engine.recorder import Recorder
from mjwalk.engine.snapshot import RESIZED, State, changing_arrays
from mjwalk.engine.switching import Switching
from mjwalk.engine.wiring import Wiring
from mjwalk.errors import InputError, SimulationError, unknown, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import MAX_DURATION, MAX_TIMESTEP, MIN_TIMESTEP
from mjwalk.gaitfile.worn import with_devices
from mjwalk.world import harness
from mjwalk.world.disturbances.notation import Disturbance, parse, rows_for
from mjwalk.world.footfalls import recall

CHUNK = 10_000  # steps between returns to Python, which then sees Ctrl-C
NOISE_PERIOD = 0.01  # s for which one draw of noise holds
FIRST_ACTIVATION = 0.05
_PHYSICS = mujoco.mjtState.mjSTATE_INTEGRATION


def diverged(time: float) -> SimulationError:
    """Return the error for a simulation that diverged at this time."""
    return SimulationError(f"The simulation diverged at {time:.3f} s. Try a smaller time step or other parameters.")


def _dampers(gait: Gait, joints: Sequence[str]) -> dict[int, float]:
    """Return the most damping that the devices put on each joint during a run, in N m s/rad."""
    found = dict.fromkeys(range(len(joints)), 0.0)
    for name, damped in gait.dampers.items():
        most = max(0.0, gait.parameters[name], *(value for _, value in gait.settings.schedule.get(name, ())))
        for joint in set(damped) & set(joints):
            found[joints.index(joint)] += most
    return found


class Runner:
    """A gait wired to its MuJoCo model. Call `restart` or `restore` before the first step."""

    def __init__(
        self,
        gait: Gait,
        timestep: float | None = None,
        compiled: bool = True,
        record: bool = True,
        model: mujoco.MjModel | None = None,
        audit: bool = True,
        expects: Collection[str] = (),
    ) -> None:
        """Build the model and wire the controllers to it.

        Without `audit`, the muscles' work is not added up, which spares a search a few per cent. `expects` names the
        kinds of disturbance that may be added later. A push always may.
        """
        settings, compiled = gait.settings, compiled and not jit.DISABLED
        self.gait, self.compiled, self.record = gait, compiled, record
        self.timestep = within(
            "The time step", settings.timestep if timestep is None else timestep, MIN_TIMESTEP, MAX_TIMESTEP, "s"
        )
        self.disturbances = self._planned = parse(settings.world.pushes, settings.world.disturbances)
        """The run's disturbances, in the order of the rows of the engine's table."""
        self.expects = frozenset(["push", *expects, *(each.kind for each in self._planned if each.size)])
        terrain = scene.read_terrain(settings, self.expects)
        body = scene.build_body(settings, gait.devices, terrain)
        body.model.opt.timestep = self.timestep
        damp_implicitly(body.ligaments, body.model, _dampers(gait, body.joints))
        self.body = body = body if model is None else dataclasses.replace(body, model=copy.copy(model))
        self.data = mujoco.MjData(body.model)
        harness.pull(body, self.data, settings.world.harness)
        self._warnings = self.data.warning.number
        self._planned_rows = rows_for(self._planned, body)
        self.wiring = wiring = Wiring(
            [gait.controller, *gait.devices],
            body,
            with_devices(settings.alter, gait.devices),
            gait.left_pathways,
            compiled,
        )
        columns = recorded_signals(body, wiring, terrain)
        anchored = settings.world.contact == "anchored"
        self.engine = assemble(body, self.data, wiring, columns, anchored, terrain, self._planned_rows.copy())
        self.clock = wiring.clock = self.engine.clock[0]
        self.clock["recording"], self.clock["auditing"] = record, audit
        self.recorder = Recorder(gait, body, self.clock, columns)
        self.slots: dict[str, int] = dict(zip(gait.declared, wiring.parameter_slots.tolist(), strict=True))
        """The index of each parameter in the engine's `gains`."""
        self._parameters = np.array(list(gait.parameters.values()))
        wiring.prepare(body, self._parameters, settings.alter.pathways, settings.patterns)
        self._memory = wiring.memory.copy()
        self._schedule = sorted(
            ((round(t / self.timestep), name, v) for name, rows in settings.schedule.items() for t, v in rows),
            reverse=True,
        )
        self.scheduled_at_start = {name for step, name, _ in self._schedule if not step}
        self.noise_period = max(1, round(NOISE_PERIOD / self.timestep))
        self.noise: np.random.Generator | None = None
        self.changes, self.step, self.switching = list(self._schedule), 0, Switching(gait.source)
        self._placed: tuple[object, Floats, Floats] = (None, self.data.qpos, self.data.qvel)
        """The last start that was asked for, with its positions and rates. Candidates often share it."""
        self.first_states: MuscleStates | None = None
        """The muscles' states, if the start gives them. The muscles then need no settling."""
        self._footfalls = self.engine.footfalls.copy()
        self._advance = loop.compiled_advance(self.engine) if compiled else loop.advance

    def __reduce__(self) -> tuple[object, ...]:
        arguments = self.gait, self.timestep, self.compiled, self.record, self.body.model, True, self.expects
        return Runner, arguments, self.state()

    def __setstate__(self, state: State) -> None:
        self.restore(state)

    def copy(self) -> "Runner":
        return copy.copy(self)

    @property
    def time(self) -> float:
        return float(self.engine.flat[0])

    @property
    def fell(self) -> bool:
        return bool(self.clock["status"] == loop.FELL)

    @property
    def signals(self) -> list[str]:
        return [*self.wiring.signals, *self.wiring.recorded]

    @functools.cached_property
    def all_columns(self) -> list[str]:
        """The columns that the batch engine can record. The rest of a recording is derived from them."""
        power = ["metabolic_power"] if self.body.muscle_names else []
        return [*self.recorder.columns, *self.wiring.recorded, *power]

    def __getitem__(self, signal: str) -> float:
        if signal in self.wiring.recorded:
            return float(self.wiring.memory[self.wiring.recorded[signal]])
        if signal not in self.wiring.signals:
            raise unknown("signal", signal, self.signals)
        return float(self.engine.flat[self.wiring.signals[signal]])

    def _slot(self, parameter: str) -> int:
        if parameter not in self.slots:
            raise unknown("parameter", parameter, self.slots)
        return self.slots[parameter]

    def get(self, parameter: str) -> float:
        return float(self.wiring.gains[self._slot(parameter)])

    def set(self, parameter: str, value: float) -> None:
        self.wiring.gains[self._slot(parameter)] = within(parameter, value, -math.inf, math.inf)

    def disturb(self, disturbances: Sequence[Disturbance]) -> None:
        """Add disturbances, until the next restart."""
        if unexpected := [each.kind for each in disturbances if each.kind not in self.expects]:
            raise InputError(f"To add a {unexpected[0]} as it runs, make the simulation with expects={unexpected[:1]}.")
        new = rows_for(disturbances, self.body)
        self.engine = self.engine._replace(disturbances=np.concatenate([self.engine.disturbances, new]).view(new.dtype))
        self.disturbances += tuple(disturbances)

    def add_switch(self, gait: Gait, when: float | str) -> None:
        self.switching = self.switching.adding(self.gait, gait, when)

    def plan(self, disturbances: Sequence[Disturbance]) -> None:
        """Replace the gait's disturbances, now and after any restart. Their kinds must be among those expected."""
        self.disturbances = self._planned = tuple(disturbances)
        self._planned_rows = rows_for(disturbances, self.body)
        self.engine = self.engine._replace(disturbances=self._planned_rows.copy())

    def support(self, rows: Rows) -> None:
        """Set the springs and dampers with which a search helps the walker to stay up."""
        self.engine = self.engine._replace(support=rows)

    def restart(
        self,
        parameters: Floats | None = None,
        start: Mapping[str, float] | None = None,
        jitter: int | None = None,
        jitter_size: float = 1.0,
        mirrored: bool = False,
        settled: bool = True,
    ) -> None:
        """Go back to a start, and let the muscles settle there. The gait's own parameters and start are the defaults.

        With `settled` false, the part of the settling that depends on the parameters is left to the batch engine.
        """
        wiring, settings, clock = self.wiring, self.gait.settings, self.clock
        self.engine = e = self.engine._replace(
            disturbances=self._planned_rows.copy(), samples=np.empty_like(self.engine.samples[:1])
        )
        self.disturbances = self._planned
        mujoco.mj_resetData(self.body.model, self.data)
        harness.pull(self.body, self.data, settings.world.harness)
        start = settings.standing if settings.stands_at(0.0) else settings.start if start is None else start
        if (asked := (tuple(start.items()), jitter, jitter_size, mirrored)) != self._placed[0]:
            place(self.body, self.data, e.soles, e.corners, start, jitter, jitter_size, mirrored)
            self.data.qvel[clock["x"]] -= e.belts[:1, 1:].sum() / 2
            self._placed = asked, self.data.qpos.copy(), self.data.qvel.copy()
            self.first_states, self._footfalls[:] = muscle_states(self.body, start), 0
            recall(self._footfalls[0], start)
        self.data.qpos[:], self.data.qvel[:] = self._placed[1:]
        wiring.gains[wiring.parameter_slots] = self._parameters if parameters is None else parameters
        self.changes, self.switching = list(self._schedule), Switching(self.gait.source)
        if settings.alter.sensor_noise or settings.alter.motor_noise:
            self.noise = np.random.default_rng([settings.alter.seed, jitter or 0])
        clock["step"] = clock["row"] = clock["status"] = self.step = 0
        e.flat[:], e.footfalls[:], e.stops["damping"], e.soles["touching"] = 0.0, self._footfalls, 0.0, 0
        e.senses[:] = e.commands[:] = 0.0
        e.ligaments["torque"] = e.ligaments["limit"] = 0.0
        present, count = e.muscles["present"], len(e.muscles)
        e.signals["excitation"][0, :count], e.signals["length"][0, :count] = FIRST_ACTIVATION * present, present
        if given := self.first_states:
            e.signals["excitation"][0, :count] = given.activation * present
            e.signals["length"][0, :count] = np.where(given.length > 0, given.length, 1.0) * present
        self._until_event()
        wiring.memory[:] = self._memory
        relaxing = (1, 0) if given else (loop.SETTLING_STEPS,) * (1 + settled)
        try:
            for clock["mode"], clock["relaxing"] in zip((loop.PLACING, loop.SETTLING), relaxing, strict=False):
                self._call(1)
        finally:
            clock["mode"], clock["relaxing"] = loop.STEPPING, 0
        wiring.memory[:] = self._memory

    def _kind(self) -> tuple[object, ...]:
        shapes = [array.shape for name, array in changing_arrays(self.engine).items() if name not in RESIZED]
        settings = self.gait.settings
        fixed = settings.body, replace(settings.alter, seed=0), replace(settings.world, pushes=(), disturbances=())
        return (self.timestep, self.expects, *fixed, *self.signals, *self.slots, *shapes)

    def state(self) -> State:
        """Return a copy of all that changes during a run."""
        model = self.body.model
        physics = np.empty(mujoco.mj_stateSize(model, _PHYSICS))
        mujoco.mj_getState(model, self.data, physics, _PHYSICS)
        return State(
            kind=self._kind(),
            physics=physics,
            arrays={name: array.copy() for name, array in changing_arrays(self.engine).items()},
            disturbances=self.disturbances,
            changes=tuple(self.changes),
            switching=self.switching,
            noise=None if self.noise is None else dict(self.noise.bit_generator.state),
            samples=self.engine.samples[: self.clock["row"]].copy(),
        )

    def restore(self, state: State) -> None:
        """Go back to a state of this runner, or of one that is built like it."""
        if not isinstance(state, State) or state.kind != self._kind():
            raise InputError("This is no state of a simulation with the same body, controllers, ground and time step.")
        rows, support = (state.arrays[name].copy() for name in RESIZED)
        self.engine = self.engine._replace(samples=state.samples.copy(), disturbances=rows, support=support)
        self.disturbances = state.disturbances
        for name, array in changing_arrays(self.engine).items():
            array[...] = state.arrays[name]
        self.clock["recording"], self.switching = self.record, state.switching
        self.changes, self.step, self.noise = list(state.changes), int(self.clock["step"]), None
        if state.noise:
            self.noise = np.random.default_rng()
            self.noise.bit_generator.state = state.noise
        mujoco.mj_setState(self.body.model, self.data, state.physics, _PHYSICS)
        mujoco.mj_step1(self.body.model, self.data)

    def advance(self, duration: float, progress: Callable[[float], None] | None = None) -> None:
        """Simulate `duration` more seconds, or up to a fall. `progress` is told the time now and then."""
        if not 0 <= duration <= MAX_DURATION:
            raise InputError(f"The duration must be between 0 and {MAX_DURATION:g} s, not {duration!r}.")
        end = self.step + round(duration / self.timestep)
        if self.record:
            self.reserve(end)
        chunk = CHUNK if self.compiled else CHUNK // 100
        while self.step < end and not self.clock["status"]:
            self._call(min(end - self.step, self._until_event(), chunk))
            if progress:
                progress(self.time)

    def reserve(self, end: int) -> None:
        """Make room for the samples up to a step."""
        samples, rows = self.engine.samples, end // self.clock["stride"] + 1
        if rows > len(samples):
            grown = np.empty((max(rows, 2 * len(samples)), samples.shape[1]))
            grown[: self.clock["row"]] = samples[: self.clock["row"]]
            self.engine = self.engine._replace(samples=grown)

    def _until_event(self) -> int:
        """Apply the scheduled changes and the noise that are due. Return the steps until the next."""
        wait = self._await_switch() if self.switching.waiting else CHUNK
        while self.changes and self.changes[-1][0] <= self.step:
            self.set(*self.changes.pop()[1:])
        if self.changes:
            wait = min(wait, self.changes[-1][0] - self.step)
        if self.noise is not None:
            if self.step % self.noise_period == 0:
                self.wiring.set_noise(self.draw_noise(self.noise, 1)[0])
            wait = min(wait, self.noise_period - self.step % self.noise_period)
        return wait

    def _await_switch(self) -> int:
        """Schedule the next switch if its foot strike has come. Return the steps until it is to be looked at again."""
        if (time := self.switching.due(self.engine.footfalls[0], self.time + self.timestep)) is None:
            return max(1, round(self.switching.earliest() / self.timestep) - self.step)
        first = round(time / self.timestep)
        new = [(first + round(delay / self.timestep), name, x) for delay, name, x in self.switching.waiting[0].changes]
        swapped = {name for _, name, _ in new}
        kept = [change for change in self.changes if change[0] < first or change[1] not in swapped]
        self.changes = sorted(kept + new, key=lambda change: change[0])[::-1]
        self.switching = self.switching.beginning(time)
        return 1

    def draw_noise(self, random: np.random.Generator, periods: int) -> Floats:
        """Return a row for each period of noise, with factors on the nervous system's senses and then its commands."""
        spreads = self.wiring.noise_spreads
        return 1.0 + spreads * random.standard_normal((periods, len(spreads)))

    def copy_noise(self) -> np.random.Generator:
        assert self.noise is not None
        return copy.deepcopy(self.noise)

    def _call(self, steps: int) -> None:
        stepping.now = True
        try:
            self.wiring.run(self._advance, self.engine, steps)
        finally:
            stepping.now = False
        self.step = int(self.clock["step"])
        if np.count_nonzero(self._warnings):
            kind = int(self._warnings.argmax())
            text = mujoco.mju_warningText(kind, self.data.warning[kind].lastinfo).strip()
            self.clock["status"], self._warnings[:] = loop.DIVERGED, 0
            raise SimulationError(f"The simulation diverged or failed before {self.time:.3f} s. MuJoCo says: {text}")
        if self.clock["status"] == loop.DIVERGED:
            raise diverged(self.time)

    def recording(self) -> Recording:
        """Return the samples so far."""
        if not self.record:
            raise InputError("This simulation was made with record=False.")
        samples = self.engine.samples[: self.clock["row"]]
        names = [*self.recorder.columns, *self.wiring.recorded, *mean_loads.COLUMNS]
        starts = list(zip(self.engine.disturbances["start"].tolist(), self.disturbances, strict=True))
        columns = dict(zip(names, samples.T, strict=True))
        return self.recorder.recording(columns, self.time, self.fell, starts, self.switching.begun)
