"""Finds when each foot is on the ground, from its force or, failing that, from the leg's angles."""

import math
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.formats.recording import Recording

MIN_FLIGHT = 0.05  # s; a shorter gap in a contact is a bounce
MIN_IMPULSE = 0.02  # body weights times seconds; a lighter contact is a scuff
MIN_SWEEP = 0.15  # leg lengths by which a foot must swing for a stride to be read from angles


class Contacts(NamedTuple):
    """A foot's contacts. One under way at the start or at the end begins or ends at infinity."""

    strikes: Floats
    lifts: Floats
    scuffs: int = 0


def contacts_from_force(time: Floats, load: Floats) -> Contacts:
    """Contacts of a foot whose vertical force is `load` body weights. Crossing times are interpolated."""
    on = load > CONTACT_LOAD
    before = (on[1:] != on[:-1]).nonzero()[0]
    after = before + 1
    edges = time[before] + (CONTACT_LOAD - load[before]) / (load[after] - load[before]) * (time[after] - time[before])
    impulse = np.zeros(len(time))
    np.add.accumulate(load[1:] * (time[1:] - time[:-1]), out=impulse[1:])
    events = list(zip(edges.tolist(), np.interp(edges, time, impulse).tolist(), strict=True))
    events = [(-math.inf, -math.inf)] * bool(on[0]) + events + [(math.inf, math.inf)] * bool(on[-1])
    starts, ends = events[:1], []
    for lift, strike in zip(events[1::2], [*events[2::2], None], strict=False):
        if strike is None or strike[0] - lift[0] >= MIN_FLIGHT:
            ends.append(lift)
            starts += [strike] if strike else []
    real = [(start[0], end[0]) for start, end in zip(starts, ends, strict=True) if end[1] - start[1] >= MIN_IMPULSE]
    strikes, lifts = np.array(real).reshape(-1, 2).T
    return Contacts(strikes, lifts, len(starts) - len(real))


def contacts_from_angles(time: Floats, thigh: Floats, knee: Floats) -> Contacts:
    """A foot strikes when it is furthest ahead of the hip and lifts when furthest behind (Zeni et al. 2008)."""
    from scipy.signal import find_peaks

    reach = 0.5 * (np.sin(thigh) + np.sin(thigh + knee))
    sweep, middle = np.ptp(reach), 0.5 * (reach.max() + reach.min())
    if sweep < MIN_SWEEP:
        return Contacts(np.empty(0), np.empty(0))
    events = []
    for signal in (reach - middle, middle - reach):
        # The padding lets a peak near either end count, and the ends themselves do not.
        peaks = find_peaks(np.r_[-sweep, signal, -sweep], height=0.2 * sweep, prominence=0.4 * sweep)[0] - 1
        events.append(time[peaks[(peaks > 0) & (peaks < len(time) - 1)]])
    strikes, backs = events
    lifts = np.append(backs, np.inf)[np.searchsorted(backs, strikes)]
    if len(backs) and (not len(strikes) or backs[0] < strikes[0]):
        strikes, lifts = np.append(-np.inf, strikes), np.append(backs[0], lifts)
    return Contacts(strikes, lifts)


def find_contacts(recording: Recording) -> tuple[dict[str, Contacts], list[str]]:
    """The contacts of each side that has the columns for it, and notes on how they were found."""
    contacts, guessed = {}, False
    for side, leg in LEGS.items():
        if f"{leg}.grf_norm_y" in recording and recording[f"{leg}.grf_norm_y"].any():
            contacts[side] = contacts_from_force(recording.time, recording[f"{leg}.grf_norm_y"])
        elif f"hip_flexion_{side}" in recording and f"knee_angle_{side}" in recording and recording.settings is None:
            thigh = recording[f"hip_flexion_{side}"] + recording.get("pelvis_tilt", 0.0)
            contacts[side], guessed = contacts_from_angles(recording.time, thigh, recording[f"knee_angle_{side}"]), True
    note = "There is no ground force, so contacts were estimated from leg angles; that overstates stance in running."
    return contacts, [note] * guessed
