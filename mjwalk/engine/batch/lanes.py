"""Rollouts side by side. Each begins as a copy of a MuJoCo simulation's state, and then goes its own way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mjwalk import jit
from mjwalk.arrays import Flags, Floats, Ints
from mjwalk.engine import loop
from mjwalk.engine.batch.driver import JOB, Singles, compiled_drive
from mjwalk.engine.batch.kernel import kernel as compile_kernel
from mjwalk.engine.runner import Runner, diverged
from mjwalk.formats.recording import Recording

CHUNK = 2000  # steps between returns to Python
ALIGNMENT = 64  # bytes
REACH, PIECE = 1500.0, 8.0  # m: the ground that is kept each way, and its longest piece, which single floats can hold
_NO_NOISE = np.zeros((0, 0, 0, 0), np.float32)


def _aligned(*shape: int) -> Singles:
    size = math.prod(shape)
    spare = np.empty(size + ALIGNMENT // 4, np.float32)
    first = -spare.ctypes.data % ALIGNMENT // 4
    return spare[first : first + size].reshape(shape)


def _in_pieces(corners: Floats) -> Floats:
    x = corners[:, 0]
    grid = np.arange(-REACH, REACH + PIECE, PIECE)
    after = np.searchsorted(x, grid)
    grid = grid[np.minimum(x[after] - grid, grid - x[after - 1]) > 1.0]
    places = np.sort(np.concatenate([x[[0, -1]], x[np.abs(x) <= REACH], grid]))
    return np.column_stack([places, np.interp(places, *corners.T)])


class _Columns(Mapping[str, Floats]):
    """One lane's samples, fetched column by column."""

    def __init__(self, batch: "Batch", lane: int, rows: int) -> None:
        self._batch, self._lane, self._rows = batch, lane, rows

    def __getitem__(self, name: str) -> Floats:
        return self._batch.column(name)[self._lane, : self._rows]

    def __contains__(self, name: object) -> bool:
        return name in self._batch.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._batch.columns)

    def __len__(self) -> int:
        return len(self._batch.columns)


