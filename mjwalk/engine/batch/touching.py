"""Whether a foot or shank meets an obstacle. The interpreter traces this; no force acts, since the rollout ends."""

from mjwalk.arrays import Floats
from mjwalk.bodies.vectors import Vector, add, dot, scale, subtract
from mjwalk.engine.scene import OBSTACLE_DEPTH

HALVINGS = 10


def _outside(point: Vector, low: Vector, high: Vector) -> Vector:
    """Return the vector from the nearest point of a box to a point."""
    return (
        point[0] - min(max(point[0], low[0]), high[0]),
        point[1] - min(max(point[1], low[1]), high[1]),
        point[2] - min(max(point[2], low[2]), high[2]),
    )


def meets(obstacle: Floats, start: Vector, end: Vector, radius: float) -> bool:
    """Return whether a capsule touches a box. Its squared distance is convex along it, so bisection finds the least."""
    near, far, top, left, right = obstacle
    low, high, along = (near, -right, top - OBSTACLE_DEPTH), (far, -left, top), subtract(end, start)
    close = min(start[0], end[0]) < far + radius and max(start[0], end[0]) > near - radius
    share, width, touching = 0.5, 0.25, False
    while close and width > 0.5**HALVINGS:
        gap = _outside(add(start, scale(along, share)), low, high)
        touching = touching or dot(gap, gap) < radius * radius
        share += -width if dot(gap, along) > 0.0 else width
        width *= 0.5
    return touching
