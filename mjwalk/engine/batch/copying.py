"""Reads a MuJoCo simulation's state in the order of a program's cells."""

import numpy as np

from mjwalk.arrays import Floats, Ints
from mjwalk.engine.batch.blueprint import Blueprint
from mjwalk.engine.batch.image import arrays_of
from mjwalk.engine.loop import Engine
from mjwalk.engine.snapshot import RESIZED


class Reader:
    """Copies MuJoCo states into a program's layout. A search reads thousands, so the indices are kept between calls."""

    def __init__(self, program: Blueprint) -> None:
        self._program, self._cells = program, np.array(program.cells)
        self._whole = np.flatnonzero(program.image.whole[self._cells[self._cells < program.image.size]])
        self._clock: object = None
        self._arrays: dict[str, Floats] = {}
        self._steps, self._places = (-1, -1), self._cells

    def __reduce__(self) -> tuple[object, ...]:
        return Reader, (self._program,)

    def state(self, e: Engine, step: int, count: int) -> Floats:
        """Return the state of an engine that has taken `step` steps, for a batch that has taken `count`."""
        if e.clock is not self._clock:
            self._clock, self._arrays = e.clock, {name: _flat(array) for name, array in arrays_of(e).items()}
        self._arrays |= {name: _flat(getattr(e, name)) for name in RESIZED}
        if self._steps != (step, count):
            self._steps, self._places = (step, count), self._find(e, step, count)
        state = np.concatenate([*self._arrays.values(), [0.0], e.inward.ring, e.outward.ring])[self._places]
        state[self._whole] = state.view(np.int64)[self._whole]
        return state

    def _find(self, e: Engine, step: int, count: int) -> Ints:
        """Return each cell's index in the engine's arrays laid end to end, followed by a zero and the two rings."""
        size = self._program.image.size
        places, firsts = [np.minimum(self._cells, size)], {"inward": size + 1, "outward": size + 1 + len(e.inward.ring)}
        for name, ring in self._program.rings.items():
            line, backs = getattr(e, name), (count - np.arange(ring.rows)) % ring.rows
            within = (step - backs[:, None]) * len(line.sources) + np.array(ring.columns, int)
            places.append(firsts[name] + within.ravel() % len(line.ring))
        return np.concatenate(places)


def _flat(array: Floats) -> Floats:
    """Return a flat view as floats, in which integers keep their bits."""
    return array.reshape(-1).view(np.float64)
