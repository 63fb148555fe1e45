"""Rollouts side by side. Each begins as a copy of a MuJoCo simulation's state, and then goes its own way."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np

from mjwalk import jit
from mjwalk.arrays import Flags, Floats, Ints, Rows
from mjwalk.engine import loop
from mjwalk.engine.batch.blueprint import Blueprint
from mjwalk.engine.batch.copying import Reader
from mjwalk.engine.batch.marching import FUNCTIONS, JOB, Lanes, Singles, close_ranks, compiled_drive
from mjwalk.engine.batch.stand_ins import GROUNDS
from mjwalk.engine.runner import Runner, diverged
from mjwalk.formats.recording import Columns, Recording
from mjwalk.tracer.codegen import TABLE_RUN, aligned
from mjwalk.tracer.kernel import kernel as compile_kernel

CHUNK = 2000  # steps between returns to Python
RECENT = 50  # samples that a block gathers before they go to its lanes
REACH, PIECE = 1500.0, 8.0  # m: the ground that is kept each way, and its longest piece, which single floats can hold
_NO_NOISE = np.zeros((0, 0, 0), np.float32)


def _in_pieces(corners: Floats) -> Floats:
    """Cut the ground into segments that are short enough for single precision."""
    x = corners[:, 0]
    grid = np.arange(-REACH, REACH + PIECE, PIECE)
    after = np.searchsorted(x, grid)
    grid = grid[np.minimum(x[after] - grid, grid - x[after - 1]) > 1.0]
    places = np.sort(np.concatenate([x[[0, -1]], x[np.abs(x) <= REACH], grid]))
    return np.column_stack([places, np.interp(places, *corners.T)])


@functools.lru_cache(maxsize=8)
def _times(rows: int, stride: int, timestep: float) -> Floats:
    return np.arange(0.0, rows * stride, stride) * timestep


class _Columns(Columns):
    """One lane's samples, each column of which is converted to double precision when it is read."""

    def __init__(self, places: dict[str, int], samples: Singles, period: tuple[int, float], first: int) -> None:
        """Take `period` as the steps between samples and the time step, and `first` as the first sample's number."""
        self._places, self._samples, self._period, self._first = places, samples, period, first

    def __getitem__(self, name: str) -> Floats:
        if name == "time":  # which a single float would round
            return _times(self._first + self._samples.shape[1], *self._period)[self._first :].copy()
        return self._samples[self._places[name]].astype(np.float64)

    def stacked(self, names: Sequence[str], part: slice | Ints) -> Floats:
        return self._samples[:, part][[self._places[name] for name in names]].astype(np.float64)

    def __contains__(self, name: object) -> bool:
        return name in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


