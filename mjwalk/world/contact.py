"""How foot spheres meet the ground.

On uneven ground each sphere has its own MuJoCo plane, kept tangent to the profile at the point nearest
to the sphere. The cost of a step then does not depend on how long or rough the ground is.
"""

import math

import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.jit import jitable

SOLE = np.dtype(
    [(name, "i8") for name in ("geom", "plane", "body", "leg", "pair", "segment", "touching")]
    + [(name, "f8") for name in ("radius", "friction", "anchor", "level", "of_heel", "of_toe")]
)
"""`level` is the height of the ground under it. `of_heel` and `of_toe` are its shares in those points of its foot."""
ANCHOR_STIFFNESS, ANCHOR_DAMPING = 30000.0, 3000.0  # N/m and N s/m (Ohgane and Ei)


Ends = tuple[float, float, float, float]
"""The x and z of a segment's first corner, and of its second."""


@jitable
def _ends(corners: Floats, segment: int) -> Ends:
    return corners[segment, 0], corners[segment, 1], corners[segment + 1, 0], corners[segment + 1, 1]


@jitable
def _search(corners: Floats, segment: int, x: float) -> tuple[int, float, Ends]:
    """Return what `locate` does, and that segment's ends.

    A right guess reads the corners only once, which is faster.
    """
    x0, z0, x1, z1 = _ends(corners, segment)
    while (x < x0 and segment > 0) or (x > x1 and segment < len(corners) - 2):
        segment += 1 if x > x1 else -1
        x0, z0, x1, z1 = _ends(corners, segment)
    return segment, z0 + (x - x0) / (x1 - x0) * (z1 - z0), (x0, z0, x1, z1)


@jitable
def locate(corners: Floats, segment: int, x: float) -> tuple[int, float]:
    """Return the segment that spans x, searched from a guess, and the height there."""
    segment, height, _ = _search(corners, segment, x)
    return segment, height


@jitable
def _nearest(ends: Ends, x: float, z: float) -> tuple[float, float, float]:
    """Return the squared distance from a point to a segment, and the x and z of the segment's nearest point."""
    x0, z0, x1, z1 = ends
    run, rise = x1 - x0, z1 - z0
    along = min(max(((x - x0) * run + (z - z0) * rise) / (run * run + rise * rise), 0.0), 1.0)
    px, pz = x0 + along * run, z0 + along * rise
    return (x - px) ** 2 + (z - pz) ** 2, px, pz


@jitable
def follow_ground(
    soles: Rows, corners: Floats, sink: Floats, geom_xpos: Floats, geom_pos: Floats, geom_quat: Floats
) -> None:
    """Move each sphere's plane to the nearest point of the ground, which is lower by `sink` for each leg."""
    for k in range(len(soles)):
        sole = soles[k]
        x, z = geom_xpos[sole.geom, 0], geom_xpos[sole.geom, 2] + sink[sole.leg]
        sole.segment, height, own = _search(corners, sole.segment, x)
        sole.level, reach = height, 2.0 * sole.radius
        nearest, px, pz = _nearest(own, x, z)
        first, last, behind, ahead = sole.segment, sole.segment, own[0], own[2]
        back = first > 0 and behind > x - reach
        while back or (last < len(corners) - 2 and ahead <= x + reach):  # the other segments within reach
            first, last = (first - 1 if back else first), (last if back else last + 1)
            ends = _ends(corners, first if back else last)
            behind, ahead = min(behind, ends[0]), max(ahead, ends[2])
            back = first > 0 and behind > x - reach
            squared, qx, qz = _nearest(ends, x, z)
            if squared < nearest:
                nearest, px, pz = squared, qx, qz
        # The plane's normal points at the sphere's centre, or away from it if that is under the surface.
        outward = 1.0 if z >= height else -1.0
        cosine, sine = math.sqrt(nearest) + outward * (z - pz) + 1e-9, outward * (x - px)
        norm = math.sqrt(cosine * cosine + sine * sine)
        geom_pos[sole.plane, 0], geom_pos[sole.plane, 2] = px, pz - sink[sole.leg]
        geom_quat[sole.plane, 0], geom_quat[sole.plane, 2] = cosine / norm, sine / norm


