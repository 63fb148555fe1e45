"""Finds contacts, and the kind of gait, from the legs' angles alone.

A leg of usual proportions is posed by the angles. Each stride is anchored where the foot is furthest ahead of the hip
(Zeni et al. 2008). In the mean stride, the foot is down from when it has sunk to its height in mid-stance until it
rises from there. A walker is highest in mid-stance, and a runner lowest.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mjwalk.analysis.strides import Contacts, regular
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.pelvis import attitude
from mjwalk.formats.recording import Recording

# Thigh, shank, the ankle's height above the sole, and heel and ball from the ankle (m); and how much people differ.
SHAPE, SHAPE_SPREAD = np.array([0.44, 0.45, 0.05, 0.05, 0.16]), np.array([0.05, 0.05, 0.04, 0.02, 0.04])
FIT = 0.002  # m, the RMS unevenness of a standing foot that weighs as much as one spread
PERIOD, SMOOTHING = 0.005, 0.015  # s
MAX_SAMPLES = 4_000_000
MIN_SWEEP = 0.13  # m by which a foot must swing
POINTS = 200  # of the mean stride; the figures below are in these
DOWN = {"walk": 0.019, "run": 0.02, "hop": 0.02}  # m above its height in mid-stance
LATEST_STRIKE, EARLIEST_LIFT = 26, {"walk": 20, "run": 40, "hop": 40}  # from the foot's extremes
USUAL_STRIKE, AFTER_FASTEST_BEND = 8, 4  # in people: the strike after the extreme, and the lift after the knee's
RUN_SPEED = 1.7  # m/s, which decides only where the pelvis has no height
RUN_SWEEP, RUN_PERIOD = 126, 1.05  # a runner's foot goes back for less than this, in a stride of fewer seconds
RUN_KNEE, RUN_STRAIGHTEST = math.radians(75), math.radians(35)  # a runner's knee moves more, and gets straighter
LONGEST_RUN_STANCE = 0.55
STIFF_KNEE, CROUCH, LEAST_WALK_STANCE = math.radians(40), math.radians(25), 0.52
"""Without the pelvis's height, a knee that moves less than this or stays bent by more hides when the foot is down."""


class Leg(NamedTuple):
    """The angles of its segments from hanging straight, forward positive. One without an ankle has no foot."""

    thigh: Floats
    shank: Floats
    foot: Floats | None

    def sole(self, shape: Floats = SHAPE) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """Heel and ball from the hip, as forward + 1j * up."""
        thigh, shank, height, heel, ball = shape
        ankle = -1j * (thigh * np.exp(1j * self.thigh) + shank * np.exp(1j * self.shank))
        foot = 0.0 if self.foot is None else np.exp(1j * self.foot)
        return ankle + (-heel - 1j * height) * foot, ankle + (ball - 1j * height) * foot

    def reach(self) -> Floats:
        return np.add(*self.sole()).real / 2

    def height(self, shape: Floats = SHAPE) -> Floats:
        heel, ball = self.sole(shape)
        return np.minimum(heel.imag, ball.imag)


class Stride(NamedTuple):
    """One leg's mean stride, which begins where its foot is furthest ahead."""

    leg: Leg
    other: Leg | None
    pelvis: Floats  # its height
    back: int  # where the ball of the foot is furthest behind


class Motion(NamedTuple):
    contacts: dict[str, Contacts]
    kind: str | None
    knows_stance: bool = True
    """Whether the lifts are good enough to give a stance. If not, only the strikes are."""


def _smooth(recording: Recording, time: Floats, values: Floats | None) -> Floats:
    from scipy.ndimage import gaussian_filter1d, median_filter

    if values is None:
        return np.zeros(len(time))
    even = median_filter(np.interp(time, recording.time, values), 5, mode="nearest")
    return np.asarray(gaussian_filter1d(even, SMOOTHING / PERIOD, mode="nearest"))


def _leg(recording: Recording, time: Floats, tilt: Floats, side: str) -> Leg:
    hip, knee, ankle = (recording.get(f"{joint}_{side}") for joint in ("hip_flexion", "knee_angle", "ankle_angle"))
    thigh = tilt + _smooth(recording, time, hip)
    shank = thigh + _smooth(recording, time, knee)
    return Leg(thigh, shank, None if ankle is None else shank + _smooth(recording, time, ankle))


