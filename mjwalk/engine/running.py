"""One whole run of a gait, on either engine."""

from collections.abc import Callable, Sequence

import numpy as np

from mjwalk.engine.runner import CHUNK, Runner
from mjwalk.engine.unmet import with_notes
from mjwalk.errors import InputError
from mjwalk.formats.recording import Recording
from mjwalk.gaits.gait import Gait
from mjwalk.gaits.schema import check_duration, check_engine


def run(
    gait: Gait,
    duration: float = 10.0,
    *,
    timestep: float | None = None,
    jitter: int | None = None,
    compiled: bool = True,
    progress: Callable[[float], None] | None = None,
    engine: str = "mujoco",
    switches: Sequence[tuple[float | str, Gait]] = (),
) -> Recording:
    """Simulate for `duration` seconds or until a fall. `progress` is told the simulated time now and then.

    Each of `switches` is a time, or `TIME@PHASE%`, and the gait whose constants take over then.
    """
    duration, notes = check_duration(duration), list[str]()
    if check_engine(engine) == "batch" and not compiled:
        raise InputError("The batch engine is always compiled. To run as plain Python, use MuJoCo.")
    runner = Runner(gait, timestep, compiled)
    if engine == "batch" and switches:
        notes.append("Using MuJoCo, since the batch engine cannot run a switch.")
    elif engine == "batch":
        from mjwalk.engine.batch.choice import program_or_none

        if program := program_or_none(runner, duration, notes, collisions=True):
            runner.restart(jitter=jitter)
            return _in_one_lane(program, runner, round(duration / runner.timestep), progress)
    runner.restart(jitter=jitter)
    for when, target in switches:
        runner.add_switch(target, when)
    runner.advance(duration, progress)
    recording = with_notes(runner.recording(), runner)
    recording.notes += notes
    return recording


def _in_one_lane(program: bytes, runner: Runner, steps: int, progress: Callable[[float], None] | None) -> Recording:
    from mjwalk.engine.batch.lanes import Batch

    batch = Batch(program, runner, 1, runner.all_columns, steps)
    batch.load(0, runner)
    while batch.steps < steps and batch.running[0]:
        batch.advance(min(CHUNK, steps - batch.steps))
        if progress:
            progress(batch.steps * runner.timestep)
    lane, start = batch.recording(0), runner.recording()
    recording = Recording(
        {name: np.append(start[name], lane[name][1:]) for name in lane}, lane.info, settings=lane.settings
    )
    recording.notes.append("This run is from the batch engine, not from MuJoCo.")
    return with_notes(recording, runner)
