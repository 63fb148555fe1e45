"""Learns the cycle shapes of the reflex pathways from a recording (Dzeladini et al. 2014, section 2.5)."""

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.control.reflex import ALWAYS, PATHWAYS, STANCE, SWING, TRAILING
from mjwalk.errors import InputError
from mjwalk.formats.recording import Recording

POINTS = 100
MIN_CYCLES = 3
REGULAR = 0.15  # of the median length; other cycles are bounces or stumbles


def _cycles(recording: Recording, leg: str, swing: bool) -> Floats:
    """Rows of times through each regular cycle of the last two thirds, from take-off or from touchdown."""
    time, changes = recording.time, np.diff(recording[f"{leg}.stance"])
    events = ((time[1:] + time[:-1]) / 2)[changes < 0 if swing else changes > 0]
    events = events[events > time[-1] / 3]
    lengths = np.diff(events)
    regular = np.abs(lengths / np.median(lengths) - 1) < REGULAR if len(lengths) else lengths > 0
    if regular.sum() < max(MIN_CYCLES, len(lengths) / 2):
        raise InputError("Learning patterns needs several regular strides. Record a steady walk for longer.")
    return events[:-1][regular, None] + lengths[regular, None] * np.arange(POINTS) / POINTS


def learn_patterns(recording: Recording) -> dict[str, list[float]]:
    """Return the `patterns` for a gait with the `cpg` controller, learnt from a recording of a reflex gait.

    They are each pathway's mean cycle (Eq. 13), its mean while it is open, and the stride frequency.
    """
    if "leg1_r.stance" not in recording or recording.fell:
        raise InputError("Learning patterns needs a recording of a reflex gait that did not fall.")
    time, patterns, constants = recording.time, {}, []
    for name, (_, _, gate) in PATHWAYS.items():
        curves, opened = [], []
        for (side, leg), other in zip(LEGS.items(), reversed(LEGS.values()), strict=True):
            times = _cycles(recording, leg, gate == SWING)
            stance, other_stance = (np.interp(times, time, recording[f"{each}.stance"]) > 0.5 for each in (leg, other))
            late = np.arange(POINTS) > POINTS / 3
            curves.append(np.interp(times, time, recording[f"{name}_{side}.interneuron"]))
            opened.append(
                {STANCE: stance, SWING: ~stance, TRAILING: stance & other_stance & late, ALWAYS: stance | ~stance}[gate]
            )
        rows, mask = np.concatenate(curves), np.concatenate(opened)
        patterns[name] = (rows.mean(axis=0).round(4) + 0.0).tolist()
        constants.append(round(float(rows[mask].mean()), 4) if mask.any() else 0.0)
    frequency = 1.0 / (POINTS * np.diff(_cycles(recording, LEGS["r"], False)).mean())
    return {"frequency": [round(float(frequency), 4)], "constants": constants, **patterns}