def _anchors(time: Floats, reach: Floats) -> Floats:
    from scipy.signal import find_peaks

    sweep, low = float(np.subtract(*np.percentile(reach, [99, 1]))), reach.min()
    # The padding lets a peak near either end count, and the ends themselves do not.
    peaks = find_peaks(np.r_[low, reach, low], prominence=max(0.35 * sweep, MIN_SWEEP), width=0.06 / PERIOD)[0] - 1
    return time[peaks[(peaks > 2) & (peaks < len(time) - 3) & (reach[peaks] > np.percentile(reach, 60))]]


def _mean_stride(time: Floats, rows: Floats, legs: list[Leg], pelvis: Floats, ahead: float) -> Stride:
    def cycle(values: Floats) -> Floats:
        return np.asarray(np.interp(rows[:, :1] + np.diff(rows) * np.arange(POINTS) / POINTS, time, values).mean(0))

    own, *others = (Leg(cycle(g.thigh), cycle(g.shank), None if g.foot is None else cycle(g.foot)) for g in legs)
    return Stride(own, others[0] if others else None, cycle(pelvis), int((ahead * own.sole()[1].real).argmin()))


def contacts_from_motion(recording: Recording) -> Motion:
    sides = [side for side in LEGS if f"hip_flexion_{side}" in recording and f"knee_angle_{side}" in recording]
    if not sides or not 0.3 < np.ptp(recording.time) < MAX_SAMPLES * PERIOD:
        return Motion({}, None)
    time = np.arange(recording.time[0], recording.time[-1], PERIOD)
    tilt, pelvis = (_smooth(recording, time, values) for values in (attitude(recording)[1], recording.get("pelvis_ty")))
    legs = {side: _leg(recording, time, tilt, side) for side in sides}
    reaches, knees = [leg.reach() for leg in legs.values()], [leg.thigh - leg.shank for leg in legs.values()]
    together = len(legs) == 2 and np.std(np.subtract(*reaches)) < 0.5 * np.std(reaches[0])
    # A foot swings the way that the body goes while its knee is most bent.
    swing = sum(
        np.gradient(reach) @ (knee > np.percentile(knee, 85)) for reach, knee in zip(reaches, knees, strict=True)
    )
    ahead = 1.0 if swing >= 0 or together or max(map(np.ptp, knees)) < STIFF_KNEE else -1.0
    anchors = {side: _anchors(time, ahead * reach) for side, reach in zip(sides, reaches, strict=True)}
    rows = {side: regular(np.column_stack([times[:-1], times[1:]])) for side, times in anchors.items()}
    strides = {
        side: _mean_stride(time, rows[side], [legs[s] for s in sorted(sides, key=side.__ne__)], pelvis, ahead)
        for side in sides
        if len(rows[side])
    }
    if not strides:
        return Motion({}, None)
    period = float(np.median(np.diff(np.concatenate(list(rows.values())))))
    kind, contacts = (
        "hop" if together else _kind(list(strides.values()), period, bool(recording.info.get("timeless"))),
        {},
    )
    if (
        kind == "run"
        and min(np.ptp(_stance(each, "run", ahead)) for each in strides.values()) > LONGEST_RUN_STANCE * POINTS
    ):
        kind = "walk"  # A patient's walk may bounce as a run does.
    for side in sides:
        lengths = np.diff(anchors[side], append=np.inf)
        lengths = np.where(np.abs(lengths / period - 1) < 0.25, lengths, period)
        places = _stance(strides.get(side) or next(iter(strides.values())), kind, ahead)
        strikes, lifts = (anchors[side] + lengths * place / POINTS for place in places)
        lifts, inside = np.minimum(lifts, np.append(strikes[1:], np.inf)), strikes < time[-1]
        contacts[side] = Contacts(strikes[inside], np.where(lifts < time[-1], lifts, np.inf)[inside])
    return Motion(contacts, kind, kind != "hop" and all(_shows_stance(s, kind, ahead) for s in strides.values()))