class Batch:
    """A set of rollouts that are stepped together. `load` starts a lane at any time, and one that has ended stands
    still.

    `columns` can be read with `batch[name]`. If `steps` is given they are also recorded for that long, in the lanes
    that are loaded before the first step; `batch[name]` of a lane that has ended may then be up to a sample old.
    """

    def __init__(
        self, packed: bytes, runner: Runner, count: int, columns: Sequence[str], steps: int | None = None
    ) -> None:
        kernel = compile_kernel(packed)
        self.count, self.steps, self._recorded, self.timestep = count, 0, steps or 0, runner.timestep
        self.columns = {name: k for k, name in enumerate(columns)}
        self._kernel, program, width = kernel, cast(Blueprint, kernel.program), kernel.lanes
        self._program = program
        self._stride, self._reader = int(runner.clock["stride"]), Reader(program)
        starts = [f"start {i}" for i in range(len(runner.disturbances))]
        self._watched = {name: k for k, name in enumerate(["status", *columns, "step", *starts])}
        self._gains = program.rows(program.gains)
        self._parameters = dict(zip(runner.slots, self._gains.tolist(), strict=True))
        blocks, rows = math.ceil(count / width), 0 if steps is None else steps // self._stride + 1
        lanes = np.arange(blocks * width, dtype=np.int64)
        self._lanes = a = Lanes(
            state=aligned(blocks, program.size, width),
            seated=lanes.reshape(blocks, width),
            seats=np.array(np.divmod(lanes, width)),
            stale=np.zeros(blocks, np.int64),
            watched=program.rows([program.outputs[name] for name in self._watched]),
            last=np.zeros((len(lanes), len(self._watched)), np.float32),
            samples=np.empty((count, len(columns), rows), np.float32),
            recent=aligned(len(columns), RECENT, width),
            noisy=program.rows(program.noise),
            muscles=np.array(
                [
                    program.rows([program.outputs[f"{name}.{signal}"] for name in runner.body.muscle_names])
                    for signal in ("excitation", "activation")
                ]
            ),
        )
        a.state[:, a.watched[0]] = a.last[:, 0] = loop.HALTED
        self._tables = np.concatenate([program.tables, np.zeros(TABLE_RUN)]).astype(np.float32)
        self._grounds: list[tuple[Floats, tuple[int, int]]] = []
        self._changes: defaultdict[int, list[tuple[int, str, float]]] = defaultdict(list)
        self._noises: dict[object, tuple[np.random.Generator, Runner]] = {}
        self._noise_of: list[object] = [None] * count
        self._runners, self._beginning = [runner] * count, list[int]()
        self._disturbances, self._first_steps = [runner.disturbances] * count, [0] * count
        self._noise_period = runner.noise_period
        self._job = self._new_job()

    def __setstate__(self, fields: dict[str, object]) -> None:
        self.__dict__.update(fields)
        copied = self._lanes.state
        self._lanes = self._lanes._replace(state=aligned(*copied.shape))
        self._lanes.state[:], self._job = copied, self._new_job()

    def _new_job(self) -> Rows:
        addresses = {name: self._kernel.addresses[name] for name in FUNCTIONS}
        if "metabolic_power" in self.columns:
            addresses["record"] = self._kernel.addresses["record_with_power"]
        return jit.rows_of(JOB, [addresses | {"stride": self._stride, "noise_period": self._noise_period}])

    def load(self, lane: int, runner: Runner) -> None:
        """Copy a runner's present state into a lane."""
        self._fill([lane], runner)

    def load_candidates(self, lanes: Sequence[int], runner: Runner, parameters: Floats) -> None:
        """Copy a start that is not yet settled into lanes, each with its row of parameters. `settle` must follow."""
        self._fill(lanes, runner)
        a, own = self._lanes, [name not in runner.scheduled_at_start for name in self._parameters]
        blocks, seats = a.seats[:, lanes, None]
        a.state[blocks, self._gains[own], seats] = parameters[:, own]

    def settle(self) -> None:
        """Finish the start of every lane, before the first step, as `Runner.restart` would have.

        A whole start needs no settling. Its candidates share the stimulation that the gait's own parameters gave last.
        """
        state, runner, memory = self._lanes.state, self._runners[0], self._program.memory_rows
        if runner.first_states:
            return
        before = state[:, memory].copy()
        self._drive(0, settling=round(loop.SETTLING_STEPS * loop.SETTLING_STEP / runner.timestep))
        state[:, memory] = before
        self._make_past("inward", range(self.count))

    def _fill(self, lanes: Sequence[int], runner: Runner) -> None:
        a, program = self._lanes, self._program
        state = self._reader.state(runner.engine, runner.step, self.steps).astype(np.float32)
        cells = program.rows(program.ground).reshape(-1, 2)
        for name, flag, place in zip(GROUNDS, ("uneven", "sees_footholds", "sees_edges"), cells, strict=True):
            if runner.clock[flag]:
                state[place] = self._ground(getattr(runner.engine, name), in_pieces=name == "corners")
        watched, noise = state[a.watched], None
        if runner.noise is not None:  # Lanes that would draw the same numbers share them.
            noise = (self.steps, str(runner.noise.bit_generator.state))
            if noise not in self._noises:
                self._noises[noise] = runner.copy_noise(), runner
        for changes in self._changes.values():
            changes[:] = [change for change in changes if change[0] not in lanes]
        for lane in lanes:
            block, seat = a.seats[:, lane].tolist()
            a.state[block, :, seat], a.last[lane], a.stale[block] = state, watched, 1
            self._runners[lane], self._noise_of[lane], self._disturbances[lane] = runner, noise, runner.disturbances
            self._first_steps[lane] = runner.step
            if not runner.step:
                self._beginning.append(lane)
            for step, name, value in reversed(runner.changes):
                self._changes[self.steps + max(step - runner.step, 0)].append((lane, name, value))

    def _ground(self, rows: Floats, in_pieces: bool) -> tuple[int, int]:
        """Add a ground's rows to the tables if they are new. Return where they begin there, and their count."""
        if not any(known is rows for known, _ in self._grounds):
            pieces, kept = _in_pieces(rows) if in_pieces else rows, self._tables[:-TABLE_RUN]
            self._tables = np.concatenate([kept, pieces.ravel(), np.zeros(TABLE_RUN)]).astype(np.float32)
            self._grounds.append((rows, (len(kept), len(pieces))))
        return next(place for known, place in self._grounds if known is rows)

    def __getitem__(self, name: str) -> Floats:
        """Return each lane's value of a column now, or at the time when the lane ended."""
        return self._lanes.last[: self.count, self._watched[name]].astype(np.float64)

    def values(self) -> Floats:
        """Return those latest values for all columns, with a row for each lane."""
        return self._lanes.last[: self.count, 1 : 1 + len(self.columns)].astype(np.float64)

    @property
    def running(self) -> Flags:
        return self["status"] == loop.RUNNING

    @property
    def diverged(self) -> Flags:
        return self["status"] == loop.DIVERGED

    @property
    def room(self) -> int:
        """The number of steps that can still be recorded."""
        return self._recorded - self.steps

    def halt(self, lanes: Ints) -> None:
        """End these lanes now."""
        a = self._lanes
        a.state[a.seats[0, lanes], a.watched[0], a.seats[1, lanes]] = a.last[lanes, 0] = loop.HALTED

    def set(self, parameters: Sequence[str], values: Floats) -> None:
        """Change parameters in all lanes. `values` is (lane, parameter)."""
        a = self._lanes
        padded = np.zeros((a.seated.size, len(parameters)), np.float32)
        padded[: self.count] = values
        a.state[:, [self._parameters[name] for name in parameters]] = padded[a.seated].transpose(0, 2, 1)

    def advance(self, steps: int) -> None:
        """Take a number of steps in every running lane, with its scheduled changes and its noise."""
        a, end = self._lanes, self.steps + steps
        while self.steps < end:
            for lane, name, value in self._changes.pop(self.steps, ()):
                a.state[a.seats[0, lane], self._parameters[name], a.seats[1, lane]] = value
            until = min(end, self.steps + (1 if self._beginning else CHUNK), *self._changes)
            self._drive(until - self.steps, self._draw_noise(until) if self._noises else _NO_NOISE)
            if self._beginning:  # as in `loop.command`
                self._make_past("outward", self._beginning)
            self.steps, self._beginning = until, []

    def _drive(self, steps: int, noise: Singles = _NO_NOISE, settling: int = 0) -> None:
        job = self._job[0]
        job["tables"], job["table_length"] = self._tables.ctypes.data, len(self._tables) - TABLE_RUN
        job["count"], job["steps"], job["settling"] = self.steps, steps, settling
        close_ranks(self._lanes)
        compiled_drive()(self._job, self._lanes, noise)

    def _make_past(self, line: str, lanes: Sequence[int]) -> None:
        """Fill the whole history of some lanes' delay line with what this step sent, as at the start of a run."""
        program, state, (blocks, seats) = self._program, self._lanes.state, self._lanes.seats[:, lanes]
        rows, columns = program.rings[line]
        sent = state[blocks, program.ring_rows(line), seats].reshape(len(blocks), rows, len(columns))
        state[blocks, program.ring_rows(line), seats] = np.tile(sent[:, self.steps % rows], rows)

    def _draw_noise(self, until: int) -> Singles:
        period = self._noise_period
        periods = math.ceil(until / period) - math.ceil(self.steps / period)
        self._noises = {key: self._noises[key] for key in self._noise_of if key in self._noises}
        draws = {key: runner.draw_noise(random, periods) for key, (random, runner) in self._noises.items()}
        noise = np.ones((self._lanes.seated.size, periods, len(self._lanes.noisy)), np.float32)
        for lane, key in enumerate(self._noise_of):
            noise[lane] = draws.get(key, 1.0)
        return noise

    def starts(self, lane: int) -> list[float]:
        """Return the time at which each of a lane's disturbances begins, which is infinite while it waits."""
        return list(self._lanes.last[lane, 2 + len(self.columns) :].tolist())

    def recording(self, lane: int, before: Mapping[str, Floats] | None = None) -> Recording:
        """Return a lane's samples so far, after those of the run `before` it was loaded, if that is given.

        A lane that has diverged raises `SimulationError`.
        """
        runner, last = self._runners[lane], self._lanes.last[lane].tolist()
        status, step = last[0], last[1 + len(self.columns)]
        if status == loop.DIVERGED:
            raise diverged(step * runner.timestep)
        first = self._first_steps[lane] // self._stride
        samples = self._lanes.samples[lane, :, : int(step) // self._stride + 1 - first]
        columns: Mapping[str, Floats] = _Columns(self.columns, samples, (self._stride, runner.timestep), first)
        if before is not None:
            columns = {name: np.append(before[name], values[1:]) for name, values in columns.items()}
        starts = list(zip(self.starts(lane), self._disturbances[lane], strict=True))
        return runner.recorder.recording(columns, step * runner.timestep, status == loop.FELL, starts)
