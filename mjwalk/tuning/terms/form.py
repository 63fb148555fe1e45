"""Terms for the kind of a gait, the shape of its steps and their regularity."""

import math

import numpy as np

from mjwalk.analysis import scans
from mjwalk.arrays import mean
from mjwalk.bodies.legs import LEGS
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms.registry import term


@term(worst=0.5)
def toe_first(r: Rollout) -> float | None:
    """The mean angle by which a landing foot's toes are less than 5 degrees above its heel (rad)."""
    pitches = r.analysis.landing_pitches
    return None if pitches is None else float(mean(np.maximum(math.radians(5) - pitches, 0.0)))


@term(worst=1.0)
def cadence(r: Rollout) -> float | None:
    """The share by which the cadence is outside 100 to 130 steps a minute."""
    steps = 120 / r.analysis.stride_time if r.analysis.stride_time else None
    return steps and max(0.0, 1.0 - steps / 100, steps / 130 - 1.0)


@term(worst=1.0)
def metronome(r: Rollout) -> float | None:
    """The share by which the cadence differs from the stage's."""
    steps = 60 if r.analysis.kind == "hop" else 120
    return abs(steps / r.analysis.stride_time / r.cadence - 1.0) if r.analysis.stride_time and r.cadence else None


@term(worst=1.0, columns=("*.pos_[yz]", "trunk.pos_x", "com_[yz]"))
def steadiness(r: Rollout) -> float:
    """Ramadan's Eq. 23: how far the limbs' positions change over the last three left foot strikes (m)."""
    strikes, columns = r.analysis.strides["l"].ravel()[-6:], r.recording
    offsets = [
        [np.interp(strikes, columns.time, columns[f"{limb}.pos_{axis}"] - columns[f"com_{axis}"]) for axis in "xyz"]
        for limb in ("trunk", *LEGS.values())
    ]
    return float(np.linalg.norm(np.diff(offsets), axis=1).sum())


def _stride_change(r: Rollout, part: slice, strides: int) -> float:
    time, rows = r.recording.time, r.analysis.strides["r"]
    late = rows[len(rows) // 3 :]
    lag = strides * (late.item(-1) - late.item(0)) / len(late)
    angles = [r.recording[f"{joint}_{side}"] for joint in ("hip_flexion", "knee_angle") for side in LEGS]
    return math.sqrt(sum(scans.squared_change(time, angle, part, lag) for angle in angles) / len(angles))


@term(worst=0.5)
def periodicity(r: Rollout) -> float:
    """The RMS change of the leg angles from one stride to the next, over the second half (rad)."""
    return _stride_change(r, slice(len(r.recording.time) // 2, None), -1)


@term(worst=0.5)
def settling(r: Rollout) -> float:
    """The RMS change of the leg angles between strides in the first two seconds (rad).

    It puts the start on the cycle.
    """
    return _stride_change(r, slice(200), 1)


@term(worst=2.5, columns=("*_u",))
def divergence(r: Rollout) -> float | None:
    """How far a second rollout from another jittered start ends from this one, in speed and pitch, in decades.

    It tells a stable cycle from an unstable one long before a fall does.
    """
    twin = r.twin() if r.twin else None
    if twin is None or len(twin.time) != len(r.recording.time):
        return None
    window = np.hanning(min(120, len(twin.time)))  # averages the cycle out
    speed, tilt = (
        (twin[name] - r.recording[name])[-len(window) :] @ window / window.sum() if name in twin else 0.0
        for name in ("pelvis_tx_u", "pelvis_tilt")
    )
    return float(np.log10(1.0 + np.hypot(speed, 3.0 * tilt) / 0.005))


@term()
def upright(r: Rollout) -> float:
    """The mean angle by which the trunk leans back, or more than 0.2 rad forward."""
    return float(np.mean(np.maximum(np.abs(r.recording.get("pelvis_tilt", 0.0) + 0.1) - 0.1, 0.0)))


@term()
def walking(r: Rollout) -> float:
    """The share of flight, plus the share by which double support is outside 10 to 35 % of the time."""
    return float(r.support[0] + max(0.0, 0.1 - r.support[2], r.support[2] - 0.35))


@term()
def running(r: Rollout) -> float:
    """The share of double support, plus the share by which flight is under 20 % of the time."""
    return float(r.support[2] + max(0.0, 0.2 - r.support[0]))


@term()
def hopping(r: Rollout) -> float:
    """The share of time on one foot, plus the share by which flight is under 20 % of the time."""
    return float(r.support[1] + max(0.0, 0.2 - r.support[0]))


@term()
def skipping(r: Rollout) -> float:
    """The shares by which flight and double support are under 10 % of the time, and time on one foot is under 30 %."""
    return float(np.maximum(np.array([0.1, 0.3, 0.1]) - r.support, 0.0).sum())


@term(worst=0.5)
def limp(r: Rollout) -> float | None:
    """Left-right differences in the angles (rad) and in the timing of the steps."""
    analysis = r.analysis
    return (
        None if analysis.asymmetry is None else math.radians(analysis.asymmetry) + abs((analysis.step_phase or 0) - 0.5)
    )


@term(worst=1.0, columns=("*.clearance",))
def drag(r: Rollout) -> float:
    """How far a foot stays under 2 cm in the middle of its swing, as a share of that."""
    analysis, shortfall = r.analysis, 0.0
    stance = 100 * min(analysis.stance or 0.6, 0.9)
    middle = slice(round(stance + 0.2 * (100 - stance)), round(stance + 0.75 * (100 - stance)) + 1)
    for side, leg in LEGS.items():
        lowest = analysis.stride_curves(r.recording[f"{leg}.clearance"], side, middle).min(axis=1)
        shortfall += float(mean(np.maximum(1.0 - lowest / 0.02, 0.0))) / 2
    return shortfall


@term(worst=1.0, columns=("*.slip",))
def slip(r: Rollout) -> float:
    """The speed at which the feet slide, weighted by their load (m/s)."""
    return float(sum((r.recording[f"{leg}.slip"] * r.load(leg))[r.analysis.steady].mean() for leg in LEGS.values()))
