"""A musculoskeletal model as plain values, between OpenSim's form and MJCF.

Axes are MuJoCo's. All places are in the world, in the pose in which every coordinate is 0.

- Coordinates that are locked, coupled or crossed by no muscle are held, at 0 unless they are locked elsewhere.
- A joint whose axis points the other way changes sign, and so do the reflexes that sense it.
- Muscles keep their strains of tendon and fibre and Millard's damping, and get the activation law of `h0918`. A body
  has one kind of muscle.
- Spheres get the contact of `h0918`, scaled to their stiffness and dissipation, with their static friction. A tilted
  half-space becomes a slope, which begins 3 m after the start or where it meets a level one.
- Up to three limit forces make one soft stop, with their damping at 5 degrees beyond. Other joints get default stops.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import is_planar


class StopPart(NamedTuple):
    """One part of a stop's torque, with the fields of a body's numeric `stop/JOINT`."""

    low_share: float
    high_share: float
    low_gap: float
    high_gap: float
    transition: float


class Stop(NamedTuple):
    low: float  # rad
    high: float
    stiffness: float  # N m/rad
    relaxation: float  # rad/s
    parts: tuple[StopPart, ...] = ()


@dataclasses.dataclass
class Joint:
    name: str
    slides: bool
    axis: Floats
    anchor: Floats
    stop: Stop | None = None


@dataclasses.dataclass
class Segment:
    """OpenSim's bodies that move as one."""

    name: str
    parent: str
    origin: Floats
    joints: list[Joint]
    mass: float
    centre: Floats
    inertia: Floats  # about the centre


class Point(NamedTuple):
    segment: str
    place: Floats


class Frame(NamedTuple):
    """The pose of one of OpenSim's bodies, and the segment that it becomes part of."""

    segment: str
    rotation: Floats
    origin: Floats

    def point(self, local: Floats) -> Point:
        return Point(self.segment, self.origin + self.rotation @ local)


@dataclasses.dataclass
class Muscle:
    name: str
    constants: tuple[float, ...]  # force, optimal and slack lengths, top speed and pennation
    path: list[Point]
    curves: tuple[float, ...] = ()  # the further user values of its tendon


class Sphere(NamedTuple):
    point: Point
    radius: float
    stiffness: float  # N/m^1.5 of Hunt and Crossley
    dissipation: float  # s/m
    friction: float


@dataclasses.dataclass
class Model:
    name: str
    gravity: float
    segments: dict[str, Segment]  # parents first
    muscles: list[Muscle]
    muscle_model: str
    spheres: list[Sphere]
    signs: dict[str, float]  # of each coordinate here against OpenSim's
    defaults: dict[str, float]
    foot_scale: float  # against the generic gait models' foot
    state_point: str  # as `foot` in a gait file's gait states
    frames: dict[str, Frame]
    ground: str
    springs: dict[str, dict[str, float]] = dataclasses.field(default_factory=dict)
    """The parameters of each of our springs, by the device's name."""

    @property
    def trunk(self) -> Segment:
        return max(self.segments.values(), key=lambda segment: segment.mass)

    def joints(self) -> list[Joint]:
        return [joint for segment in self.segments.values() for joint in segment.joints]

    def joint(self, name: str) -> Joint:
        return next(joint for joint in self.joints() if joint.name == name)

    def holder(self, joint: str) -> Segment:
        return next(segment for segment in self.segments.values() if joint in (j.name for j in segment.joints))

    @property
    def planar(self) -> bool:
        return is_planar([joint.name for joint in self.joints()])

    @property
    def mass(self) -> float:
        return sum(segment.mass for segment in self.segments.values())

    @property
    def leg_length(self) -> float:
        return float(np.linalg.norm(self.joint("hip_flexion_r").anchor - self.joint("ankle_angle_r").anchor))

    def place(self, angles: dict[str, Floats]) -> dict[str, tuple[Floats, Floats]]:
        """Return each segment's rotation and shift in each pose, with the pelvis held still."""
        from scipy.spatial.transform import Rotation

        count, moved = len(next(iter(angles.values()))), dict[str, tuple[Floats, Floats]]()
        for segment in self.segments.values():
            rotation, shift = moved.get(segment.parent, (np.tile(np.eye(3), (count, 1, 1)), np.zeros((count, 3))))
            for joint in (joint for joint in segment.joints if joint.name in angles):
                motion = angles[joint.name][:, None] * joint.axis
                turn = Rotation.from_rotvec(motion * (not joint.slides)).as_matrix()
                own = motion * joint.slides + joint.anchor - turn @ joint.anchor
                rotation, shift = rotation @ turn, shift + np.einsum("nij,nj->ni", rotation, own)
            moved[segment.name] = rotation, shift
        return moved
