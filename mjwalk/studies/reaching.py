"""Voluntary movements of the swing leg, with the trunk fixed or during a step."""

import dataclasses
import math
from typing import NamedTuple

import msgspec
import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers
from mjwalk.control.voluntary.layout import JOINTS
from mjwalk.control.voluntary.minimum_jerk import quintic
from mjwalk.engine.simulation import Simulation
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait

HANGING = (0.0, 0.5, -0.9, 0.0)  # the pose in which a fixed trunk's leg starts
HEIGHT = 1.3  # m, of the fixed pelvis
IMMOVABLE = 1e12  # kg or kg m^2 added to a joint to fix it
SAMPLE = 0.01  # s
REACHED = 0.002  # m within which inverse kinematics must end


class Reach(NamedTuple):
    """One movement, with a row for each sample.

    Angles are hip adduction, hip flexion, knee and ankle in radians. Ankle positions are forward, up and right of the
    pelvis in metres. The `planned` fields hold the plan that was made at the outset.
    """

    time: Floats
    angles: Floats
    planned_angles: Floats
    ankle: Floats
    planned_ankle: Floats


class Reacher:
    """Gives goals to the swing leg of a gait with the `voluntary` controller.

    With `fixed`, the trunk and the left leg are held in the air, and the right leg reaches. Otherwise the gait walks:
    advance `simulation` to the moment that you want, and the goal replaces the early part of the present swing.
    """

    def __init__(self, gait: Gait, fixed: bool = True) -> None:
        if gait.settings.controller not in ("voluntary", "v1/voluntary", "v2/voluntary"):
            raise InputError(
                f"Reaching needs the voluntary controller, and {gait.name} has {gait.settings.controller}."
            )
        if fixed:
            start = {"pelvis_ty": HEIGHT} | dict(zip(JOINTS, HANGING, strict=True))
            goal = {f"goal_{joint}": angle for joint, angle in zip(JOINTS, HANGING, strict=True)}
            hanging = dataclasses.replace(gait, settings=msgspec.structs.replace(gait.settings, start=start))
            gait = hanging.replace(parameters={"hold": 1.0, **goal})
        self.simulation = Simulation(gait)
        model = self.simulation.model
        self._scratch = mujoco.MjData(model)
        self._accelerations = np.zeros(len(JOINTS))  # at the end of the last reach
        if fixed:
            # A free left leg beats on its stops, and beside such inertias that makes the solver inexact for the right.
            moving = [model.joint(f"{joint}_r").dofadr[0] for joint in JOINTS]
            model.dof_armature[np.delete(np.arange(model.nv), moving)] = IMMOVABLE
            self.simulation.reset()

    @property
    def _side(self) -> str:
        return "rl"[int(self.simulation["swing.leg"])]

    def _ankle(self, angles: Numbers, side: str) -> Floats:
        model, data = self.simulation.model, self._scratch
        for joint, angle in zip(JOINTS, angles, strict=True):
            data.joint(f"{joint}_{side}").qpos = angle
        mujoco.mj_kinematics(model, data)
        x, y, z = data.body(f"calcn_{side}").xpos - data.body("pelvis").xpos
        return np.array([x, z, -y])

    def _state(self, side: str, suffix: str = "") -> Floats:
        return np.array([self.simulation[f"{joint}_{side}{suffix}"] for joint in JOINTS])

    def to_angles(self, angles: Numbers, duration: float, accelerations: Numbers = (0, 0, 0, 0)) -> Reach:
        """Move to four joint angles in `duration` seconds, arriving at rest and with the given accelerations."""
        if len(angles) != len(JOINTS) or len(accelerations) != len(JOINTS):
            raise InputError(f"A goal needs four values: {', '.join(JOINTS)}.")
        duration = within("The duration of a reach", duration, 0.05, 60, "s")
        goal = np.array(
            [within(joint, angle, -math.pi, math.pi, "rad") for joint, angle in zip(JOINTS, angles, strict=True)]
        )
        simulation, side = self.simulation, self._side
        first, rate = self._state(side), self._state(side, "_u")
        before, self._accelerations = self._accelerations, np.array(accelerations, dtype=float)
        for joint, angle, acceleration in zip(JOINTS, goal, accelerations, strict=True):
            simulation.set(f"goal_{joint}", angle)
            simulation.set(f"goal_{joint}_acceleration", acceleration)
        begun = simulation.time
        simulation.set("goal_time", begun + duration)
        times, reached = [0.0], [first]
        while times[-1] < duration - simulation.timestep / 2 and not simulation.fell:
            simulation.advance(max(min(SAMPLE, duration - times[-1]), simulation.timestep))
            times.append(simulation.time - begun)
            reached.append(self._state(side))
        higher = quintic(first, rate, before, goal, 0 * goal, self._accelerations, np.array(duration))
        planned = np.polynomial.polynomial.polyval(times, np.array([first, rate, before / 2, *higher])).T
        paths = (np.array([self._ankle(row, side) for row in rows]) for rows in (reached, planned))
        return Reach(begun + np.array(times), np.array(reached), planned.astype(float), *paths)

    def to_ankle(self, position: Numbers, duration: float) -> Reach:
        """Move the ankle to (forward, up, right) of the pelvis, in the trunk's frame, keeping the ankle's angle."""
        from scipy.optimize import least_squares

        if len(position) != 3 or not np.isfinite(position).all():
            raise InputError(f"An ankle position needs three numbers (forward, up, right), not {position!r}.")
        side = self._side
        limits = np.array([self.simulation.model.joint(f"{joint}_{side}").range for joint in JOINTS[:3]]).T
        fit = least_squares(lambda angles: self._ankle([*angles, 0.0], side) - position, HANGING[:3], bounds=limits)
        if (miss := np.linalg.norm(fit.fun)) > REACHED:
            place = ", ".join(f"{x:g}" for x in position)
            raise InputError(f"The ankle cannot reach ({place}): the nearest pose is {miss:.3f} m away.")
        return self.to_angles([*fit.x, self._state(side)[3]], duration)
