"""Estimates the centre of mass, the feet and the angular momentum from joint angles, for a file that has only those.

It poses a person of usual proportions (de Leva 1996), whose head and arms move with the trunk. Axes are SCONE's.
"""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats import pelvis
from mjwalk.formats.recording import Recording

NEEDED = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle") for side in LEGS]
STATURE = 1.74  # m, of the person whose lengths follow
HIP, KNEE, ANKLE = (-0.07, -0.07, 0.085), (0.0, -0.42, 0.0), (0.0, -0.43, 0.0)  # each from the joint above; right leg
HEEL, TOE = (-0.04, -0.07, 0.0), (0.19, -0.07, 0.0)  # from the ankle
SMOOTHING = 0.015  # s, which halves the power at 9 Hz


class Segment(NamedTuple):
    share: float  # of the body's mass
    centre: tuple[float, float, float]  # m from its joint
    gyration: tuple[float, float, float]  # m, about x, y and z


TRUNK = Segment(0.603, (-0.08, 0.28, 0.0), (0.26, 0.13, 0.25))
THIGH = Segment(0.142, (0.0, -0.172, 0.0), (0.138, 0.063, 0.138))
SHANK = Segment(0.043, (0.0, -0.19, 0.0), (0.11, 0.044, 0.107))
FOOT = Segment(0.0135, (0.06, -0.04, 0.0), (0.032, 0.066, 0.063))


class Posed(NamedTuple):
    """The landmarks of a person who is posed by joint angles. Each array has a row for each sample."""

    com: Floats
    heels: dict[str, Floats]
    toes: dict[str, Floats]
    momentum: Floats  # m^2/s, which is for each kilogram


def rate_of(time: Floats, values: Floats) -> Floats:
    """Return the derivative of measured values along their first axis, after smoothing them."""
    from scipy.ndimage import gaussian_filter1d

    width = SMOOTHING / float(np.median(np.diff(time)))
    return np.asarray(gaussian_filter1d(np.gradient(values, time, axis=0), width, axis=0, mode="nearest"))


def _turn(axis: str, angles: Floats) -> Floats:
    from scipy.spatial.transform import Rotation

    return np.asarray(Rotation.from_euler(axis, angles[:, None]).as_matrix())


def pose(recording: Recording) -> Posed:
    """Pose the person by a recording that has the `NEEDED` angles. Any other that it lacks is taken to be 0."""
    time = recording.time

    def column(name: str) -> Floats:
        return recording.get(name, np.zeros(len(time)))

    order = recording.info.get("pelvis_order", pelvis.OURS).split()
    first, second, third = (_turn(pelvis.AXES[name].lower(), column(f"pelvis_{name}")) for name in order)
    base = first @ second @ third
    parts, heels, toes = [(TRUNK, np.zeros(3), base @ _turn("z", column("lumbar_extension")))], {}, {}
    for side, sign in zip(LEGS, (1.0, -1.0), strict=True):
        thigh = base @ _turn("z", column(f"hip_flexion_{side}")) @ _turn("x", sign * column(f"hip_adduction_{side}"))
        thigh = thigh @ _turn("y", sign * column(f"hip_rotation_{side}"))
        shank = thigh @ _turn("z", column(f"knee_angle_{side}"))
        foot = shank @ _turn("z", column(f"ankle_angle_{side}"))
        hip = base @ np.multiply(HIP, (1.0, 1.0, sign))
        ankle = (knee := hip + thigh @ KNEE) + shank @ ANKLE
        parts += [(THIGH, hip, thigh), (SHANK, knee, shank), (FOOT, ankle, foot)]
        heels[side], toes[side] = ankle + foot @ HEEL, ankle + foot @ TOE
    centres = [joint + turn @ segment.centre for segment, joint, turn in parts]
    com = np.average(centres, axis=0, weights=[segment.share for segment, _, _ in parts])
    momentum = np.zeros_like(com)
    for (segment, _, turn), centre in zip(parts, centres, strict=True):
        spin = (turn.transpose(0, 2, 1) @ rate_of(time, turn))[:, [2, 0, 1], [1, 2, 0]]  # in the segment's own axes
        own = np.einsum("nij,nj->ni", turn, np.square(segment.gyration) * spin)
        momentum += segment.share * (own + np.cross(centre - com, rate_of(time, centre - com)))

    # Without a height, the person is as large as puts the feet on the ground, if that is a size that people have.
    standing = float(np.median(-np.min([point[:, 1] for point in (*heels.values(), *toes.values())], axis=0)))
    size = (recording.info.get("height") or 0.0) / STATURE or float(np.median(column("pelvis_ty"))) / standing
    size = size if 0.4 < size < 1.3 else 1.0
    origin = np.column_stack([column(f"pelvis_t{axis}") for axis in "xyz"])
    heels, toes = ({side: origin + size * point for side, point in points.items()} for points in (heels, toes))
    return Posed(origin + size * com, heels, toes, size**2 * momentum)
