"""Makes a recording of what either engine sampled, with the columns that follow from the others."""

import functools
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mjwalk.arrays import Floats, Json, Record
from mjwalk.bodies.alterations import stature
from mjwalk.bodies.body import Body
from mjwalk.bodies.legs import LEGS
from mjwalk.energy import metabolism
from mjwalk.engine.signals import muscle_signal
from mjwalk.formats.recording import Recording, Scaled
from mjwalk.gaitfile.gait import Gait
from mjwalk.muscles.musculature import MODELS
from mjwalk.world.disturbances.notation import Disturbance, size_on

ROWS_AT_ONCE = 10_000  # bounds the memory of the intermediate arrays
_FORCES = {f"{leg}.grf_norm_{axis}": f"{leg}.grf_{axis}" for leg in LEGS.values() for axis in "xyz"}
Derived = dict[str, Callable[[], Floats]]


class Recorder:
    """Turns one gait's raw samples into a `Recording`."""

    def __init__(self, gait: Gait, body: Body, clock: Record, columns: list[str]) -> None:
        """Set up for a loop that samples the signals named in `columns`."""
        self.columns, self._gait, self._body, self._clock = columns, gait, body, clock
        self._height = gait.settings.alter.height or stature(body.model)
        self._muscle_columns = [
            [muscle_signal(muscle, signal) for muscle in body.muscle_names] for signal in metabolism.SIGNALS
        ]

    def recording(
        self,
        columns: Mapping[str, Floats],
        duration: float,
        fell: bool,
        disturbances: Sequence[tuple[float, Disturbance]],
        switches: Sequence[tuple[float, str]] = (),
    ) -> Recording:
        """Return the recording. Each disturbance is paired with its start, which is infinite if it never began."""
        body, settings, mass = self._body, self._gait.settings, self._body.own_mass

        derived: Derived = {
            plain: functools.partial(self._in_newtons, columns, name)
            for name, plain in _FORCES.items()
            if name in columns
        }
        if body.muscle_names and all(names[0] in columns for names in self._muscle_columns[:-1]):
            derived |= self._powers(columns)
        if (bent := settings.alter.lumbar_extension) and "lumbar_extension" not in columns:
            derived["lumbar_extension"] = lambda: np.full(len(columns["time"]), bent)
        info = {"gait": self._gait.name, "fell": fell, "timestep": body.model.opt.timestep, "duration": duration}
        info |= {"height": self._height}
        met = [(start, each) for start, each in disturbances if start <= duration]
        pushes = [(start, each.duration) for start, each in met if each.kind == "push"]
        info |= {"mass": mass, "carried_mass": body.carried, "pushes": pushes}
        if met:
            info["disturbances"] = [self._described(start, each) for start, each in met]
        info |= {"label": self._gait.label} if self._gait.label != self._gait.name else {}
        if begun := [switch for switch in switches if switch[0] <= duration]:
            info["switches"] = begun
            derived["gait.switches"] = lambda: np.searchsorted([t for t, _ in begun], columns["time"]).astype(float)
        info |= {"energy": settings.energy} if body.muscle_names else {}
        if body.carried:  # Controllers sense a force as a share of all that is carried. It is reported in own weights.
            columns = Scaled(columns, _FORCES, 1 + body.carried / mass)
        return Recording(columns, info, derived=derived, settings=settings)

    def _in_newtons(self, columns: Mapping[str, Floats], name: str) -> Floats:
        return float(self._clock["weight"]) * columns[name]

    def _described(self, start: float, disturbance: Disturbance) -> Json:
        part = {"on": disturbance.on} if disturbance.kind == "push" else {}
        return {"kind": disturbance.kind, "size": size_on(disturbance, self._body), "start": start, **part}

    def _powers(self, columns: Mapping[str, Floats]) -> Derived:
        """Return lazy columns of the metabolic power by every model, and of each muscle's by the gait's own."""
        own = self._gait.settings.energy
        by_muscle = functools.cache(lambda: self._power(own, columns, summed=False))
        derived: Derived = {
            f"metabolic_power.{name}": functools.partial(self._power, name, columns) for name in metabolism.MODELS
        }
        if "metabolic_power" not in columns:
            derived = {"metabolic_power": derived[f"metabolic_power.{own}"], **derived}
        for i, muscle in enumerate(self._body.muscle_names):
            derived[f"{muscle}.metabolic_power"] = functools.partial(lambda i: by_muscle()[:, i], i)
        return derived

    def _power(self, energy: str, columns: Mapping[str, Floats], summed: bool = True) -> Floats:
        model, muscles, pieces = MODELS[self._body.muscle_model], self._body.muscles.view(np.recarray), []
        still = np.zeros(len(columns["time"]))  # Most muscles have no remainder, and no column for it.
        whole = [[columns.get(name, still) for name in names] for names in self._muscle_columns]
        for first in range(0, len(columns["time"]), ROWS_AT_ONCE):
            signals = (np.column_stack([each[first : first + ROWS_AT_ONCE] for each in group]) for group in whole)
            power = metabolism.power(energy, model, muscles, *signals)
            pieces.append(power.sum(axis=1) if summed else power)
        return np.concatenate(pieces)
