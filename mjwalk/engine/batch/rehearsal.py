"""Tests a user's steps in single precision, on what they sense in a run on MuJoCo.

Both versions get the same senses and keep their own memory, so a difference is the arithmetic's and not the gait's.
"""

import contextlib
from collections.abc import Sequence

import numpy as np

from mjwalk import jit
from mjwalk.arrays import Floats
from mjwalk.engine.c_calls import STEP_FUNCTION, catching
from mjwalk.engine.runner import Runner
from mjwalk.errors import SimulationError
from mjwalk.tracer.graph import Unsupported
from mjwalk.tracer.standalone import LANES, Standalone

TOLERANCE, NOTHING = 0.005, 1e-6  # of an output's mean size; and a mean error that counts for none
STEPS_AT_ONCE = 500


def rehearse(runner: Runner, duration: float, variants: Sequence[Floats] = ()) -> None:
    """Raise `Unsupported` if the batch engine gets a user's step wrong. `variants` are sets of parameter values."""
    own = [i for i, unit in enumerate(runner.wiring.units) if not jit.is_ours(unit.controller.step)]
    if not own:
        return
    runner = Runner(runner.gait, runner.timestep, record=False, audit=False)
    usual, errors = np.array(list(runner.gait.parameters.values())), list[BaseException]()
    variants = list(variants) or [usual]
    rows = np.array([variants[i] for i in np.linspace(0, len(variants) - 1, LANES).round().astype(int)])
    with contextlib.suppress(SimulationError):
        runner.restart()
    pairs = [_Pair(runner, unit, rows, np.any(rows != usual, axis=0)) for unit in own]
    with catching(errors.append), contextlib.suppress(SimulationError):
        while runner.time < duration and not (runner.clock["status"] or errors):
            runner.advance(runner.timestep)
            for pair in pairs:
                pair.step()
    if errors:  # MuJoCo raises it, with its line, if a run comes to it.
        raise Unsupported(f"code that raises {type(errors[0]).__name__}")
    for pair in pairs:
        pair.judge()


class _Pair:
    """Runs one controller in double and in single precision, for each row of parameters, and adds up the difference."""

    def __init__(self, runner: Runner, index: int, rows: Floats, varied: Floats) -> None:
        wiring = runner.wiring
        self._unit = unit = wiring.units[index]
        buffers = unit.gains, unit.senses, unit.memory, unit.output
        edges = np.cumsum([0, *map(len, buffers)]).tolist()
        slots = wiring.parameter_slots - wiring.edges[index, 0]
        mine = (slots >= 0) & (slots < len(unit.gains))
        self._slots, self._values = slots[mine & varied], rows[:, mine & varied]
        self._inputs, values = edges[2], np.concatenate(buffers)
        step = getattr(unit.controller.step, "py_func", unit.controller.step)
        self._single = Standalone(step, unit.controller.dtypes, values, [*slots[mine].tolist(), *range(*edges[1:3])])
        self._double, self._call = np.tile(values, (LANES, 1)), STEP_FUNCTION(int(wiring.calls[index]["function"]))
        self._addresses = [[row.ctypes.data + 8 * edge for edge in edges[:4]] for row in self._double]
        outputs = [name for port in unit.controller.outputs.values() for name in port.expand()[0]]
        shown = {name: place - wiring.edges[index, 2] for name, place in wiring.recorded.items()}
        shown = {name: edges[2] + place for name, place in shown.items() if 0 <= place < len(unit.memory)}
        self._names, self._cells = [*outputs, *shown], np.array([*range(*edges[3:]), *shown.values()])
        self._recent, self._count = np.empty((STEPS_AT_ONCE, 2, LANES, len(self._cells))), 0
        self._error, self._size = np.zeros((2, LANES, len(self._cells)))

    def step(self) -> None:
        double, single, gains = self._double, self._single.state.T, len(self._unit.gains)
        double[:, :gains], double[:, gains : self._inputs] = self._unit.gains, self._unit.senses
        double[:, self._slots] = self._values
        single[:, : self._inputs] = double[:, : self._inputs]
        for addresses in self._addresses:
            self._call(*addresses)
        self._single()
        row = self._recent[self._count % STEPS_AT_ONCE]
        row[0], row[1], self._count = double[:, self._cells], single[:, self._cells], self._count + 1
        if not self._count % STEPS_AT_ONCE:
            self._add_up(STEPS_AT_ONCE)

    def _add_up(self, count: int) -> None:
        double, single = self._recent[:count].swapaxes(0, 1)
        finite = np.isfinite(double)
        with np.errstate(invalid="ignore"):
            self._error += np.abs(single - double).sum(axis=0, where=finite)
        self._size += np.abs(double).sum(axis=0, where=finite)

    def judge(self) -> None:
        self._add_up(self._count % STEPS_AT_ONCE)
        name = repr(self._unit.controller.name)
        if self._single.state[-1].any():
            raise Unsupported(f"{name}, in which a loop does not end or an index is out of range, in single precision")
        shares = (self._error / (self._size + NOTHING / TOLERANCE * max(self._count, 1))).max(axis=0)
        if not (worst := shares[column := shares.argmax()]) <= TOLERANCE:
            size = f"{100 * worst:.2g} %" if worst < 0.99 else "far"
            raise Unsupported(f"{name}, whose {self._names[column]} is {size} off in single precision")
