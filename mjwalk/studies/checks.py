"""Checks that a gait is no artefact of one time step or one exact start."""

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Json
from mjwalk.errors import SimulationError
from mjwalk.gaits.gait import Gait

LONG, SHORT = 100.0, 30.0  # s
STARTS, NEEDED = 20, 18
SPEED_TOLERANCE = 0.05


def lasting_speed(
    gait: Gait, duration: float, timestep: float | None = None, jitter: int | None = None
) -> float | None:
    """The steady speed, or None if the gait falls, diverges or stops stepping."""
    try:
        recording = gait.run(duration, timestep=timestep, jitter=jitter)
    except SimulationError:
        return None
    analysis = Analysis(recording)
    stepping = analysis.stride_time and duration - analysis.window[1] < 3 * analysis.stride_time
    return analysis.speed if stepping and not recording.fell else None


def soundness(gait: Gait) -> Json:
    """Whether a gait lasts 100 s at its time step and at half of it, at speeds within 5 %, and 30 s from at
    least 18 of 20 jittered starts. Whether it looks right is for your eyes."""
    speed = lasting_speed(gait, LONG)
    half = lasting_speed(gait, LONG, timestep=gait.settings.timestep / 2)
    starts = sum(lasting_speed(gait, SHORT, jitter=seed) is not None for seed in range(1, STARTS + 1))
    sound = bool(speed and half and abs(half / speed - 1) <= SPEED_TOLERANCE and starts >= NEEDED)
    return {"gait": gait.name, "sound": sound, "speed": speed, "half_step_speed": half, "jittered_starts": starts}
