"""Adds notes to a recording on requests that had no effect, such as a push that was due after the run ended."""

from collections.abc import Sequence

import numpy as np

from mjwalk.bodies.legs import by_side
from mjwalk.engine.runner import Runner
from mjwalk.errors import listed
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.idle import idle_in_gait
from mjwalk.world.footholds import foothold_notes
from mjwalk.world.surfaces import KINDS

REACH = 0.6  # m from the pelvis within which a foot may come


def with_notes(recording: Recording, runner: Runner, starts: Sequence[float] = ()) -> Recording:
    """Add those notes, and return the recording. For a run on the batch engine, give its disturbances' `starts`."""
    settings, end = runner.gait.settings, recording.duration
    notes = [*runner.body.notes, *idle_in_gait(runner.gait)]
    waited = zip(runner.disturbances, starts or runner.engine.disturbances["start"], strict=True)
    if late := [each.text for each, start in waited if start >= end]:
        notes.append(
            f"{len(late)} of the disturbances had not begun when the run ended at {end:g} s: {'; '.join(late[:5])}."
        )
    for name, rows in settings.schedule.items():
        if times := [f"{time:g}" for time, _ in rows if time >= end]:
            notes.append(f"The run ended at {end:g} s, before the change of {name} at {', '.join(times[:5])} s.")
    notes += dict.fromkeys(runner.switching.notes)
    waiting = [s.name + " was over" * bool(s.leg) for i, s in enumerate(runner.switching.waiting) if not (i and s.leg)]
    if names := [name for time, name in runner.switching.begun if time > end] + waiting:
        notes.append(f"The run ended at {end:g} s, before the switch to {', '.join(names[:5])}.")
    if recording.info.get("switches"):
        moments = ", ".join(f"{name} at {time:.2f} s" for time, name in recording.info["switches"][:5])
        notes.append(f"It switched to {moments}. Its measures are those of the last gait.")
    body = runner.body
    if settings.energy != "wang" and not body.muscle_names:
        notes.append("energy has no effect on a body without muscles.")
    slack_up_to = dict(zip(body.muscle_names, body.muscles["passive_start"], strict=True))
    if slack := [
        muscle
        for muscle in by_side(settings.alter.passive_force, body.muscle_names, "muscle")
        if 0 < recording[f"{muscle}.fiber_length_norm"].max() <= slack_up_to[muscle]
    ]:
        notes.append(f"alter.passive_force had no effect on {listed(slack)}, whose fibres were never stretched so far.")
    places = recording["pelvis_tx"]
    low, high = places.min() - REACH, places.max() + REACH
    corners, obstacles = runner.engine.corners, runner.engine.obstacles
    if missed := [f"{(near + far) / 2:g}" for near, far in obstacles[:, :2] if near > high or far < low]:
        notes.append(f"The run did not come to the obstacles at {', '.join(missed[:5])} m.")
    passed = np.r_[low, corners[(corners[:, 0] > low) & (corners[:, 0] < high), 0], high]
    if any(near > high or far < low for near, far, _ in runner.engine.patches):
        notes.append(f"The run did not come to the patch of the ground {settings.world.ground}.")
    if len(runner.engine.belts) and runner.engine.belts[-1, 0] > end:
        notes.append(f"The run ended at {end:g} s, before the last speed of the ground {settings.world.ground}.")
    if not settings.world.ground.strip().startswith(("flat", *KINDS)) and not np.interp(passed, *corners.T).any():
        notes.append(f"The ground {settings.world.ground} was level wherever the run went.")
    recording.notes += notes + foothold_notes(recording)
    return recording
