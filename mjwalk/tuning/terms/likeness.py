"""Terms for the distance from people's curves, or from one person's."""

import functools
import math

import numpy as np

from mjwalk.analysis import human, tracking
from mjwalk.arrays import Floats, Ints, mean, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms.registry import TERMS, Measure, Term, term

CLOCK_SAMPLING = 5  # of the recording's samples, one is compared


def _unlikeness(quantity: str) -> Measure:
    def measure(r: Rollout) -> float | None:
        found = r.analysis.likeness(quantity)
        return None if found is None else 1.0 - found["R"]

    measure.__doc__ = f"One less the correlation R of {quantity} with people's."
    return measure


_COMPARED = ("hip", "knee", "ankle", "grf_vertical", "hip_adduction")
TERMS |= {f"human_{name}": Term(_unlikeness(name), 1.0, False) for name in _COMPARED}


@term(worst=1.0)
def human_angles(r: Rollout) -> float | None:
    """The mean RMS distance of hip, knee and ankle from the human curves (rad)."""
    pairs = filter(None, map(r.analysis.beside_people, ("hip", "knee", "ankle")))
    errors = [rms(ours - people.mean) for ours, people in pairs]
    return math.radians(sum(errors) / len(errors)) if errors else None


@term(worst=40.0)
def track_angles(r: Rollout) -> float | None:
    """The mean RMS distance of each hip, knee and ankle from the tracked curves (deg)."""
    return r.match and r.match.mean


@term(worst=200.0)
def track_habit(r: Rollout) -> float | None:
    """The weighted mean squared distance of the angles from the habit's, so a small change costs little (deg^2)."""
    weights = r.tracked.weights
    return r.match and sum(weights.get(key, 1.0) * x * x for key, x in r.match.rms.items()) / len(r.match.rms)


@term(worst=40.0)
def track_trunk(r: Rollout) -> float:
    """The RMS distance of the lean of pelvis and trunk from the tracked one (deg)."""
    return tracking.mean_error(r.analysis, r.tracked, [tracking.TILT])


@term(worst=40.0)
def track_sideways(r: Rollout) -> float:
    """The mean RMS distance of the pelvis's roll and of hip adduction from the tracked ones (deg)."""
    return tracking.mean_error(r.analysis, r.tracked, tracking.SIDEWAYS)


@term(worst=0.5)
def track_timing(r: Rollout) -> float:
    """The mean distance of each stance and of the left foot's strike from the tracked ones, in strides."""
    ours, theirs = tracking.timing_of(r.analysis), r.tracked.timing
    return sum(abs(ours.get(key, 0.0) - share) for key, share in theirs.items()) / max(len(theirs), 1)


@term(worst=1.0, columns=("*.grf_norm_[xz]",))
def track_forces(r: Rollout) -> float:
    """The mean RMS distance of the ground's forces from the tracked ones (body weights)."""
    return tracking.mean_error(r.analysis, r.tracked, tracking.FORCES)


@term(worst=2.0, columns=("*.activation",))
def track_emg(r: Rollout) -> float:
    """One less the mean correlation of the activations with the tracked EMG, whose level is seldom known."""
    if not (both := tracking.pairs(r.analysis, r.tracked, tracking.MUSCLES)):
        return 0.0
    curves = np.array(both)
    curves -= curves.mean(axis=2, keepdims=True)
    sizes = np.sqrt((curves * curves).sum(axis=2)).prod(axis=1)
    return 1.0 - float(mean(curves.prod(axis=1).sum(axis=1) / np.maximum(sizes, 1e-12)))


@term(needs_speed=True)
def clock(r: Rollout) -> float:
    """The distance of thighs and knees from a human cycle played at a steady rate, backwards for a negative speed.

    The best of several rates and starting phases counts. Time lost to a fall counts as fully wrong.
    """
    every, tilt = slice(None, None, CLOCK_SAMPLING), r.recording.get("pelvis_tilt", 0.0)
    thighs, knees = ([r.recording[f"{joint}_{side}"] for side in LEGS] for joint in ("hip_flexion", "knee_angle"))
    pose = np.array([*(math.sqrt(2) * (thigh + tilt)[every] for thigh in thighs), *(knee[every] for knee in knees)])
    time = r.recording.time[every]
    poses, places = _clocks(r.target, float(time[1]) if len(time) > 1 else 0.0, r.horizon)
    # The squared distance of each sample from each per cent of the cycle.
    error = (pose * pose).sum(axis=0)[:, None] + (poses * poses).sum(axis=0) - 2.0 * pose.T @ poses
    return 1.0 - r.share * float(mean((1.0 / (1.0 + 3.0 * error)).take(places[: len(time)])).max())


@functools.lru_cache(maxsize=16)
def _clocks(speed: float, period: float, horizon: float) -> tuple[Floats, Ints]:
    """Return people's pose at each per cent of the stride, and the index of that per cent for each sample and clock."""
    reference = human.shipped_reference("run" if speed > 2.2 else "walk", abs(speed))
    hip, knee = (np.radians(reference.cycles[name].mean) for name in ("hip", "knee"))
    poses = np.array([np.roll(curve, lag) for curve in (math.sqrt(2) * hip, -knee) for lag in (0, 50)])
    samples = np.arange(round(horizon / period) + 2 if period else 1)[:, None]
    rates = np.sign(speed) * np.linspace(0.9, 1.4, 11).repeat(10) / (reference.stride_time or 1.0)
    phases = (100 * (rates * samples * period + np.tile(np.linspace(0, 0.9, 10), 11))).astype(int)
    return poses, samples * human.POINTS + phases % 100
