"""The free parameters of a search, as a vector in units of their spreads."""

import fnmatch
from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.start import MUSCLE_STATES, RHYTHM
from mjwalk.control.controller import Parameter
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.gait import Gait

DIGITS = 6  # decimals kept, so that a gait file holds exactly what was scored


def _start_parameter(key: str, value: float) -> Parameter:
    if key == "clearance":
        return Parameter(key, value, 0.002, -0.02, 0.1)
    if key.endswith((*MUSCLE_STATES, *RHYTHM)):
        return Parameter(key, value)
    slide = key.startswith(("pelvis_tx", "pelvis_ty", "pelvis_tz"))
    spread = (0.05 if slide else 0.3) if key.endswith("_u") else (0.005 if slide else 0.03)
    return Parameter(key, value, spread, value - 30 * spread, value + 30 * spread)


def mirror(values: Floats, low: Floats, high: Floats) -> Floats:
    """Reflect values back into their bounds, which may be infinite."""
    values = np.where(values < low, 2 * low - values, values)
    values = np.where(values > high, 2 * high - values, values)
    return np.clip(values, low, high)


class Space:
    """Maps a search's points to gaits. The origin is the gait itself, and one unit is a parameter's spread.

    `free` holds names or patterns, and `!` before one takes it out again. The start's values are `start.NAME`.
    """

    def __init__(self, gait: Gait, free: Sequence[str]) -> None:
        start = gait.settings.start
        declared = gait.declared | {f"start.{key}": _start_parameter(key, value) for key, value in start.items()}
        self._gait, self._names = gait, list(declared)
        self._count = len(gait.declared)
        self._origin = np.array([*gait.parameters.values(), *start.values()])
        chosen: set[str] = set()
        for entry in free:
            pattern = entry.removeprefix("!")
            names = [
                n
                for n, p in declared.items()
                if n.startswith("start.") == pattern.startswith("start.") and p.spread > 0
            ]
            if pattern in declared and not declared[pattern].spread:
                raise InputError(f"The parameter {pattern} has no spread, so it cannot be tuned.")
            if not (matches := [name for name in names if fnmatch.fnmatchcase(name, pattern)]):
                raise unknown("free parameter", pattern, names)
            chosen = chosen | {*matches} if entry == pattern else chosen - {*matches}
        if not chosen:
            raise InputError("A search needs at least one free parameter.")
        self.names = [name for name in declared if name in chosen]
        self._index = np.array([self._names.index(name) for name in self.names])
        self._spread, low, high = np.array(
            [(declared[n].spread, declared[n].low, declared[n].high) for n in self.names]
        ).T
        origin = self._origin[self._index]
        self._low, self._high = np.minimum(low, origin), np.maximum(high, origin)
        self.bounds = ((self._low - origin) / self._spread, (self._high - origin) / self._spread)
        self._offsets = np.zeros((len(self.names), len(self.names)))
        for i, name in enumerate(self.names):
            if (offset := declared[name].offset) and offset[0] in chosen:
                self._offsets[i, self.names.index(offset[0])] = -offset[1]
        anchor = gait.settings.tuning.anchor or dict(zip(self.names, origin.tolist(), strict=True))
        if strange := [name for name in anchor if name not in declared]:
            raise unknown("parameter in tuning.anchor", strange[0], declared)
        self._anchor = np.array([anchor.get(name, np.nan) for name in self.names])

    def strain(self, values: Floats) -> Floats:
        """Return each row's squared distance in spreads from the gait's anchor, or else from its own values."""
        return np.asarray(np.nansum(((values[..., self._index] - self._anchor) / self._spread) ** 2, axis=-1))

    def values(self, point: Floats) -> Floats:
        """Return all parameters and then all start values, for one point or for each row.

        An offset moves to make up for the gains that add to it.
        """
        origin = self._origin[self._index]
        moved = origin + self._spread * point
        moved += (mirror(moved, self._low, self._high) - origin) @ self._offsets
        values = np.tile(self._origin, (*point.shape[:-1], 1))
        values[..., self._index] = mirror(moved, self._low, self._high).round(DIGITS)
        return values

    def gait(self, point: Floats) -> Gait:
        """Return the gait at a point."""
        values, settings = self.values(point).tolist(), self._gait.settings
        parameters = {
            n: v
            for n, v in zip(self._gait.declared, values, strict=False)
            if n in self.names or n in settings.parameters
        }
        return self._gait.replace(
            parameters=parameters, start=dict(zip(settings.start, values[self._count :], strict=True))
        )
