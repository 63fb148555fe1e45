"""Checks a trial's foot contacts from the force plates against those from its motion and from the file's events."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.motion import contacts_from_motion
from mjwalk.analysis.strides import IRREGULAR, Contacts, contacts_from_force, load_of
from mjwalk.arrays import Flags, Floats, Ints
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording

MID_SWING = np.array([0.5, 0.75])  # shares of a swing between which the foot is surely in the air
USUAL_STANCE = 0.62  # for an event without its foot off
NEAR = 0.2  # of a stride, within which two accounts mean one strike
STRAY = 0.15  # of a stride, by which a contact may be longer or shorter than that foot's others, given the estimate
LEAST_KNEE = 0.3  # rad
TOGETHER = 0.04  # s within which two plates' contacts begin and end if they are one foot's
FORCES_ALONE = "the other steps"
OTHER = {"r": "l", "l": "r"}
BySide = dict[str, Contacts]


class ContactEstimate(NamedTuple):
    """The foot contacts as estimated from something other than the plates."""

    contacts: BySide
    kind: str | None
    source: str
    notes: list[str]
    sure: bool = True
    """Whether it may overrule the plates. The angles of stiff knees do not show which way the body goes."""
    knows_stance: bool = True


def plate_contacts(recording: Recording) -> BySide:
    loads = {side: load_of(recording, leg) for side, leg in LEGS.items()}
    return {side: contacts_from_force(recording.time, load) for side, load in loads.items() if load is not None}


def estimate_contacts(recording: Recording, measured: BySide) -> ContactEstimate:
    """Return the file's events, unless the motion disagrees with them and no plate agrees. Otherwise use the motion."""
    motion = contacts_from_motion(recording)
    given = {side: _given(**found) for side, found in recording.info.get("events", {}).items() if found["strikes"]}
    if given and (_agree(given, motion.contacts) is not False or _agree(given, measured)):
        lacking = {side: each for side, each in motion.contacts.items() if side not in given or len(given[side][0]) < 2}
        return ContactEstimate(completed(given, lacking)[0], motion.kind, "the file's events", [])
    notes = ["The file's events disagree with its motion, and were not used."] if given else []
    if motion.contacts:
        swing = max(np.ptp(recording[f"knee_angle_{side}"]) for side in motion.contacts)
        return ContactEstimate(
            motion.contacts, motion.kind, "leg angles", notes, bool(swing > LEAST_KNEE), motion.knows_stance
        )
    return ContactEstimate(_one_foot_each(recording, measured), None, FORCES_ALONE, notes)


def _given(strikes: list[float], lifts: list[float]) -> Contacts:
    following = np.append(lifts, np.inf)[np.searchsorted(lifts, strikes)]
    return Contacts(np.array(strikes), np.where(following < np.append(strikes[1:], np.inf), following, np.inf))


def _lags(sure: BySide, rough: BySide, period: float, side: str) -> list[float]:
    """Return how much later one estimate has the strikes than another, and the lifts, on this side if it can."""
    lags = []
    for part in range(2):
        gaps: dict[str, Floats] = {}
        for each in sure.keys() & rough.keys():
            ours, theirs = (np.asarray(account[each][part]) for account in (sure, rough))
            ours, theirs = ours[np.isfinite(ours)], theirs[np.isfinite(theirs)]
            apart = ours - theirs[_nearest(ours, theirs)] if len(theirs) else np.empty(0)
            if len(near := apart[np.abs(apart) < NEAR * period]):
                gaps[each] = near
        lags.append(float(np.median(gaps.get(side, gaps.get(OTHER[side], 0.0)))))
    return lags


def completed(known: BySide, rough: BySide) -> tuple[BySide, set[float]]:
    """Add to `known` the contacts that only a rougher account has. Return them all, and the strikes that were added.

    A rough account is early or late by the same time at each step. It is first moved by that
    time, so that a stride from a known strike to an added one has its true length.
    """
    found, added, period = dict(known), set[float](), period_of(rough) or 1.0
    for side, (strikes, lifts, _) in rough.items():
        own = known.get(side, Contacts(np.empty(0), np.empty(0)))
        lags = _lags(known, rough, period, side)
        strikes, lifts = (times[np.isfinite(strikes)] + lag for times, lag in zip((strikes, lifts), lags, strict=True))
        middle = strikes + np.minimum(0.5 * (lifts - strikes), 0.2)
        new = np.searchsorted(own.strikes - 0.1, middle) == np.searchsorted(own.lifts + 0.1, middle)
        order = np.argsort(np.append(own.strikes, strikes[new]))
        found[side] = Contacts(np.append(own.strikes, strikes[new])[order], np.append(own.lifts, lifts[new])[order])
        added.update(strikes[new].tolist())
    return found, added


def _nearest(times: Floats, among: Floats) -> Ints:
    """Return the index in `among` that is nearest to each time."""
    after = np.searchsorted(among, times).clip(max=len(among) - 1)
    before = (after - 1).clip(min=0)
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(among[before] - times) < np.abs(among[after] - times), before, after)


