"""Gathers what balance is measured from: the centre of mass, the feet and the angular momentum, over still ground."""

from typing import NamedTuple

import numpy as np

from mjwalk.analysis import segments
from mjwalk.analysis.measures import TREADMILL_SPEED, Analysis
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording

USUAL_HEIGHT = 1.0  # m, of the centre of mass in a file that has none


class Landmarks(NamedTuple):
    """The paths of the centre of mass and the feet. Each array has a row (forward, up, right) for each sample."""

    com: Floats
    velocity: Floats
    feet: dict[str, Floats]
    """The heel or, without one, the file's marker of the foot."""
    toes: dict[str, Floats] | None
    momentum: Floats | None
    """About the centre of mass, for each kilogram (m^2/s)."""
    height: float
    """The height of the centre of mass above the standing foot."""
    planar: bool


def _vector(recording: Recording, stem: str) -> Floats | None:
    if not any(stem + axis in recording for axis in "xz"):
        return None
    return np.column_stack([recording.get(stem + axis, np.zeros(len(recording.time))) for axis in "xyz"])


def _of_legs(recording: Recording, stem: str) -> dict[str, Floats] | None:
    found = {side: point for side, leg in LEGS.items() if (point := _vector(recording, f"{leg}.{stem}_")) is not None}
    return found if len(found) == len(LEGS) else None


def _ground_velocity(analysis: Analysis, feet: dict[str, Floats]) -> Floats:
    """Return that of a treadmill's belt, from how the feet move while they are flat on it. Over ground it is 0."""
    moves = []
    for side, (strikes, lifts, _) in analysis.contacts.items():
        whole = np.isfinite(lifts - strikes)
        first, last = (strikes[whole] + share * (lifts[whole] - strikes[whole]) for share in (0.25, 0.5))
        moves.append(
            (at(analysis.time, feet[side], last) - at(analysis.time, feet[side], first)) / (last - first)[:, None]
        )
    velocity = np.median(np.concatenate(moves), axis=0) * [1, 0, 1] if any(map(len, moves)) else np.zeros(3)
    return np.asarray(velocity if np.linalg.norm(velocity) > 2 * TREADMILL_SPEED else np.zeros(3))


def at(time: Floats, points: Floats, times: Floats) -> Floats:
    """Return the points at some times, and NaN for a time outside the recording."""
    return np.column_stack([np.interp(times, time, column, left=np.nan, right=np.nan) for column in points.T])


def find_landmarks(analysis: Analysis) -> Landmarks | None:
    """Take what a recording has, and estimate the rest from its angles. None if it has too little of either."""
    recording, time = analysis.recording, analysis.time
    if len(time) < 3 or analysis.source.info.get("timeless"):
        return None
    com, toes = _vector(recording, "com_"), _of_legs(recording, "toe")
    feet = _of_legs(recording, "heel") or _of_legs(recording, "pos")
    momentum, mass = _vector(recording, "angular_momentum_"), recording.info.get("mass")
    momentum = (
        momentum / (mass + (recording.info.get("carried_mass") or 0.0)) if momentum is not None and mass else None
    )
    sideways = ["pelvis_tz"] if "pelvis_tx" in recording else ["com_z"]
    if (com is None or feet is None or toes is None) and all(name in recording for name in segments.NEEDED):
        posed = segments.pose(recording)
        if com is None or feet is None:
            com, feet, sideways = posed.com, posed.heels, ["pelvis_tz", "hip_adduction_r", "hip_adduction_l"]
        toes, momentum = {side: feet[side] + posed.toes[side] - posed.heels[side] for side in LEGS}, posed.momentum
    if com is None or feet is None:
        return None
    if (velocity := _vector(recording, "com.velocity_")) is None:
        velocity = segments.rate_of(time, com)
        travel = time[:, None] * (belt := _ground_velocity(analysis, feet))
        com, velocity = com - travel, velocity - belt
        feet, toes = {s: x - travel for s, x in feet.items()}, toes and {s: x - travel for s, x in toes.items()}
    soles = np.min([point[:, 1] for point in (*feet.values(), *(toes or {}).values())], axis=0)
    height = float(np.median(com[:, 1] - soles)) if com[:, 1].any() or soles.any() else USUAL_HEIGHT
    planar = not all(np.ptp(recording.get(name, 0.0)) for name in sideways)
    return Landmarks(com, velocity, feet, toes, momentum, height if height > 0 else USUAL_HEIGHT, planar)
