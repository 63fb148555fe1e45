"""Tells the ground that bears a foot from a face that it runs into, such as an obstacle's side or a stair's riser.

Friction on a face can push a foot up. That is no weight on the foot, so it is kept out of the ground force, from which
controllers and measures know that a step has landed.
"""

import math

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.bodies.legs import LEGS
from mjwalk.bodies.vectors import ZERO, Vector, add, cross, dot, scale, subtract
from mjwalk.jit import jitable

LEVEL = math.sqrt(0.5)  # the least upward part of a normal that bears weight: a slope of 45 degrees
CONTACTS = 8  # of one foot that are looked at, the strongest first
_FIELDS = sum(
    1 << int(getattr(mujoco.mjtConDataField, f"mjCONDATA_{x}")) for x in ("FORCE", "POS", "NORMAL", "TANGENT")
)
FORCE, PLACE, NORMAL, TANGENT, WIDTH = 0, 3, 6, 9, 12  # in one contact's part of the sensor
_STRONGEST_FIRST = 2


def has_faces(corners: Floats) -> bool:
    """Whether a ground is anywhere steeper than 45 degrees."""
    runs, rises = np.diff(corners, axis=0).T
    return bool(np.any(np.abs(rises) > runs))


def add_sensors(spec: mujoco.MjSpec) -> None:
    """Beside each foot's sensor of its net force, add one that lists its contacts."""
    for net in [sensor for sensor in spec.sensors if sensor.name in (f"ground_{side}" for side in LEGS)]:
        each = spec.add_sensor(name=f"{net.name}/contacts", type=net.type, objtype=net.objtype, objname=net.objname)
        each.intprm[:3] = [_FIELDS, _STRONGEST_FIRST, CONTACTS]


@jitable
def _vector(values: Floats, first: int) -> Vector:
    return values[first], values[first + 1], values[first + 2]


@jitable
def take_out_faces(sensordata: Floats, net: int, listed: int, signals: Record, leg: int) -> None:
    """Move the force of steep contacts from a foot's net load to the signal `obstacle_force`.

    `net` and `listed` are where its two sensors begin. Both give what the foot does to the ground, in MuJoCo's axes.
    """
    stopped, borne, centre, moment, weight = ZERO, ZERO, ZERO, ZERO, 0.0
    for k in range(CONTACTS):
        first = listed + WIDTH * k
        (push, along, across), place = _vector(sensordata, first + FORCE), _vector(sensordata, first + PLACE)
        normal, tangent = _vector(sensordata, first + NORMAL), _vector(sensordata, first + TANGENT)
        force = add(scale(normal, push), add(scale(tangent, along), scale(cross(normal, tangent), across)))
        bears = 1.0 if -normal[2] >= LEVEL else 0.0
        stopped, force = add(stopped, scale(force, 1.0 - bears)), scale(force, bears)
        size = math.sqrt(dot(force, force))
        borne, moment = add(borne, force), add(moment, cross(place, force))
        centre, weight = add(centre, scale(place, size)), weight + size
    signals.stopped[leg, 0], signals.stopped[leg, 1], signals.stopped[leg, 2] = -stopped[0], -stopped[2], stopped[1]
    if dot(stopped, stopped) > 0.0:
        centre = scale(centre, 1.0 / max(weight, 1e-12))
        twist = subtract(moment, cross(centre, borne))
        for axis in range(3):
            sensordata[net + axis], sensordata[net + 3 + axis] = borne[axis], twist[axis]
            sensordata[net + 6 + axis] = centre[axis]
