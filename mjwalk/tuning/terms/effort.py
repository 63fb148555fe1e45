"""Terms for what a gait costs the body."""

import math

import numpy as np

from mjwalk.arrays import mean, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.control.fivelink import GRAVITY, TORQUE_LIMITS
from mjwalk.formats.recording import stacked
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms.registry import TERMS, evaluate, term

LEG_JOINTS = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in LEGS]


@term(worst=3.0, columns=("*.activation",))
def activation(r: Rollout) -> float:
    """Bunz's J_act: summed cubed activation over the middle third, per metre of the whole distance."""
    count = len(r.recording.time)
    active = stacked(r.recording, r.recording.ending(".activation"), slice(count // 3, 2 * count // 3))
    return float((active * active * active).sum() * r.horizon / count / max(r.distance, 0.1))


@term(worst=10.0, columns=("metabolic_power",))
def transport(r: Rollout) -> float | None:
    """The metabolic cost of transport (J/(kg m))."""
    return r.analysis.cost_of_transport


@term(worst=0.3, columns=("*.activation",))
def fatigue(r: Rollout) -> float | None:
    """The mean cubed activation of all muscles, for each metre a second (s/m)."""
    active, speed = r.analysis.activations, r.analysis.speed
    return None if active is None or not speed else float(np.vdot(active * active, active)) / active.size / abs(speed)


@term(worst=0.5, columns=("*.activation",))
def exertion(r: Rollout) -> float | None:
    """The mean squared activation of all muscles, for each metre a second (Falisse et al. 2019)."""
    active, speed = r.analysis.activations, r.analysis.speed
    return None if active is None or not speed else float(np.vdot(active, active)) / active.size / abs(speed)


def squared_acceleration(r: Rollout, joints: list[str]) -> float | None:
    """Return the joints' mean squared acceleration in steady strides, in (100 rad/s^2)^2, for each metre a second."""
    angles = stacked(r.recording, joints, r.analysis.steady)
    changes, period = angles[:, 2:] - 2.0 * angles[:, 1:-1] + angles[:, :-2], r.recording.time.item(1)
    return (rms(changes) / period**2 / 100) ** 2 / abs(r.analysis.speed) if r.analysis.speed else None


@term(worst=5.0)
def jolt(r: Rollout) -> float | None:
    """The mean squared acceleration of hips, knees and ankles, in (100 rad/s^2)^2, for each metre a second."""
    return squared_acceleration(r, [name for name in LEG_JOINTS if name in r.recording])


@term(worst=5.0)
def shock(r: Rollout) -> float | None:
    """The mean squared rate of each foot's vertical force, in (10 own weights/s)^2, for each metre a second.

    The rate is taken over 40 ms, so that it does not depend on where a spike falls between two samples.
    """
    loads = stacked(r.recording, [f"{leg}.grf_norm_y" for leg in LEGS.values()], r.analysis.steady)
    rises = loads[:, 2:] - loads[:, :-2]
    rate = rms(rises[:, 2:] + 2.0 * rises[:, 1:-1] + rises[:, :-2]) / (8.0 * r.recording.time.item(1))
    return (rate / 10) ** 2 / abs(r.analysis.speed) if r.analysis.speed else None


@term(worst=1.0, columns=("*.limit_torque",))
def stops(r: Rollout) -> float:
    """The mean torque with which the joints lean on their stops, summed over the joints (N m/kg)."""
    torques = stacked(r.recording, r.recording.ending(".limit_torque"), r.analysis.steady)
    return float(np.abs(torques).sum() / max(torques.shape[-1], 1) / r.recording.info["mass"])


@term(columns=("*.activation", "*.limit_torque"))
def standing_effort(r: Rollout) -> float:
    """The mean squared activation, and the torque on the stops as in `stops`. It needs no strides."""
    later, recording = slice(len(r.recording.time) // 2, None), r.recording
    active, torques = (stacked(recording, recording.ending(end), later) for end in (".activation", ".limit_torque"))
    strain = np.abs(torques).sum() / max(torques.shape[-1], 1) / recording.info["mass"]
    return float((active * active).sum() / max(active.size, 1) + strain)


@term(worst=1.0)
def locked_knee(r: Rollout) -> float | None:
    """The share of stance with the knee near its stop: in full within 4 degrees of straight, and not at all from 8."""
    knees = r.analysis.stance_knees
    return None if knees is None else float(mean(np.minimum(np.maximum(2.0 - knees / math.radians(4), 0.0), 1.0)))


@term(worst=2.0, columns=("*.moment",))
def knee_load(r: Rollout) -> float | None:
    """The peak of the knee's mean extensor moment (N m/kg)."""
    moment = r.analysis.mean_cycle("knee_moment")
    return None if moment is None else float(moment.max())


@term(worst=1.0)
def ground_force(r: Rollout) -> float:
    """The RMS of each foot's vertical force over 1.2 body weights."""
    loads = np.concatenate([r.load(leg)[r.analysis.steady] for leg in LEGS.values()])
    return rms(np.maximum(loads - 1.2, 0.0))


EFFORT = {"transport": 0.5, "fatigue": 15.0, "stops": 1.0, "locked_knee": 1.0, "ground_force": 8.0}


@term(columns=tuple(pattern for name in EFFORT for pattern in TERMS[name].columns))
def effort(r: Rollout) -> float:
    """The usual objective for walking: 0.5 transport + 15 fatigue + stops + locked_knee + 8 ground_force."""
    return sum(weight * evaluate(name, r) for name, weight in EFFORT.items())


@term(worst=3.0)
def impact(r: Rollout) -> float:
    """The mean, over strides, of the peak vertical force above 1.3 body weights."""
    peaks = [
        np.maximum.reduceat(r.load(leg), np.searchsorted(r.recording.time, r.analysis.strides[side][:, 0]) - 1)
        for side, leg in LEGS.items()
    ]
    return float(np.maximum(np.concatenate(peaks) - 1.3, 0.0).mean())


@term(worst=0.2)
def overextension(r: Rollout) -> float:
    """The mean angle by which the knees pass straight (rad)."""
    return float(sum(np.maximum(r.recording[f"knee_angle_{side}"], 0.0).mean() for side in LEGS))


@term(worst=5.0)
def rhythm_torque(r: Rollout) -> float:
    """The shares by which the five-link walker's peak torques pass 95 % of the limits of Ohgane and Ei, summed."""
    weight, excess = GRAVITY * r.recording.info["mass"], 0.0
    for joint, limit in TORQUE_LIMITS.items():
        torques = [r.recording.get(f"{joint}_{side}.rhythm_torque", np.zeros(1)) for side in LEGS]
        excess += max(np.abs(torques).max() / (weight * limit) - 0.95, 0.0)
    return excess
