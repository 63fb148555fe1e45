"""Terms for what only a body in 3D does: where it puts its feet sideways, and how it carries its trunk and its arms."""

import math

import numpy as np

from mjwalk.analysis.summary import steps_of
from mjwalk.arrays import Floats, mean, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import stacked
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms.effort import squared_acceleration
from mjwalk.tuning.terms.registry import term

USUAL_WIDTHS = (0.1, 0.17)  # m
FOOT_WIDTH, FOOT_LENGTH = 0.125, 0.3  # m, with a little room
ARM_SHARE = 0.45  # of the thigh's swing
SIDEWAYS_JOINTS = [
    *(f"{joint}_{side}" for joint in ("hip_adduction", "hip_rotation", "subtalar_angle") for side in LEGS),
    *("pelvis_list", "lumbar_extension", "lumbar_bending", "lumbar_rotation"),
]
SLACK, TRUNK_SLACK, USUAL_LEAN = 0.08, 0.025, -0.07  # rad
WIDE, WIDE_LEAN = 0.2, 0.08  # rad
TRUNK_WEIGHT, MOST_UPHEAVAL = 3.0, 2.5


@term(worst=1.0, columns=("*.pos_[yz]",))
def step_width(r: Rollout) -> float | None:
    """The share by which the step width differs from the stage's or, without that, is outside 0.1 to 0.17 m."""
    width, (low, high) = steps_of(r.analysis, "r")["step_width"], (r.step_width,) * 2 if r.step_width else USUAL_WIDTHS
    return 0.0 if width is None else max(0.0, 1.0 - width / low, width / high - 1.0)


def _between_feet(r: Rollout) -> tuple[Floats, Floats]:
    """Return how far the right foot is ahead of the left, and to its right, as the pelvis faces."""
    x, z = (r.recording[f"leg1_r.pos_{axis}"] - r.recording[f"leg0_l.pos_{axis}"] for axis in "xz")
    turn = r.recording.get("pelvis_rotation", 0.0)
    return np.cos(turn) * x - np.sin(turn) * z, np.sin(turn) * x + np.cos(turn) * z


@term(worst=1.0, columns=("*.pos_[yz]",))
def crossing(r: Rollout) -> float:
    """The RMS share by which the ankles are less than 16 cm apart sideways. The legs do not collide."""
    return float(np.sqrt(np.mean(np.maximum(1.0 - _between_feet(r)[1] / 0.16, 0.0) ** 2)))


@term(columns=("*.pos_[yz]",))
def brushing(r: Rollout) -> float:
    """The RMS share by which the heels are less than 12.5 cm apart sideways, while one foot passes the other."""
    ahead, aside = _between_feet(r)
    passing = aside[np.abs(ahead) < FOOT_LENGTH]
    return rms(np.clip(1.0 - passing / FOOT_WIDTH, 0.0, 1.0)) if len(passing) else 0.0


def _strays(r: Rollout) -> tuple[list[Floats], list[Floats]]:
    """Return the angles by which the joints and the pelvis are from neutral, and those of the trunk's lean."""
    angles = r.recording
    twists = [angles[name] for name in SIDEWAYS_JOINTS if name in angles]
    if "pelvis.course" in angles:
        twists.append(angles["pelvis_rotation"] - angles["pelvis.course"])
    leans = [angles.get("pelvis_tilt", 0 * angles.time) + angles.get("lumbar_extension", 0.0) - USUAL_LEAN]
    if "pelvis_list" in angles:
        leans.append(angles["pelvis_list"] + angles.get("lumbar_bending", 0.0))
    return twists, leans


@term()
def alignment(r: Rollout) -> float:
    """The RMS angles by which hips, feet and back stray from neutral, summed with three times the trunk's (rad)."""
    twists, leans = _strays(r)
    trunk = sum(max(rms(lean) - TRUNK_SLACK, 0.0) for lean in leans)
    return sum(max(rms(twist) - SLACK, 0.0) for twist in twists) + TRUNK_WEIGHT * trunk


@term(worst=5.0)
def wobble(r: Rollout) -> float | None:
    """The mean squared acceleration of the back, the pelvis's roll and the legs' other joints, as in `jolt`."""
    names = [name for name in SIDEWAYS_JOINTS if name in r.recording]
    return squared_acceleration(r, names) if names else 0.0


@term(worst=1.0)
def arm_swing(r: Rollout) -> float:
    """The RMS distance of each arm's swing from 0.45 times its own thigh's, the other way (rad)."""
    angles, part = r.recording, r.analysis.steady
    sides = [side for side in LEGS if f"arm_flex_{side}" in angles]
    sums = [angles[f"arm_flex_{side}"][part] + ARM_SHARE * angles[f"hip_flexion_{side}"][part] for side in sides]
    return sum(rms(each - mean(each)) for each in sums) / len(LEGS)


@term(needs_speed=True, columns=("com.velocity_?", "*.activation", "*.limit_torque"))
def upheaval(r: Rollout) -> float:
    """How violent a whole rollout is. Unlike a fall, that changes smoothly with how well a disturbance is answered.

    It adds the RMS error of the velocity (m/s), 10 times the mean squared activation, twice the RMS force over 1.2
    weights, the mean torque on the stops (N m/kg), and the RMS angles beyond 0.2 rad from neutral or 0.08 of lean.
    """
    columns, whole = r.recording, slice(None)
    forward, right = columns["com.velocity_x"] - r.target, columns["com.velocity_z"]
    active, torques = (stacked(columns, columns.ending(end), whole) for end in (".activation", ".limit_torque"))
    loads = np.concatenate([r.load(leg) for leg in LEGS.values()])
    twists, leans = _strays(r)
    beyond = np.maximum(np.abs([*twists, *leans]).T - ([WIDE] * len(twists) + [WIDE_LEAN] * len(leans)), 0.0)
    parts = (
        math.hypot(rms(forward), rms(right)),
        10.0 * float(np.vdot(active, active)) / max(active.size, 1),
        2.0 * rms(np.maximum(loads - 1.2, 0.0)),
        float(np.abs(torques).sum()) / len(forward) / columns.info["mass"],
        math.sqrt(float(np.vdot(beyond, beyond)) / len(forward)),
    )
    return r.share * min(sum(parts), MOST_UPHEAVAL) + (1.0 - r.share) * MOST_UPHEAVAL
