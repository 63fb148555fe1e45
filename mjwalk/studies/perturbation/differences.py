"""Measures one trial beside its twin: the steps that follow, the signals over time, and a trip's strategy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.landmarks import at, find_landmarks
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import CURVES, TRUNK, muscle_label, series
from mjwalk.analysis.steps import PLACES, goes_backward, headings, step_columns
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS, SIDES, is_planar
from mjwalk.formats.recording import Recording
from mjwalk.studies.perturbation.conditions import AT_LANDING

TIMES = np.linspace(-0.1, 1.2, 131)  # s from the onset, at which signals are kept
STEPS = 7  # that are kept: the landing that a slip or a drop meets, as step 0, and six more
STEP_FIELDS = ("outward", "strike", "time", *PLACES, "x", "z")
EVENT_ERROR = 0.02  # s by which a strike in the samples may be later than the one that set a disturbance off
STRATEGIES = ("lifted", "lowered")
COLUMNS = (
    "time", "pelvis_t?", "pelvis_rotation", "pelvis_list", "pelvis_tilt", "trunk.pos_x", "*.grf_norm_y", "*.moment",
    "*.excitation", "com_?", "com.velocity_?", "angular_momentum_?", "*.heel_?", "*.toe_?", "*.cord_force",
)  # fmt: skip
"""Patterns of the columns that these measures read."""


class Signal(NamedTuple):
    """A signal that is compared with the twin's. Its response has begun once it differs by `threshold`."""

    name: str
    label: str
    unit: str
    threshold: float


def _signals(recording: Recording) -> dict[Signal, Floats | None]:
    found = {
        Signal("com_velocity_forward", "Forward speed", "m/s", 0.01): recording["com.velocity_x"],
        Signal("trunk_lean", CURVES[TRUNK].label, "deg", 0.5): series(recording, TRUNK, "r"),
    }
    found[Signal("angular_momentum", "Forward angular momentum", "kg m^2/s", 0.2)] = -recording["angular_momentum_z"]
    if not is_planar(recording):
        found[Signal("com_velocity_side", "Speed to the right", "m/s", 0.01)] = recording["com.velocity_z"]
    for side, leg in SIDES.items():
        for name in ("ankle_moment", "knee_moment", "hip_moment"):
            found[Signal(f"{name}_{side}", f"{CURVES[name].label}, {leg}", "N m/kg", 0.02)] = series(
                recording, name, side
            )
        if (adductor := recording.get(f"hip_adduction_{side}.moment")) is not None:
            signal = Signal(f"abductor_moment_{side}", f"Hip abductor moment, {leg}", "N m/kg", 0.02)
            found[signal] = -adductor / recording.info["mass"]
    for column in recording.ending(".excitation"):
        found[Signal(muscle := column.partition(".")[0], muscle_label(muscle), "excitation", 0.01)] = recording[column]
    return found


class Walk:
    """One recording's steps and signals."""

    def __init__(self, recording: Recording, twin: "Walk | None" = None) -> None:
        """Measure a recording. A disturbed trial is measured along the direction of its `twin`."""
        analysis = Analysis(recording, steady=False)
        marks = find_landmarks(analysis)
        assert marks is not None
        self.recording, self.com = recording, marks.com
        self.way: complex = twin.way if twin else headings(analysis, marks, recording.time[::100])[-1]
        self.facing: complex = twin.facing if twin else self.way * (-1 if goes_backward(analysis) else 1)
        self.steps = step_columns(analysis, marks, self.facing, backward=self.facing != self.way)
        self.signals = {signal: values for signal, values in _signals(recording).items() if values is not None}

    def steps_after(self, start: float, first: int, origin: complex) -> Floats:
        """Return (step, field), beginning with the number `first`. `x` and `z` are from an origin on the ground."""
        table = np.full((STEPS, len(STEP_FIELDS)), np.nan)
        later = np.flatnonzero(self.steps["strike"] > start + EVENT_ERROR)[: STEPS - first]
        table[first : first + len(later)] = np.column_stack([self.steps[name][later] for name in STEP_FIELDS])
        table[:, -2:] -= origin.real, origin.imag
        return table

    def curves(self, onset: float) -> Floats:
        """Return (signal, time), with NaN after a fall."""
        return at(self.recording.time, np.column_stack(list(self.signals.values())), onset + TIMES).T

    def strategy(self, start: float) -> str | None:
        """Whether a tripped foot was `lifted` over, so that its heel lands beyond where its toe was held, or not."""
        time = self.recording.time
        for outward, leg in zip((1, -1), LEGS.values(), strict=True):
            held = self.recording.get(f"{leg}.cord_force", np.zeros(1)) > 0
            landings = self.steps["strike"][(self.steps["strike"] > start) & (self.steps["outward"] == outward)]
            if held.any() and len(landings):
                ends = [self._along(f"{leg}.{end}") for end in ("heel", "toe")]
                rear = min(np.interp(landings[0], time, end) for end in ends)
                return "lifted" if rear > max(end[held].max() for end in ends) else "lowered"
        return None

    def _along(self, point: str) -> Floats:
        return np.asarray(((self.recording[f"{point}_x"] + 1j * self.recording[f"{point}_z"]) / self.way).real)


class Outcome(NamedTuple):
    """What happened in one trial. Its arrays have the trial's own values first, and then the twin's."""

    onset: float
    """When the disturbance began to act: its start or, for a slip or a drop, the time of the twin's next landing."""
    fall_time: float | None
    strategy: str | None
    steps: Sequence[Floats]
    curves: Sequence[Floats]


def compare(trial: Walk, twin: Walk, kind: str) -> Outcome | None:
    """Return None if the disturbance never came."""
    recording = trial.recording
    if not recording.info.get("disturbances"):
        return None
    onset = start = recording.info["disturbances"][0]["start"]
    if kind in AT_LANDING:
        onset = float(min(twin.steps["strike"][twin.steps["strike"] > start + EVENT_ERROR], default=start))
    origin = complex(at(twin.recording.time, twin.com, np.array([onset]))[0] @ [1, 0, 1j] / twin.facing)
    steps = [walk.steps_after(start, int(kind not in AT_LANDING), origin) for walk in (trial, twin)]
    for table in steps:
        table[:, STEP_FIELDS.index("strike")] -= onset
    fall_time = recording.duration - onset if recording.fell else None
    return Outcome(onset, fall_time, trial.strategy(start), steps, [trial.curves(onset), twin.curves(onset)])
