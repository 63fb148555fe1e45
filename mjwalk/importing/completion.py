"""Gives a model the contact and the stops that it needs to walk, where it has none. They are those of `h0918`."""

import math

import numpy as np

from mjwalk.importing.model import Model, Point, Sphere, Stop
from mjwalk.importing.osim import ROOT

MASS = 74.53  # kg, for which the values below hold
STIFFNESS, DISSIPATION, FRICTION, RADIUS = 408248.0, 1.0, 0.9, 0.03
PLANAR_SOLE = ((0.015, 0.0), (0.185, 0.0))  # m forward and outward of the heel bone's origin
SOLE = ((0.015, 0.0), (0.185, -0.02), (0.16, 0.035))
SOLE_HEIGHT = 0.015  # m
RELAXATION = 0.349066  # rad/s
STOPS = {
    "hip_flexion": (-30, 120, 500), "knee_angle": (-120, -5, 114.592), "ankle_angle": (-60, 25, 500),
    "hip_adduction": (-45, 30, 500), "hip_rotation": (-40, 40, 200), "subtalar_angle": (-20, 20, 200),
    "mtp_angle": (-30, 60, 50),
}  # degrees, and N m/rad  # fmt: skip
OTHER_STOP = (-45, 45, 500)


def complete(model: Model, notes: list[str]) -> None:
    bare = [joint for joint in model.joints() if not (joint.stop or joint.slides or joint.name in ROOT)]
    for joint in bare:
        low, high, stiffness = STOPS.get(joint.name[:-2], OTHER_STOP)
        joint.stop = Stop(math.radians(low), math.radians(high), stiffness * (model.mass / MASS), RELAXATION)
    if bare:
        notes.append(f"These joints got stops: {', '.join(joint.name for joint in bare)}.")
    if not model.spheres:
        scale = model.foot_scale
        for side, outward in (("r", -1), ("l", 1)):
            foot = model.segments[f"calcn_{side}"]
            for forward, out in PLANAR_SOLE if model.planar else SOLE:
                point = Point(foot.name, foot.origin + scale * np.array([forward, outward * out, SOLE_HEIGHT]))
                model.spheres.append(Sphere(point, RADIUS * scale, STIFFNESS * math.sqrt(scale), DISSIPATION, FRICTION))
        notes.append(
            f"The model has no contact spheres on its feet, so each foot got {len(model.spheres) // 2} spheres."
        )
