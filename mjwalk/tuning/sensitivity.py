"""Shapes a search by how each parameter moves the gait.

With many parameters, a few combinations change the motion a great deal, and most change it hardly at all. CMA-ES takes
thousands of generations to learn that from costs alone. The motion itself tells it at once: a regression over some
hundreds of rollouts gives its derivative J, and steps of covariance (J J' + floor^2)^-1 all change it about equally.
"""

import math
from typing import NamedTuple

import numpy as np

from mjwalk.analysis import scans
from mjwalk.analysis.strides import contacts_from_force
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording

COLUMNS = ("*.activation", "*.clearance")
STEP = 0.04  # spreads between the rollouts
# The changes that each count as one unit of motion.
ANGLE, ACTIVATION, CLEARANCE, SPEED, STRIDE_TIME = math.radians(1), 0.02, 0.005, 0.02, 0.02
UNSTEADY = 3.0  # times more weighs a stride's difference from the mean one, which shows how the gait recovers
IRREGULAR = 0.15  # of the usual stride time
_PHASES, _MID_SWING = np.arange(0.0, 1.0, 0.05), np.arange(0.72, 0.9, 0.04)
_JOINTS = ["pelvis_tilt", *(f"{name}_{side}" for name in ("hip_flexion", "knee_angle", "ankle_angle") for side in LEGS)]
_JOINTS += ["pelvis_list", "pelvis_rotation", "lumbar_extension", "lumbar_bending", "lumbar_rotation"]
_JOINTS += [f"{name}_{side}" for name in ("hip_adduction", "hip_rotation", "subtalar_angle") for side in LEGS]


class Shaping(NamedTuple):
    samples: float  # rollouts for each parameter
    floor: float  # units of motion for each spread


def motion_of(recording: Recording | None) -> Floats | None:
    """Return a row for each stride of the right leg, with its time, speed and curves. Return None after a fall."""
    if recording is None or recording.fell:
        return None
    time = recording.time
    strikes = contacts_from_force(time, recording[f"{LEGS['r']}.grf_norm_y"]).strikes
    strides = strikes[strikes > time[0]].repeat(2)[1:-1].reshape(-1, 2)
    if len(strides) < 2:
        return None

    def curves(names: list[str], unit: float, phases: Floats = _PHASES) -> list[Floats]:
        scale = unit * math.sqrt(len(names) * len(phases))
        return [scans.cycles(time, recording[name], strides, phases) / scale for name in names]

    lengths = np.diff(strides)
    speeds = np.diff(np.interp(strides, time, recording["pelvis_tx"])) / lengths
    parts = curves([name for name in _JOINTS if name in recording], ANGLE)
    parts += curves(recording.ending(".activation"), ACTIVATION)
    parts += curves([f"{LEGS['r']}.clearance"], CLEARANCE, _MID_SWING)
    return np.hstack([lengths / STRIDE_TIME, speeds / SPEED, *parts]).astype(np.float32)


def covariance(steps: Floats, motions: list[Floats | None], floor: float) -> Floats | None:
    """Return the covariance of steps that all change the motion equally, or None if too few rollouts kept going.

    `motions` has the motion after each of the `steps`. The result's typical variance is 1.
    """
    going = [(step, motion) for step, motion in zip(steps, motions, strict=True) if motion is not None]
    if not going:
        return None
    count = int(np.percentile([len(motion) for _, motion in going], 10))
    going = [(step, motion[:count]) for step, motion in going if len(motion) >= count]
    usual = np.median([motion[:, 0] for _, motion in going], axis=0)
    going = [(step, motion) for step, motion in going if np.all(np.abs(motion[:, 0] / usual - 1) < IRREGULAR)]
    if len(going) < 2 * steps.shape[1] + 2:
        return None
    inputs, strides = (np.array(part) for part in zip(*going, strict=True))
    typical = strides.mean(axis=1)
    outputs = np.hstack([typical, (strides - typical[:, None]).reshape(len(going), -1) * UNSTEADY / math.sqrt(count)])
    slopes = np.linalg.pinv(inputs - inputs.mean(axis=0)) @ (outputs - outputs.mean(axis=0))
    squares, axes = np.linalg.eigh(slopes @ slopes.T)
    precisions = squares + floor**2
    shaped: Floats = axes * (np.exp(np.log(precisions).mean()) / precisions) @ axes.T
    return shaped
