"""Finds when each foot is on the ground, from its force or, failing that, from the leg's angles."""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Flags, Floats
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

    def touching(self, time: Floats) -> Flags:
        return np.searchsorted(self.strikes, time, "right") > np.searchsorted(self.lifts, time, "right")


def contacts_from_force(time: Floats, load: Floats) -> Contacts:
    """Contacts of a foot whose vertical force is `load` body weights. Crossing times are interpolated."""
    on = load > CONTACT_LOAD
    before = np.flatnonzero(on[1:] != on[:-1])
    share = (CONTACT_LOAD - load[before]) / (load[before + 1] - load[before])
    edges = time[before] + share * (time[before + 1] - time[before])
    edges = np.concatenate([[-np.inf] * int(on[0]), edges, [np.inf] * int(on[-1])])
    strikes, lifts = edges[::2], edges[1::2]
    if len(strikes) > 1:
        apart = strikes[1:] - lifts[:-1] >= MIN_FLIGHT
        strikes, lifts = strikes[np.append(True, apart)], lifts[np.append(apart, True)]
    impulse = np.append(0.0, np.cumsum(load[1:] * np.diff(time)))
    real = np.interp(lifts, time, impulse) - np.interp(strikes, time, impulse) >= MIN_IMPULSE
    real |= np.isinf(strikes) | np.isinf(lifts)
    return Contacts(strikes[real], lifts[real], int((~real).sum()))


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
