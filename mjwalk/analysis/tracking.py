"""How far a run is from the curves and the timing of a person, as `tuning.tracked` holds them."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.analysis import human, scans
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import QUANTITIES, series
from mjwalk.arrays import Floats, mean, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.gaitfile.schema import TRACKED_POINTS, Tracked

JOINTS, FORCES = ("hip", "knee", "ankle"), ("grf_vertical", "grf_anterior")
MUSCLES = tuple(name for name, quantity in QUANTITIES.items() if quantity.unit == "activation")
SIDEWAYS = ("pelvis_roll", "hip_adduction")  # which only a body in 3D tracks
TILT = "tilt"  # the forward lean of the pelvis, in degrees
PHASES = np.arange(TRACKED_POINTS) / TRACKED_POINTS
SHIFT_COST = 0.03  # of the error, for each per cent of shift, so that none is made without need
Curves = Mapping[str, Floats]
"""Mean cycles at `PHASES`, by names such as `knee_r`. Each begins at its own leg's foot strike."""


def keys_of(names: Iterable[str]) -> list[str]:
    return [f"{name}_{side}" for side in LEGS for name in names]


def curves_of(analysis: Analysis, names: Sequence[str]) -> dict[str, Floats]:
    """Return the mean cycles of the named quantities that the recording has, for each leg that has a stride."""
    found = {}
    for side in analysis.strides:
        leg = analysis.of_side(side)
        for name in names:
            if name != TILT:
                curve = leg.mean_cycle(name)
            elif (tilt := analysis.attitude[1]) is not None:
                curve = -np.degrees(mean(analysis.stride_curves(tilt, side)))
            else:
                curve = None
            if curve is not None and np.isfinite(curve).all():
                found[f"{name}_{side}"] = curve[:: human.POINTS // TRACKED_POINTS]
    return found


def as_table(curves: Curves) -> dict[str, list[float]]:
    """Return curves as the rounded lists that a gait file holds."""
    return {key: curve.round(3).tolist() for key, curve in curves.items()}


def later(curve: Floats, percent: float) -> Floats:
    return np.interp(PHASES - percent / 100, PHASES, curve, period=1.0)


@functools.lru_cache(maxsize=64)
def _shifted(curves: tuple[tuple[float, ...], ...], slack: int) -> Floats:
    """Return the curves at every shift of up to `slack` per cent, indexed by shift, curve and phase."""
    return np.array([[later(np.array(curve), shift) for curve in curves] for shift in range(-slack, slack + 1)])


def _own(analysis: Analysis, name: str, side: str) -> Floats | None:
    """A simulation's curve, by the quickest way, since a search needs it for every rollout."""
    recording = analysis.recording
    values = (
        -np.degrees(recording.get("pelvis_tilt", 0 * analysis.time)) if name == TILT else series(recording, name, side)
    )
    return None if values is None else mean(scans.cycles(analysis.time, values, analysis.strides[side], PHASES))


class Match(NamedTuple):
    rms: dict[str, float]
    """The error of each angle in degrees, by keys such as `knee_r`."""
    shifts: dict[str, int]
    """The per cent of a stride by which each side's tracked curves were delayed."""

    @property
    def mean(self) -> float:
        return sum(self.rms.values()) / len(self.rms)


def match(analysis: Analysis, tracked: Tracked) -> Match | None:
    """Compare the legs' angles with the tracked ones. An estimated foot strike may move by up to `tracked.slack`."""
    found = Match({}, {})
    for side in LEGS:
        names = [name for name in JOINTS if f"{name}_{side}" in tracked.curves]
        ours = [
            curve for name in names if side in analysis.strides and (curve := _own(analysis, name, side)) is not None
        ]
        if not ours or len(ours) < len(names):
            return None
        gaps = _shifted(tuple(tracked.curves[f"{name}_{side}"] for name in names), tracked.slack) - ours
        errors, shifts = np.sqrt(np.add.reduce(gaps * gaps, 2) / len(PHASES)), np.arange(len(gaps)) - tracked.slack
        best = (np.add.reduce(errors, 1) * (1 + SHIFT_COST * np.abs(shifts))).argmin()
        found.rms.update({f"{name}_{side}": error for name, error in zip(names, errors[best].tolist(), strict=True)})
        found.shifts[side] = int(shifts[best])
    return found


def pairs(analysis: Analysis, tracked: Tracked, names: Sequence[str]) -> list[tuple[Floats, Floats]]:
    """A run's curve and the tracked one, for those that both have."""
    return [
        (ours, _shifted((tracked.curves[f"{name}_{side}"],), 0)[0, 0])
        for side in analysis.strides
        for name in names
        if f"{name}_{side}" in tracked.curves and (ours := _own(analysis, name, side)) is not None
    ]


def mean_error(analysis: Analysis, tracked: Tracked, names: Sequence[str]) -> float:
    """The mean RMS distance of these curves, or 0 if none is tracked."""
    errors = [rms(ours - theirs) for ours, theirs in pairs(analysis, tracked, names)]
    return sum(errors) / max(len(errors), 1)


def timing_of(analysis: Analysis) -> dict[str, float]:
    """Return each leg's stance and the left foot's strike as shares of a stride, where they are known."""
    shares = {f"stance_{side}": analysis.of_side(side).stance for side in analysis.strides}
    return {key: x for key, x in (shares | {"step_phase": analysis.step_phase}).items() if x is not None}
