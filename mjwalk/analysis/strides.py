"""Finds when each foot is on the ground from its force."""

import math
from typing import NamedTuple

import numpy as np

from mjwalk.analysis import scans
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import CONTACT_LOAD, MIN_FLIGHT, MIN_IMPULSE
from mjwalk.formats.recording import Recording

USUAL_PEAK = 1.3  # body weights, by which a threshold is set while the mass is unknown
MIN_PEAK = 50.0  # N; under this, a plate shows only its noise
IRREGULAR, LONGEST_STRIDE = 0.3, 4.0  # of the usual stride time; s


class Contacts(NamedTuple):
    """A foot's contacts. One under way at the start or at the end begins or ends at infinity."""

    strikes: Floats
    lifts: Floats
    scuffs: int = 0


def contacts_from_force(time: Floats, load: Floats) -> Contacts:
    """Contacts of a foot whose vertical force is `load` body weights. Crossing times are interpolated."""
    crossings = scans.crossings(time, load, CONTACT_LOAD)
    if load[0] > CONTACT_LOAD:
        crossings.insert(0, [-math.inf] * 2)
    if load[-1] > CONTACT_LOAD:
        crossings.append([math.inf] * 2)
    strikes, lifts, scuffs, first = [], [], 0, 0
    for last in range(1, len(crossings), 2):
        (strike, begun), (lift, ended) = crossings[first], crossings[last]
        if last + 1 == len(crossings) or crossings[last + 1][0] - lift >= MIN_FLIGHT:
            first = last + 1
            if ended - begun >= MIN_IMPULSE:
                strikes.append(strike)
                lifts.append(lift)
            else:
                scuffs += 1
    return Contacts(np.array(strikes), np.array(lifts), scuffs)


def load_of(recording: Recording, leg: str) -> Floats | None:
    """A foot's vertical force in body weights or, without a mass, in about those."""
    load = recording.get(f"{leg}.grf_norm_y")
    if load is None and f"{leg}.grf_y" in recording:
        peak = max(recording[name].max() for name in recording if name.endswith(".grf_y"))
        load = recording[f"{leg}.grf_y"] * USUAL_PEAK / peak if peak > MIN_PEAK else None
    return load if load is not None and load.max() > CONTACT_LOAD else None


def regular(strides: Floats) -> Floats:
    """The rows (start, end) whose length is near the usual one. Of two that differ, the longer has missed a strike."""
    lengths = strides[:, 1] - strides[:, 0]
    if not len(lengths):
        return strides
    usual = np.sort(lengths)[(len(lengths) - 1) // 2]
    return strides[(np.abs(lengths / usual - 1) < IRREGULAR) & (lengths < LONGEST_STRIDE)]
