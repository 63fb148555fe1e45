"""The lengths of MuJoCo's tendons and their derivatives by the joints, on symbols."""

import itertools
import math
from collections.abc import Sequence

import mujoco

from mjwalk.bodies.vectors import Vector, add, cross, dot, scale, subtract
from mjwalk.engine.batch.kinematics import Point, Skeleton
from mjwalk.tracer.functions import sqrt
from mjwalk.tracer.values import Number

LONG = 3.0  # m; a longer span is taken as a constant plus a change, which a single float can hold


def tendon(skeleton: Skeleton, number: int, positions: Sequence[float]) -> tuple[float, dict[int, float]]:
    """Return a fixed or spatial tendon's length, and its derivative by each joint that it crosses."""
    model = skeleton.model
    wraps = slice(model.tendon_adr[number], model.tendon_adr[number] + model.tendon_num[number])
    objects, length = model.wrap_objid[wraps].tolist(), 0.0
    slopes: dict[int, float] = {}
    if model.wrap_type[wraps.start] == mujoco.mjtWrap.mjWRAP_JOINT:
        pairs = zip(objects, model.wrap_prm[wraps].tolist(), strict=True)
        pieces = [(factor * positions[joint], {joint: factor}) for joint, factor in pairs]
    else:
        pieces = [_span(skeleton, a, b, positions) for a, b in itertools.pairwise(map(skeleton.site, objects))]
    for piece, changes in pieces:
        length += piece
        for joint, slope in changes.items():
            slopes[joint] = slopes.get(joint, 0.0) + slope
    return length, slopes


def _span(skeleton: Skeleton, a: Point, b: Point, positions: Sequence[float]) -> tuple[float, dict[int, float]]:
    """Return the same for one straight piece, in the frame of the nearest link that carries both of its ends."""
    shared = set(skeleton.ancestors(a.link)) & set(skeleton.ancestors(b.link))
    (start, by_start), (end, by_end) = (_lift(skeleton, point, shared, positions) for point in (a, b))
    line = subtract(end, start)
    x, y, z = (part.shift if isinstance(part, Number) else part for part in line)
    fixed, moving = (x, y, z), subtract(line, (x, y, z))
    usual = math.hypot(*fixed)
    if usual > LONG:
        excess = dot(add(scale(fixed, 2.0), moving), moving)
        rough = sqrt(excess + usual * usual)
        length = usual + excess / (rough + usual)
    else:
        length = rough = sqrt(dot(line, line))
    moves = by_end | {joint: scale(motion, -1.0) for joint, motion in by_start.items()}
    return length, {joint: dot(line, motion) / rough for joint, motion in moves.items()}


def _lift(
    skeleton: Skeleton, point: Point, shared: set[int], positions: Sequence[float]
) -> tuple[Vector, dict[int, Vector]]:
    """Return a point in the frame of the outermost shared link, and its derivative by each joint on the way."""
    place, motions = point.arm, dict[int, Vector]()
    for link in (link for link in skeleton.ancestors(point.link) if link not in shared):
        place, axis = skeleton.to_parent(link, positions[link], place), skeleton.axes[link]
        motions = {joint: skeleton.to_parent(link, positions[link], motion) for joint, motion in motions.items()}
        motions[link] = axis if skeleton.links[link].slides else cross(axis, place)
        place = add(place, skeleton.shift(link, positions[link]))
    return place, motions
