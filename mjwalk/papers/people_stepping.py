"""Where people put their feet sideways, beside `voluntary-walk`. It is not adapted: these test the controller."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers.claims import Claims

PUSHES = [f"5@{phase}%,0,{force},0.1" for phase in range(0, 100, 10) for force in (-120, -60, 60, 120)]
REACTION = 0.3  # s that a step needs
NOISE, NOISY_TIME = 0.1, 200.0  # and s
GRAVITY = 9.81


def _steps(recording: Recording) -> Floats:
    """A row a step: the time of its strike and of the mid-stance before, 1 for the right foot or else -1, and the
    sideways places of the stance foot and of this one."""
    strikes, rows = {side: c.strikes[np.isfinite(c.strikes)] for side, c in Analysis(recording).contacts.items()}, []
    for side, other in (LEGS, reversed(LEGS)):
        foot, stance = (recording[f"{LEGS[each]}.pos_z"] for each in (side, other))
        ahead = recording["pelvis_tx"] - recording[f"{LEGS[other]}.pos_x"]
        for strike in strikes[side][strikes[side] > 3]:
            span = (recording.time > strikes[other][strikes[other] < strike][-1]) & (recording.time < strike)
            middle = np.interp(0, ahead[span], recording.time[span])
            places = np.interp(middle, recording.time, stance), np.interp(strike, recording.time, foot)
            rows.append((strike, middle, 1 if side == "r" else -1, *places))
    return np.array(sorted(rows))


def step_after_push(gait: Gait, push: str) -> tuple[float, float] | None:
    """The extrapolated centre of mass and the foot, outwards from the stance foot, at the first step that can react."""
    recording = gait.replace(world={"pushes": [push]}).run(10)
    if recording.fell:
        return None
    steps = _steps(recording)
    strike, _, sign, stance, foot = steps[steps[:, 0] > recording.info["pushes"][0][0] + REACTION][0]
    place, height = recording["com_z"], recording["com_y"].mean()
    extrapolated = place + np.gradient(place, recording.time) * np.sqrt(height / GRAVITY)
    return sign * (np.interp(strike, recording.time, extrapolated) - stance), sign * (foot - stance)


def explained_share(recording: Recording) -> float:
    """R squared of the next foot's sideways place on the pelvis's sideways place and speed at mid-stance."""
    _, middle, sign, stance, foot = _steps(recording).T
    place, speed = (np.interp(middle, recording.time, recording[name]) for name in ("pelvis_tz", "pelvis_tz_u"))
    inputs, step = np.column_stack([sign * (place - stance), sign * speed, sign, sign**2]), sign * (foot - stance)
    left, usual = (np.linalg.lstsq(columns, step)[1][0] for columns in (inputs, inputs[:, 2:]))
    return float(1 - left / usual)


def rate(claims: Claims) -> None:
    gait = load("voluntary-walk")
    with claims.touched("Its controller places the foot by the trunk's place and speed, with gains tuned on pushes."):
        steps = [step for step in claims.pool.map(functools.partial(step_after_push, gait), PUSHES) if step]
        slope = (
            float(np.polyfit([x for x, _ in steps], [y for _, y in steps], 1)[0]) if len(steps) == len(PUSHES) else None
        )
        claims.between(
            "voluntary-walk, pushed sideways: slope of the foot on the extrapolated centre of mass",
            1,
            slope,
            0.7,
            1.3,
            "direction",
        )
        noisy = gait.replace(alter={"motor_noise": NOISE}).run(NOISY_TIME)
        share = None if noisy.fell else explained_share(noisy)
        claims.between(
            "voluntary-walk, with noise: share of sideways placement that the pelvis explains",
            "over 0.8",
            share,
            0.6,
            1,
            "direction",
        )