class Batch:
    """`count` lanes of one kernel. `load` starts a lane, at any time; one that has ended stands still.

    `columns` can be read with `batch[name]`. If `steps` is given they are also recorded for that long, in the lanes
    that are loaded before the first step.
    """

    def __init__(
        self, packed: bytes, runner: Runner, count: int, columns: Sequence[str], steps: int | None = None
    ) -> None:
        kernel = compile_kernel(packed)
        self.count, self.steps, self._recorded = count, 0, steps or 0
        self.columns = {name: k for k, name in enumerate(columns)}
        self._kernel, self._image, program = kernel, kernel.program.image, kernel.program
        self._width, self._stride = kernel.lanes, int(runner.clock["stride"])
        blocks, cells = math.ceil(count / kernel.lanes), np.array(program.cells)
        self._copied = cells[cells < self._image.size]
        pushes = [f"push {i}" for i in range(len(runner.engine.pushes))]
        self._watched = {name: k for k, name in enumerate(["status", *columns, "step", *pushes])}
        self._watched_rows = np.searchsorted(cells, [program.outputs[name] for name in self._watched])
        self._gain_rows, self._noise_rows, self._ground_rows = (
            np.searchsorted(cells, addresses) for addresses in (program.gains, program.noise, program.ground)
        )
        self._parameters = dict(zip(runner.slots, self._gain_rows.tolist(), strict=True))
        self._state = _aligned(blocks, program.size, kernel.lanes)
        self._last = _aligned(blocks, len(self._watched), kernel.lanes)
        self._state[:] = self._last[:] = 0.0
        self._state[:, self._watched_rows[0]] = self._last[:, 0] = loop.HALTED
        rows = 0 if steps is None else steps // self._stride + 1
        self._samples = _aligned(blocks, len(columns), rows, kernel.lanes)
        self._stale = np.zeros(blocks, np.int64)
        self._tables = np.concatenate([program.tables, np.zeros(kernel.lanes)]).astype(np.float32)
        self._grounds: list[tuple[Floats, tuple[int, int]]] = []
        self._changes: defaultdict[int, list[tuple[int, str, float]]] = defaultdict(list)
        self._noises: dict[object, tuple[np.random.Generator, Runner]] = {}
        self._noise_of: list[object] = [None] * count
        self._runners, self._beginning = [runner] * count, list[int]()
        self._ring_places: dict[str, tuple[object, slice, Ints]] = {}  # kept while the steps are the same
        self._fetched: dict[str, Floats] = {}
        self._job = jit.records(JOB)
        job = self._job[0]
        job.status, job.stride, job.noise_period = self._watched_rows[0], self._stride, runner.noise_period

    def __setstate__(self, fields: dict[str, object]) -> None:
        self.__dict__.update(fields)
        copied, self._state = self._state, _aligned(*self._state.shape)
        self._state[:] = copied

    def load(self, lane: int, runner: Runner) -> None:
        """Copy a runner's present state into a lane."""
        program, e = self._kernel.program, runner.engine
        state = np.zeros(program.size, np.float32)
        state[: len(self._copied)] = self._image.read(e, self._copied)
        for name, ring in program.rings.items():
            line, when = getattr(e, name), (name, self.steps, runner.step)
            if self._ring_places.get(name, (None,))[0] != when:
                backs = (self.steps - np.arange(ring.rows)) % ring.rows
                places = (runner.step - backs[:, None]) * len(line.sources) + np.array(ring.columns, int)
                self._ring_places[name] = when, program.ring_rows(name), places.ravel() % len(line.ring)
            _, rows, places = self._ring_places[name]
            state[rows] = line.ring[places]
        if runner.clock["uneven"]:
            state[self._ground_rows] = self._ground(e.corners)
        block, place = divmod(lane, self._width)
        self._state[block, :, place], self._last[block, :, place] = state, state[self._watched_rows]
        self._stale[block], self._runners[lane] = 1, runner
        self._beginning += [lane] * (not runner.step)
        for changes in self._changes.values():
            changes[:] = [change for change in changes if change[0] != lane]
        for step, name, value in reversed(runner.changes):
            self._changes[self.steps + max(step - runner.step, 0)].append((lane, name, value))
        if runner.noise is not None:  # Lanes that would draw the same numbers share them.
            key = self._noise_of[lane] = (self.steps, str(runner.noise.bit_generator.state))
            if key not in self._noises:
                self._noises[key] = runner.copy_noise(), runner

    def _ground(self, corners: Floats) -> tuple[int, int]:
        """Where a ground begins in the tables, and how many corners it has there."""
        if not any(known is corners for known, _ in self._grounds):
            pieces, kept = _in_pieces(corners), self._tables[: -self._width]
            self._tables = np.concatenate([kept, pieces.ravel(), np.zeros(self._width)]).astype(np.float32)
            self._grounds.append((corners, (len(kept), len(pieces))))
        return next(place for known, place in self._grounds if known is corners)

    def _by_lane(self, blocks: Singles) -> Floats:
        """From (block, item, lane) to (lane, item), in double precision."""
        ordered = blocks.swapaxes(1, 2).astype(np.float64, order="C")
        return ordered.reshape(len(blocks) * self._width, blocks.shape[1])[: self.count]

    def __getitem__(self, name: str) -> Floats:
        """Each lane's value now, or when it ended."""
        return self._last[:, self._watched[name]].ravel()[: self.count].astype(np.float64)

    def values(self) -> Floats:
        """The same for all columns: (lane, column)."""
        return self._by_lane(self._last[:, 1 : 1 + len(self.columns)])

    @property
    def running(self) -> Flags:
        return self["status"] == loop.RUNNING

    @property
    def diverged(self) -> Flags:
        return self["status"] == loop.DIVERGED

    @property
    def room(self) -> int:
        """The steps that can still be recorded."""
        return self._recorded - self.steps

    def halt(self, lanes: Ints) -> None:
        blocks, places = np.divmod(lanes, self._width)
        self._state[blocks, self._watched_rows[0], places] = self._last[blocks, 0, places] = loop.HALTED

    def set(self, parameters: Sequence[str], values: Floats) -> None:
        """Change parameters in all lanes. `values` is (lane, parameter)."""
        padded = np.zeros((len(self._state), self._width, len(parameters)), np.float32)
        padded.reshape(-1, len(parameters))[: self.count] = values
        self._state[:, [self._parameters[name] for name in parameters]] = padded.transpose(0, 2, 1)

    def advance(self, steps: int) -> None:
        end, job = self.steps + steps, self._job[0]
        job["step"], job["place"], job["record"] = self._kernel.addresses
        self._fetched.clear()
        while self.steps < end:
            for lane, name, value in self._changes.pop(self.steps, ()):
                self._state[lane // self._width, self._parameters[name], lane % self._width] = value
            until = min(end, self.steps + (1 if self._beginning else CHUNK), *self._changes)
            job["count"], job["steps"] = self.steps, until - self.steps
            job["tables"], job["table_length"] = self._tables.ctypes.data, len(self._tables) - self._width
            noise = self._draw_noise(until) if self._noises else _NO_NOISE
            watched, noisy = self._watched_rows, self._noise_rows
            compiled_drive()(self._job, self._state, watched, self._last, self._samples, noisy, noise, self._stale)
            if self._beginning:
                self._fill_commands()
            self.steps = until

    def _fill_commands(self) -> None:
        """Make a new lane's first commands the whole past of its outward line, as `loop.control` does."""
        program = self._kernel.program
        blocks, places = np.divmod(self._beginning, self._width)
        rows, columns = program.rings["outward"]
        commands = self._state[blocks, program.ring_rows("outward"), places].reshape(len(blocks), rows, len(columns))
        self._state[blocks, program.ring_rows("outward"), places] = np.tile(commands[:, self.steps % rows], rows)
        self._beginning = []

    def _draw_noise(self, until: int) -> Singles:
        period = self._runners[0].noise_period
        periods = math.ceil(until / period) - math.ceil(self.steps / period)
        self._noises = {key: self._noises[key] for key in self._noise_of if key in self._noises}
        draws = {key: runner.draw_noise(random, periods) for key, (random, runner) in self._noises.items()}
        noise = np.ones((len(self._state), periods, len(self._noise_rows), self._width), np.float32)
        for lane, key in enumerate(self._noise_of):
            noise[lane // self._width, :, :, lane % self._width] = draws.get(key, 1.0)
        return noise

    def column(self, name: str) -> Floats:
        """All lanes' samples of a column: (lane, row). Rows after a lane's end mean nothing."""
        if name not in self._fetched:
            if name == "time":  # which a single float would round
                times = np.arange(self._samples.shape[2]) * self._stride * self._runners[0].timestep
                self._fetched[name] = np.broadcast_to(times, (self.count, len(times)))
            else:
                with np.errstate(invalid="ignore"):
                    self._fetched[name] = self._by_lane(self._samples[:, self.columns[name]])
        return self._fetched[name]

    def recording(self, lane: int) -> Recording:
        """A lane's samples so far. One that has diverged raises `SimulationError`."""
        runner, last = self._runners[lane], self._last[lane // self._width, :, lane % self._width].tolist()
        status, (step, *starts) = last[0], last[1 + len(self.columns) :]
        if status == loop.DIVERGED:
            raise diverged(step * runner.timestep)
        columns = _Columns(self, lane, int(step) // self._stride + 1)
        pushes = list(zip(starts, runner.engine.pushes["duration"].tolist(), strict=True))
        return runner.describe(columns, {}, step * runner.timestep, status == loop.FELL, pushes)
