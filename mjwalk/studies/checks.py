"""Checks that a gait is no artefact of one time step or one exact start, and that a walk is like a person's."""

import math

from mjwalk import parallel
from mjwalk.analysis.contact_checks import period_of
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.plausibility import plausibility
from mjwalk.analysis.strides import LONGEST_STRIDE
from mjwalk.bodies.legs import is_planar
from mjwalk.engine.runner import Runner
from mjwalk.errors import SimulationError
from mjwalk.gaitfile.gait import Gait
from mjwalk.results import Check, Soundness

LONG, SHORT = 100.0, 30.0  # s
PROBE_TIME, PROBE_SEEDS = 15.0, (1001, 1002, 1003)
STARTS, NEEDED = 20, 18
SPEED_TOLERANCE, AT_REST = 0.05, 0.01  # a share, and m/s
UNSEEN_STEPS = (0.0007, 0.0003)  # s; no shipped search uses them


def keeps_going(analysis: Analysis) -> bool:
    """Whether a run ends upright, and still stepping unless it was told to stand."""
    recording, stride = analysis.recording, period_of(analysis.contacts)
    if recording.fell or (recording.settings and recording.settings.stands_at(recording.duration)):
        return not recording.fell
    last = max(contacts.strikes.max(initial=-math.inf) for contacts in analysis.contacts.values())
    return bool(stride and recording.duration - last < 3 * min(stride, LONGEST_STRIDE))


def lasting_speed(
    gait: Gait, duration: float, timestep: float | None = None, jitter: int | None = None
) -> float | None:
    """The steady speed, or None if the gait falls, diverges or stops stepping."""
    try:
        runner = Runner(gait, timestep, audit=False)
        runner.restart(jitter=jitter)
        runner.advance(duration)
    except SimulationError:
        return None
    analysis = Analysis(runner.recording())
    return analysis.speed if keeps_going(analysis) else None


def lasts(gait: Gait) -> bool:
    """A quick test of whether a gait keeps going, from three jittered starts that `soundness` does not use."""
    return all(lasting_speed(gait, PROBE_TIME, jitter=seed) for seed in PROBE_SEEDS)


def soundness(gait: Gait, *, workers: int | None = 1) -> Soundness:
    """Check that a gait does not depend on one time step or one exact start.

    It must last 100 s at its time step and at half of it, at speeds within 5 %. It must also last 30 s at two further
    time steps, and 30 s from at least 18 of 20 jittered starts. This does not judge how it looks.
    """
    runs: list[tuple[float, float | None, int | None]] = [(LONG, None, None), (LONG, gait.settings.timestep / 2, None)]
    runs += [(SHORT, step, None) for step in UNSEEN_STEPS] + [(SHORT, None, seed + 1) for seed in range(STARTS)]
    compiled = all(unit.compiled for unit in (gait.controller, *gait.devices))  # Others may share Python's state.
    with parallel.threads(workers if compiled else 1) as pool:
        speed, half, *speeds = pool.map(lambda run: lasting_speed(gait, *run), runs)
    fine, starts = speeds[: len(UNSEEN_STEPS)], sum(each is not None for each in speeds[len(UNSEEN_STEPS) :])
    alike = speed is not None and half is not None and abs(half - speed) <= max(SPEED_TOLERANCE * abs(speed), AT_REST)
    sound = alike and starts >= NEEDED and None not in fine
    return {
        "gait": gait.name,
        "sound": sound,
        "speed": speed,
        "half_step_speed": half,
        "fine_step_speeds": fine,
        "jittered_starts": starts,
    }


def check(gait: Gait, *, workers: int | None = None) -> Check:
    """Return a gait's `soundness`, and how its steady strides of 30 s compare with the marks of a plausible walk."""
    result = soundness(gait, workers=workers)
    try:
        recording = gait.run(SHORT)
    except SimulationError as error:
        return {**result, "plausible": False, "marks": {}, "notes": [str(error)]}
    marks = plausibility(recording.measures(), is_planar(recording))
    return {**result, **marks, "notes": recording.notes + marks["notes"]}
