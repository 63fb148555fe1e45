"""The controller's model of its own dynamics: the chain of hinges from the trunk to one foot.

    torque = M(q) q'' + C(q, q') + G(q)        (Ramadan et al. 2021, Eq. 10 to 12)

by the recursive Newton-Euler method, in each link's own frame, without contact or other outside forces.
"""

import math

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.bodies import tree
from mjwalk.bodies.body import Body
from mjwalk.bodies.vectors import ZERO, Vector, add, apply, carried, cross, dot, scale, turn
from mjwalk.control.controller import Shape
from mjwalk.control.voluntary.layout import JOINTS, TRUNK
from mjwalk.errors import InputError
from mjwalk.jit import jitable

MODELLED = [*TRUNK, *(f"{joint}_{side}" for side in "rl" for joint in JOINTS)]
ROOT, CHAIN = len(TRUNK), len(TRUNK) + len(JOINTS)
AXIS, OFFSET, CENTRE, INERTIA = range(4)  # a link's vectors; the inertia takes three
COSINE, SINE, FORCE, MOMENT = 0, 1, 2, 5  # what the outward pass leaves for the inward one
MEMORY: dict[str, Shape] = {
    "gravity": 3,
    "order": CHAIN,  # each link's joint, as a place in TRUNK and JOINTS
    "link": (2, CHAIN, 6, 3),
    "link_mass": (2, CHAIN),
    "link_reference": (2, CHAIN),
    "motion": (CHAIN, 8),
    "torque": len(JOINTS),
}


def learn_chains(memory: Record, body: Body) -> None:
    memory.gravity, orders = body.model.opt.gravity, []
    for leg, side in enumerate("rl"):
        joints = [body.joints.index(name) for name in (*TRUNK, *(f"{joint}_{side}" for joint in JOINTS))]
        links = tree.links(body.model, joints)
        orders.append([joints.index(link.joint) for link in links])
        chained = [link.parent for link in links[1:]] == [link.joint for link in links[:-1]]
        if (
            not chained
            or any(link.slides for link in links)
            or orders[0] != orders[-1]
            or max(orders[0][:ROOT]) >= ROOT
        ):
            raise InputError("The voluntary controller needs a chain of hinges to each foot, in the same order.")
        for k, link in enumerate(links):
            offset = link.origin - links[max(k - 1, 0)].origin
            memory.link[leg, k] = np.vstack([link.axis, offset, link.centre, link.inertia]).round(12)
            memory.link_mass[leg, k], memory.link_reference[leg, k] = link.mass, link.reference
    memory.order = orders[0]


@jitable
def _vector(links: Floats, leg: int, k: int, which: int) -> Vector:
    return links[leg, k, which, 0], links[leg, k, which, 1], links[leg, k, which, 2]


@jitable
def inverse_dynamics(senses: Record, memory: Record, leg: int, moving: float) -> None:
    """Set `memory.torque` for the delayed state. Only the leg's joints accelerate, by `moving` x `memory.wanted`."""
    links, motion = memory.link, memory.motion
    spin, angular, linear = ZERO, ZERO, (-memory.gravity[0], -memory.gravity[1], -memory.gravity[2])
    for k in range(CHAIN):
        place = int(memory.order[k])
        sensed = place if k < ROOT else place + len(JOINTS) * leg
        angle, axis = senses.late_angle[sensed] - memory.link_reference[leg, k], _vector(links, leg, k, AXIS)
        cosine, sine, relative = math.cos(angle), math.sin(angle), scale(axis, senses.late_rate[sensed])
        linear = turn(carried(linear, angular, spin, _vector(links, leg, k, OFFSET)), axis, cosine, -sine)
        spin = turn(spin, axis, cosine, -sine)
        angular = add(turn(angular, axis, cosine, -sine), cross(spin, relative))
        spin = add(spin, relative)
        if k >= ROOT:
            angular = add(angular, scale(axis, moving * memory.wanted[place - ROOT]))
            centre = _vector(links, leg, k, CENTRE)
            inertia = (
                _vector(links, leg, k, INERTIA),
                _vector(links, leg, k, INERTIA + 1),
                _vector(links, leg, k, INERTIA + 2),
            )
            force = scale(carried(linear, angular, spin, centre), memory.link_mass[leg, k])
            moment = add(add(apply(inertia, angular), cross(spin, apply(inertia, spin))), cross(centre, force))
            motion[k, COSINE], motion[k, SINE] = cosine, sine
            for i in range(3):
                motion[k, FORCE + i], motion[k, MOMENT + i] = force[i], moment[i]
    force = moment = ZERO
    for k in range(CHAIN - 1, ROOT - 1, -1):
        force = add(force, (motion[k, FORCE], motion[k, FORCE + 1], motion[k, FORCE + 2]))
        moment = add(moment, (motion[k, MOMENT], motion[k, MOMENT + 1], motion[k, MOMENT + 2]))
        axis = _vector(links, leg, k, AXIS)
        memory.torque[int(memory.order[k]) - ROOT] = dot(axis, moment)
        force = turn(force, axis, motion[k, COSINE], motion[k, SINE])
        moment = turn(moment, axis, motion[k, COSINE], motion[k, SINE])
        moment = add(moment, cross(_vector(links, leg, k, OFFSET), force))