@jitable
def anchor_feet(soles: Rows, corners: Floats, mj: Record, signals: Record, clock: Record) -> None:
    """The ground of Ohgane and Ei: a spring and damper from the sphere's centre to where it touched down.

    It never slides, except on a slip's ground.
    """
    for leg in range(2):
        signals.load[leg, 0] = signals.load[leg, 1] = signals.twist[leg, 2] = 0.0
    for k in range(len(soles)):
        body = soles[k].body
        mj.xfrc_applied[body, 0] = mj.xfrc_applied[body, 2] = mj.xfrc_applied[body, 4] = 0.0
    for k in range(len(soles)):
        sole = soles[k]
        body, x, z = sole.body, mj.geom_xpos[sole.geom, 0], mj.geom_xpos[sole.geom, 2]
        sole.segment, height = locate(corners, sole.segment, x)
        height -= signals.sink[sole.leg]
        depth = height + sole.radius - z
        if depth > 0.0:
            if not sole.touching:
                sole.anchor = x
            sole.anchor -= signals.surge[sole.leg] * clock.timestep
            spin = mj.cvel[body, 1]
            speed_x = mj.cvel[body, 3] + spin * (z - signals.com[1]) + signals.surge[sole.leg]
            speed_z = mj.cvel[body, 5] - spin * (x - signals.com[0])
            forward = -ANCHOR_STIFFNESS * (x - sole.anchor) - ANCHOR_DAMPING * speed_x
            up = ANCHOR_STIFFNESS * depth + ANCHOR_DAMPING * max(-speed_z, 0.0)
            if signals.slick[sole.leg] > 0.0 and abs(forward) > signals.slick[sole.leg] * up:
                forward, sole.anchor = math.copysign(signals.slick[sole.leg] * up, forward), x
            mj.xfrc_applied[body, 0] += forward
            mj.xfrc_applied[body, 2] += up
            mj.xfrc_applied[body, 4] += (z - mj.xipos[body, 2]) * forward - (x - mj.xipos[body, 0]) * up
            signals.load[sole.leg, 0] += forward / clock.weight
            signals.load[sole.leg, 1] += up / clock.weight
            signals.pressure[sole.leg, 0], signals.pressure[sole.leg, 1] = x, height
            signals.twist[sole.leg, 2] = (height - z) * forward
            signals.pressure[sole.leg, 2] = -mj.geom_xpos[sole.geom, 1]
        sole.touching = 1 if depth > 0.0 else 0


@jitable
def measure_soles(soles: Rows, corners: Floats, mj: Record, signals: Record) -> None:
    """Set each foot's heel and toe, its least height above the ground, and how fast its centre of pressure slides."""
    for leg in range(2):
        signals.clearance[leg] = math.inf
        for axis in range(3):
            signals.heel[leg, axis] = signals.toe[leg, axis] = 0.0
    for k in range(len(soles)):
        sole = soles[k]
        leg, body = sole.leg, sole.body
        sole.segment, height = locate(corners, sole.segment, mj.geom_xpos[sole.geom, 0])
        centre = mj.geom_xpos[sole.geom]
        lowest = centre[0] + signals.travel, centre[2] - sole.radius, -centre[1]
        for axis in range(3):
            signals.heel[leg, axis] += sole.of_heel * lowest[axis]
            signals.toe[leg, axis] += sole.of_toe * lowest[axis]
        signals.clearance[leg] = min(signals.clearance[leg], lowest[1] - height + signals.sink[leg])
        x, y = signals.pressure[leg, 0] - signals.com[0], signals.com[2] - signals.pressure[leg, 2]
        z = signals.pressure[leg, 1] - signals.com[1]
        forward = (
            mj.cvel[body, 3] + mj.cvel[body, 1] * z - mj.cvel[body, 2] * y + signals.belt[leg] + signals.surge[leg]
        )
        left = mj.cvel[body, 4] + mj.cvel[body, 2] * x - mj.cvel[body, 0] * z
        signals.slip[leg] = math.sqrt(forward * forward + left * left) if signals.load[leg, 1] > 0.0 else 0.0
