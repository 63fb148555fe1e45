"""Where people put their feet sideways, beside the walkers in 3D. They are not adapted: these test the controllers."""

import functools

import numpy as np

from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers.claims import Claims

PUSHES = [f"5@{phase}%,0,{force},0.1" for phase in range(0, 100, 10) for force in (-120, -60, 60, 120)]
REACTION = 0.3  # s that a step needs
NOISE, NOISY_TIME = 0.1, 200.0  # and s


def step_after_push(gait: Gait, push: str) -> tuple[float, float] | None:
    """Return the extrapolated centre of mass and the foot, outwards from the stance foot, once it can react."""
    recording = gait.replace(world={"pushes": [push]}).run(10)
    if recording.fell:
        return None
    step = next(step for step in recording.steps() if step["strike"] > recording.info["pushes"][0][0] + REACTION)
    width, margin = step["width"], step["margin_side"]
    return None if width is None or margin is None else (width - margin, width)


def rate(claims: Claims) -> None:
    with claims.calibration("a pathway"):
        _rate(claims, load("adult-walk-3d"))
    _rate(claims, load("voluntary-walk"))


def _rate(claims: Claims, gait: Gait) -> None:
    with claims.touched("Its controller places the foot by the body's place and speed, with gains tuned on pushes."):
        steps = [step for step in claims.pool.map(functools.partial(step_after_push, gait), PUSHES) if step]
        slope = (
            float(np.polyfit([x for x, _ in steps], [y for _, y in steps], 1)[0]) if len(steps) == len(PUSHES) else None
        )
        claims.between(
            f"{gait.name}, pushed sideways: slope of the foot on the extrapolated centre of mass",
            1,
            slope,
            0.7,
            1.3,
            "direction",
        )
        noisy = gait.replace(alter={"motor_noise": NOISE}).run(NOISY_TIME)
        fit = None if noisy.fell else noisy.measures()["balance"]["placement"]["side"]
        claims.between(
            f"{gait.name}, with noise: share of sideways placement that the centre of mass explains",
            "over 0.8",
            fit["r_squared"] if fit else None,
            0.6,
            1,
            "direction",
        )
