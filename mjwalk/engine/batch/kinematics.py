"""Where a body's links are and how they move, on symbols. All vectors have the world's axes.

One routine serves any tree of hinges and slides. For a planar body, all that lies out of the plane folds away.
"""

from collections.abc import Sequence
from typing import NamedTuple

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies import tree
from mjwalk.bodies.tree import WORLD
from mjwalk.bodies.vectors import ZERO, Matrix, Vector, add, apply, carried, cross, dot, scale, turn
from mjwalk.tracer.functions import cos, sin

IDENTITY: Matrix = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def vector(values: Floats | Sequence[float]) -> Vector:
    """Return a constant vector without its rounding errors, so that the tracer can fold its zeros and ones."""
    x, y, z = np.round(values, 12).tolist()
    return x, y, z


class Point(NamedTuple):
    """A point that is fixed in a link, measured from that link's origin."""

    link: int
    arm: Vector


class Skeleton:
    """A model's chain of links. Each joint has one link, with the same number."""

    def __init__(self, model: mujoco.MjModel) -> None:
        self.model, self.reference = model, tree.reference_pose(model)
        self.links = tree.links(model, range(model.njnt))
        self.axes = [vector(link.axis) for link in self.links]
        self.offsets = [vector(link.origin - self._origin(link.parent)) for link in self.links]

    def _origin(self, link: int) -> Floats:
        return np.zeros(3) if link == WORLD else self.links[link].origin

    def point(self, body: int, position: Floats) -> Point:
        """Return the point of a segment that is at `position` in the reference pose."""
        link = tree.carrier(self.model, body, range(self.model.njnt))
        return Point(link, vector(position - self._origin(link)))

    def site(self, site: int) -> Point:
        return self.point(self.model.site_bodyid[site], self.reference.site_xpos[site])

    def geom(self, geom: int) -> Point:
        return self.point(self.model.geom_bodyid[geom], self.reference.geom_xpos[geom])

    def ancestors(self, link: int) -> list[int]:
        """Return the link and those that carry it, outermost first."""
        return [] if link == WORLD else [link, *self.ancestors(self.links[link].parent)]

    def to_parent(self, link: int, value: float, direction: Vector) -> Vector:
        """Rotate a direction from a link's frame into its parent's, when the joint has this value."""
        if self.links[link].slides:
            return direction
        angle = value - self.links[link].reference
        return turn(direction, self.axes[link], cos(angle), sin(angle))

    def shift(self, link: int, value: float) -> Vector:
        """Return a link's origin in its parent's frame."""
        travel = value - self.links[link].reference if self.links[link].slides else 0.0
        return add(self.offsets[link], scale(self.axes[link], travel))


class Frame(NamedTuple):
    """One link's present pose and motion. Its accelerations are those at zero joint acceleration, less gravity."""

    rotation: Matrix
    origin: Vector
    offset: Vector  # from the parent's origin
    axis: Vector
    spin: Vector
    velocity: Vector  # of the origin
    angular: Vector
    linear: Vector

    def arm(self, point: Point) -> Vector:
        return apply(self.rotation, point.arm)

    def position(self, point: Point) -> Vector:
        return add(self.origin, self.arm(point))

    def velocity_at(self, arm: Vector) -> Vector:
        return add(self.velocity, cross(self.spin, arm))


def _times_transposed(a: Matrix, b: Matrix) -> Matrix:
    return apply(b, a[0]), apply(b, a[1]), apply(b, a[2])


def move(skeleton: Skeleton, positions: Sequence[float], rates: Sequence[float]) -> list[Frame]:
    """Return every link's frame, followed by the world's, so that `WORLD` indexes that."""
    world = Frame(IDENTITY, ZERO, ZERO, ZERO, ZERO, ZERO, ZERO, vector(-skeleton.model.opt.gravity))
    frames = [world] * (len(skeleton.links) + 1)
    for k, link in enumerate(skeleton.links):
        parent = frames[link.parent]
        x, y, z = (skeleton.to_parent(k, positions[k], unit) for unit in IDENTITY)
        offset = apply(parent.rotation, skeleton.shift(k, positions[k]))
        axis = apply(parent.rotation, skeleton.axes[k])
        spin, velocity = parent.spin, parent.velocity_at(offset)
        angular, linear = parent.angular, carried(parent.linear, parent.angular, spin, offset)
        relative = scale(axis, rates[k])
        if link.slides:
            velocity, linear = add(velocity, relative), add(linear, scale(cross(spin, relative), 2.0))
        else:
            spin, angular = add(spin, relative), add(angular, cross(spin, relative))
        rotation = _times_transposed(parent.rotation, (x, y, z))
        frames[k] = Frame(rotation, add(parent.origin, offset), offset, axis, spin, velocity, angular, linear)
    return frames


class Mass(NamedTuple):
    """A link's mass now, and the force and the moment about its origin that its frame's accelerations take."""

    centre: Vector  # from the origin
    inertia: Matrix  # about the centre
    force: Vector
    moment: Vector


def weigh(link: tree.Link, frame: Frame) -> Mass:
    centre, rotation = apply(frame.rotation, vector(link.centre)), frame.rotation
    own = (vector(link.inertia[0]), vector(link.inertia[1]), vector(link.inertia[2]))
    half = _times_transposed(rotation, own)
    rows = [[dot(half[min(i, j)], rotation[max(i, j)]) for j in range(3)] for i in range(3)]
    x, y, z = ((row[0], row[1], row[2]) for row in rows)
    inertia = (x, y, z)
    force = scale(carried(frame.linear, frame.angular, frame.spin, centre), link.mass)
    moment = add(apply(inertia, frame.angular), cross(frame.spin, apply(inertia, frame.spin)))
    return Mass(centre, inertia, force, add(moment, cross(centre, force)))