def period_of(contacts: Mapping[str, Contacts]) -> float | None:
    lengths = np.concatenate([np.diff(c.strikes[np.isfinite(c.strikes)]) for c in contacts.values()] or [np.empty(0)])
    return float(np.median(lengths)) if len(lengths) else None


def _agree(these: BySide, those: BySide) -> bool | None:
    """Return whether most strikes that both estimates could have seen are the same, or None if that cannot be told."""
    period, hits = period_of(those), list[bool]()
    for side in these.keys() & those.keys() if period else ():
        ours, theirs = (each[side].strikes[np.isfinite(each[side].strikes)] for each in (these, those))
        if len(theirs) and period:
            ours = ours[(ours > theirs[0] - NEAR * period) & (ours < theirs[-1] + NEAR * period)]
            hits += (np.abs(theirs[_nearest(ours, theirs)] - ours) < NEAR * period).tolist()
    return bool(np.mean(hits) >= 0.5) if hits else None


def _one_foot_each(recording: Recording, measured: BySide) -> BySide:
    """Estimate contacts from forces alone. Of two that coincide, the lighter is the same foot's, unless it is a hop."""
    if len(measured) < 2 or min(len(each.strikes) for each in measured.values()) < 3:
        return {}
    found, paired = BySide(), list[bool]()
    for side, (strikes, lifts, _) in measured.items():
        other = measured[OTHER[side]]
        places = _nearest(strikes, other.strikes)
        with np.errstate(invalid="ignore"):
            same = (np.abs(other.strikes[places] - strikes) < TOGETHER) & (
                np.abs(other.lifts[places] - lifts) < TOGETHER
            )
            middles = np.where(same, (strikes + lifts) / 2, 0.0)
        loads = [load_of(recording, LEGS[each]) for each in (side, OTHER[side])]
        ours, theirs = (np.interp(middles, recording.time, np.asarray(load)) for load in loads)
        kept = ~(same & (ours < theirs))
        found[side], paired = Contacts(strikes[kept], lifts[kept]), paired + same.tolist()
    return found if 0 < np.mean(paired) < 0.8 else {}


def _mid_swings(contacts: Contacts, period: float) -> Floats:
    """Return the start and end of each mid-swing. A stride that has missed a strike has none."""
    strikes, ends = contacts.strikes[:-1], contacts.strikes[1:]
    whole = np.abs((ends - strikes) / period - 1) < IRREGULAR
    strikes, lifts, ends = strikes[whole], contacts.lifts[:-1][whole], ends[whole]
    lifts = np.where(np.isfinite(lifts), lifts, strikes + USUAL_STANCE * (ends - strikes))
    return np.asarray(lifts[:, None] + (ends - lifts)[:, None] * MID_SWING)


def overlaps(starts: Floats, ends: Floats, others: Floats) -> Flags:
    """Return which spans meet any of the rows (start, end) of `others`, which are in order."""
    return np.asarray(np.searchsorted(others[:, 0], ends) > np.searchsorted(others[:, 1], starts))


def _stray(ours: Contacts, theirs: Contacts, period: float) -> Flags:
    """Flag the contacts whose length differs from the estimate's by more than this foot's others do."""
    if not len(theirs.strikes):
        return np.zeros(len(ours.strikes), bool)
    places = _nearest(ours.strikes, theirs.strikes)
    with np.errstate(invalid="ignore"):
        gaps = (ours.lifts - ours.strikes) - (theirs.lifts - theirs.strikes)[places]
        known = np.isfinite(gaps) & (np.abs(theirs.strikes[places] - ours.strikes) < 2 * NEAR * period)
        return np.asarray(known & (known.sum() > 4 and np.abs(gaps - np.median(gaps[known])) > STRAY * period))


def disputed(measured: BySide, seen: ContactEstimate) -> dict[str, Flags]:
    """Flag each contact in which the plate also carried the other foot, or only a part of this one."""
    found = {side: np.zeros(len(each.strikes), bool) for side, each in measured.items()}
    if not (period := period_of(seen.contacts)) or seen.kind == "hop" or not seen.sure:
        return found
    for side in measured.keys() & seen.contacts.keys():
        ours, swings = measured[side], _mid_swings(seen.contacts[side], period)
        found[side] |= overlaps(ours.strikes, ours.lifts, swings)
        if seen.source != FORCES_ALONE:
            found[side] |= _stray(ours, seen.contacts[side], period)
        if other := measured.get(OTHER[side]):
            loaded = swings[overlaps(swings[:, 0], swings[:, 1], np.column_stack(ours[:2]))]
            found[OTHER[side]] |= overlaps(other.strikes, other.lifts, loaded)
    return found


def sides_swapped(measured: BySide, seen: ContactEstimate) -> bool:
    """Return whether the forces disagree with the estimate, and would agree if they were on the other feet."""

    def share(contacts: BySide) -> float:
        return float(np.concatenate([[], *disputed(contacts, seen).values()]).sum()) / count

    count = sum(len(each.strikes) for each in measured.values())
    swapped = {OTHER[side]: each for side, each in measured.items()}
    return count > 1 and seen.source != FORCES_ALONE and share(measured) > 0.5 and share(swapped) < 0.25
