"""Fit the passive forces of the muscles of `adult` to the moments of people's relaxed legs.

python scripts/fit_passive.py

It prints the two numbers of each muscle that models/adult.xml holds, and the error of the fit and of that file.
"""

import itertools
from types import SimpleNamespace

import mujoco
import numpy as np
from scipy.optimize import least_squares

import mjwalk
from mjwalk.arrays import Floats
from mjwalk.engine.runner import Runner
from mjwalk.muscles import millard

JOINTS = ("hip_flexion_r", "knee_angle_r", "ankle_angle_r")
# Degrees of hip flexion, knee flexion and dorsiflexion, over the range of a walk.
POSES = np.array(list(itertools.product(range(-15, 46, 10), range(0, 71, 10), range(-20, 16, 5))), float)
USUAL, PRIOR_WEIGHTS = (
    (1.0, 0.7),
    (5.0, 1.0),
)  # Millard's start and strain, and the N m of error that a unit of each is worth


def peoples_moments(poses: Floats) -> Floats:
    """N m, by Riener and Edrich 1999, J Biomech 32:539, less the ligaments that stop the knee's extension."""
    h, k, a = poses.T
    hip = np.exp(1.4655 - 0.0034 * k - 0.075 * h) - np.exp(1.3403 - 0.0226 * k + 0.0305 * h) + 8.072
    knee = np.exp(1.8 + 0.046 * a - 0.0352 * k + 0.0217 * h) - np.exp(-3.971 + 0.0004 * a + 0.0495 * k - 0.0128 * h)
    ankle = np.exp(-7.9763 - 0.1949 * a + 0.0008 * k) - np.exp(2.1016 + 0.0843 * a - 0.0176 * k) + 1.792
    return np.column_stack([hip, 4.82 - knee, ankle])


class RelaxedLeg:
    """The right leg of `adult` in each pose, with no activation."""

    def __init__(self) -> None:
        body = Runner(mjwalk.load("starts/adult")).body
        model, data, count = body.model, mujoco.MjData(body.model), len(body.muscles) // 2
        self.names, self.muscles = [model.tendon(i).name[:-2] for i in range(count)], body.muscles[:count]
        places = [model.joint(name).qposadr[0] for name in JOINTS]

        def paths(angles: Floats) -> Floats:
            data.qpos[places] = angles
            mujoco.mj_fwdPosition(model, data)
            return np.array(data.ten_length[:count])

        angles, step = np.radians(POSES) * [1, -1, 1], 1e-5
        self.paths = np.array([paths(pose) for pose in angles])
        self.arms = np.array([[paths(pose) - paths(pose + step * way) for way in np.eye(3)] for pose in angles]) / step
        self.shipped = np.column_stack([self.muscles["passive_start"], self.muscles["passive_strain"]])

    def errors(self, values: Floats) -> Floats:
        """N m by pose and joint, with each muscle's start and strain."""
        muscles, curve = self.muscles, SimpleNamespace(passive_start=values[:, 0], passive_strain=values[:, 1])
        curve.passive_force = 1.0
        low, high = np.full_like(self.paths, 0.05), np.full_like(self.paths, 3.0)
        for _ in range(40):  # the fibre's length along the tendon, at which the two pull equally
            along = (low + high) / 2
            length = np.hypot(along, muscles["thickness"])
            force = millard.passive(curve, length) * along / length
            stretch = (self.paths - along * muscles["optimal"]) / muscles["slack"] - 1
            strain = np.maximum(stretch, 0) * millard.TENDON_STRAIN / muscles["tendon_strain"]
            short = force < strain * (millard.TENDON_SQUARE * strain + millard.TENDON_LINEAR)
            low, high = np.where(short, along, low), np.where(short, high, along)
        return np.einsum("pjm,pm->pj", self.arms, force * muscles["strength"]) - peoples_moments(POSES)

    def rms(self, values: Floats) -> Floats:
        return np.asarray(np.sqrt(np.mean(self.errors(values) ** 2, axis=0)))

    def fit(self) -> Floats:
        def residuals(flat: Floats) -> Floats:
            values = flat.reshape(-1, 2)
            return np.append(self.errors(values) / np.sqrt(len(POSES)), np.log(values / USUAL) * PRIOR_WEIGHTS / 2)

        count = len(self.names)
        bounds = np.tile([0.7, 0.3], count), np.tile([1.4, 3.0], count)
        found = least_squares(residuals, np.tile(USUAL, count), bounds=bounds, diff_step=1e-4)
        return np.asarray(found.x).reshape(-1, 2).round(2)


if __name__ == "__main__":
    leg = RelaxedLeg()
    fitted = leg.fit()
    for name, (start, strain) in zip(leg.names, fitted, strict=True):
        print(f"{name}: {start} {strain}")
    for label, values in ("Millard's", np.tile(USUAL, (len(fitted), 1))), ("fitted", fitted), ("shipped", leg.shipped):
        print(f"RMS error at hip, knee and ankle, {label}: {leg.rms(values).round(1)} N m")