def _bobs(stride: Stride) -> bool:
    """Whether the file has the pelvis's height, and not a constant in its place."""
    return bool(np.ptp(stride.pelvis) > 0.005)


def _shows_stance(stride: Stride, kind: str, ahead: float) -> bool:
    if kind != "walk":
        return True
    knee, (strike, lift) = stride.leg.thigh - stride.leg.shank, _stance(stride, kind, ahead)
    return _bobs(stride) or bool(
        np.ptp(knee) > STIFF_KNEE and knee.min() < CROUCH and lift - strike > LEAST_WALK_STANCE * POINTS
    )


def _kind(strides: list[Stride], period: float, timeless: bool) -> str:
    if np.mean([stride.back for stride in strides]) >= RUN_SWEEP or period >= RUN_PERIOD:
        return "walk"
    knees = [stride.leg.thigh - stride.leg.shank for stride in strides]
    if min(map(np.ptp, knees)) < STIFF_KNEE or max(map(np.min, knees)) > RUN_STRAIGHTEST:
        return "walk"
    if timeless and not any(map(_bobs, strides)):
        return "run" if min(map(np.ptp, knees)) > RUN_KNEE else "walk"
    if not any(map(_bobs, strides)):  # A standing foot goes back at the body's speed.
        paces = [np.abs(np.gradient(s.leg.reach()))[s.back // 4 : 3 * s.back // 4 + 1].mean() for s in strides]
        return "run" if np.mean(paces) * POINTS / period > RUN_SPEED else "walk"
    vaulting = 0.0  # The rise's second harmonic, which is free of any slope, in phase with mid-stance.
    for stride in filter(_bobs, strides):
        rise, phase = np.diff(stride.pelvis), 4 * np.pi * (np.arange(1, POINTS) - stride.back / 2) / POINTS
        vaulting += rise @ -np.sin(phase) - 0.2 * np.abs(rise).sum()
    return "walk" if vaulting > 0 else "run"


def _stance(stride: Stride, kind: str, ahead: float) -> tuple[int, int]:
    """Where in the mean stride the foot strikes and lifts."""
    leg, back = stride.leg, stride.back
    middle = slice(int(0.3 * back), int(0.7 * back) + 1)
    if _bobs(stride):
        standing = (
            slice(LATEST_STRIKE, max(back - EARLIEST_LIFT[kind], LATEST_STRIKE + 1)) if kind == "walk" else middle
        )
        height = leg.height(_fitted(stride, standing) if kind == "walk" else SHAPE) + stride.pelvis
        down = np.flatnonzero(height[: back + 1] < np.median(height[standing]) + DOWN[kind])
        strike, lift = (int(down[0]), int(down[-1]) + 1) if len(down) else (0, back)
    elif kind == "walk":
        above = leg.height() - stride.other.height() if stride.other else np.zeros(POINTS)
        strike, lift = max(int(np.argmax(above[: LATEST_STRIKE // 2] < DOWN[kind])), USUAL_STRIKE), back
        if np.ptp(knee := leg.thigh - leg.shank) > STIFF_KNEE and ahead > 0:
            lift = POINTS // 3 + int(np.diff(knee)[POINTS // 3 :].argmax()) + AFTER_FASTEST_BEND
    else:  # A runner's knee is straightest at both ends of stance.
        knee = leg.thigh - leg.shank
        strike, lift = int(knee[: back // 2 + 1].argmin()), back // 2 + int(knee[back // 2 : back + 1].argmin())
    return min(strike, LATEST_STRIKE), max(lift, back - EARLIEST_LIFT[kind], strike + 1)


def _fitted(stride: Stride, standing: slice) -> Floats:
    """The proportions, near the usual ones, that best keep a standing foot at one height."""
    from scipy.optimize import least_squares

    def errors(change: Floats) -> Floats:
        height = (stride.leg.height(SHAPE + SHAPE_SPREAD * change) + stride.pelvis)[standing]
        return np.append((height - height.mean()) / (FIT * np.sqrt(len(height))), change)

    return np.asarray(SHAPE + SHAPE_SPREAD * least_squares(errors, np.zeros(len(SHAPE)), max_nfev=20).x)
