"""Repeats of one trial, which differ as a person's do: by their stride, their start and a little motor noise."""

import contextlib

from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.gaitfile.gait import Gait, undisturbed

NOISE = 0.02  # of each motor command, unless given or the gait has its own
SETTLE, LATER, TIMES = 5.0, 0.7, 4  # s before the first repeat's trial; and so much more for each of the next few
ATTEMPTS, MAX_REPEATS = 4, 10_000


def with_noise(gait: Gait, noise: float | None = None) -> Gait:
    """Return the gait with the repeats' motor noise, and without any disturbance of its own."""
    noise = gait.settings.alter.motor_noise or NOISE if noise is None else within("The noise", noise, 0, 1)
    return undisturbed(gait).replace(alter={"motor_noise": noise})


def settle(runner: Runner, repeat: int) -> None:
    """Take a runner from a repeat's start to where its trial may begin. If it falls on the way, try another start."""
    period = runner.noise_period * runner.timestep
    duration = round((SETTLE + LATER * (repeat % TIMES)) / period) * period
    for attempt in range(ATTEMPTS):
        with contextlib.suppress(SimulationError):
            runner.restart(jitter=1 + repeat + MAX_REPEATS * attempt)
            runner.advance(duration)
            if not runner.fell:
                return
    noise = runner.gait.settings.alter.motor_noise
    raise InputError(f"{runner.gait.label} falls before it is disturbed, with a motor noise of {noise:g}.")
