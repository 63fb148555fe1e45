"""Chooses a recording's strides: from force where it has any, and otherwise from its events or its motion."""

import dataclasses

import numpy as np

from mjwalk.analysis import contact_checks, cycles, steadiness
from mjwalk.analysis.contact_checks import ContactEstimate
from mjwalk.analysis.strides import Contacts, contacts_from_force, regular
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.pelvis import attitude
from mjwalk.formats.recording import Recording

SETTLING = 5.0  # s, or a third of a simulation, left out if three strides remain
STUMBLE = 1.5  # s before a fall that are left out
COLLAPSE, TOPPLE = 0.09, 0.7  # a fall of the pelvis as a share of a metre, and of the trunk in rad, that ends a gait
SLOW = 0.7  # of the usual advance; a shorter stride is part of starting or stopping
NEAR_START = 0.12  # cycles within which an estimated strike is taken to be at time 0 of a file of one cycle
LATE = 0.05  # of a stride, by which a swing may outlast the usual one


@dataclasses.dataclass
class Events:
    recording: Recording
    """What the times refer to: the recording itself, or its one cycle repeated."""
    contacts: dict[str, Contacts]
    strides: dict[str, Floats]
    """The start and end of each stride, by side. A side without strides is left out."""
    notes: list[str]
    fell: bool | None = None
    kind: str | None = None
    """The kind of gait as the motion shows it, if the contacts had to be estimated."""
    estimated: frozenset[float] = frozenset()
    """The strikes that no force shows."""
    disputed: dict[str, Floats] = dataclasses.field(default_factory=dict)
    """The start and end of each time in which a foot's force may be the other foot's, by side."""
    estimates_stance: bool = True
    """Whether the estimated contacts have lifts that can be trusted."""
    crossing: dict[str, Floats] = dataclasses.field(default_factory=dict)
    """The strides that pass over obstacles, by side."""


def find_events(recording: Recording, steady: bool = True) -> Events:
    """Find a recording's contacts and strides. With `steady` false, a simulation keeps its irregular strides too."""
    if recording.settings:  # our own simulation, which has all forces
        contacts = {
            side: contacts_from_force(recording.time, recording[f"{leg}.grf_norm_y"]) for side, leg in LEGS.items()
        }
        events = Events(recording, contacts, {}, [], recording.fell)
        _choose_strides(events, True, steady)
        return events
    events = _of_file(recording)
    if not recording.info.get("cycle") and len(events.strides) >= max(len(events.contacts), 1) and not events.estimated:
        return events
    few = max(map(len, events.strides.values()), default=0) < 2
    period = cycles.find_cycle(recording) if few and len(events.strides) < 2 else None
    return (period and _of_cycle(recording, period)) or events


def is_simulated(recording: Recording) -> bool:
    return "timestep" in recording.info or bool(recording.ending(".activation") and not recording.info.get("emg"))


def _of_file(recording: Recording) -> Events:
    contacts, simulated = contact_checks.plate_contacts(recording), is_simulated(recording)
    events = Events(recording, contacts, {}, [], recording.info.get("fell"))
    if not (simulated and len(contacts) == 2):
        seen = contact_checks.estimate_contacts(recording, contacts)
        events.notes += seen.notes
        _fill_in(events, seen, _drop_disputed(events, seen))
    if events.fell is None and _collapses(recording):
        events.fell = True
        events.notes.append(f"It ends in a collapse, so its last {STUMBLE:g} s were left out.")
    _choose_strides(events, simulated)
    return events


def _drop_disputed(events: Events, seen: ContactEstimate) -> bool:
    """Take out the contacts that the estimate contradicts, and say whether there were any."""
    flags, count = contact_checks.disputed(events.contacts, seen), sum(len(c.strikes) for c in events.contacts.values())
    if not (dropped := sum(int(each.sum()) for each in flags.values())):
        return False
    for side, (strikes, lifts, scuffs) in events.contacts.items():
        events.contacts[side] = Contacts(strikes[~flags[side]], lifts[~flags[side]], scuffs)
        events.disputed[side] = np.column_stack([strikes, lifts])[flags[side]]
    events.notes.append(
        f"{dropped} of {count} contacts with the plates disagree with {seen.source}, "
        "as when a foot is partly on the other belt or the files are out of step. Their forces were left out."
    )
    return True


def _lacks_a_step(contacts: Contacts | None, period: float | None, time: Floats) -> bool:
    """Whether a foot is off the plates for longer than a swing takes."""
    if contacts is None or not len(contacts.strikes) or not period:
        return True
    stances = contacts.lifts - contacts.strikes
    swing = period - (np.median(stances[np.isfinite(stances)]) if np.isfinite(stances).any() else 0.2 * period)
    return bool(
        (np.append(contacts.strikes, time[-1]) - np.append(time[0], contacts.lifts)).max() > swing + LATE * period
    )


def _fill_in(events: Events, seen: ContactEstimate, disputes: bool) -> None:
    """Add the contacts that no plate saw."""
    measured, period = bool(events.contacts), contact_checks.period_of(seen.contacts)
    lacking = {
        side: contacts
        for side, contacts in seen.contacts.items()
        if disputes or _lacks_a_step(events.contacts.get(side), period, events.recording.time)
    }
    events.contacts, added = contact_checks.completed(events.contacts, lacking)
    if added:
        events.estimated, events.kind, events.estimates_stance = frozenset(added), seen.kind, seen.knows_stance
        lack = "Some steps have no force of their own, so their" if measured else "There is no ground force, so"
        how = "estimated from" if seen.source == "leg angles" else "taken from"
        events.notes.append(f"{lack} contacts were {how} {seen.source}.")


def _collapses(recording: Recording) -> bool:
    time, end = recording.time, recording.time[-1]
    before = (time > end - 3 * STUMBLE) & (time < end - STUMBLE)
    if np.ptp(time) < 2 * STUMBLE or before.sum() < 10 or "pelvis_ty" not in recording:
        return False
    trend, height = np.polyfit(time[before] - end, recording["pelvis_ty"][before], 1), recording["pelvis_ty"]
    sinking = height[-1] < np.interp(end - 0.2, time, height)
    if sinking and height[-1] < trend[1] + (height - np.polyval(trend, time - end))[before].min() - COLLAPSE:
        return True
    tilt = attitude(recording)[1]
    return tilt is not None and abs(tilt[-1] - np.median(tilt[before])) > TOPPLE


def _choose_strides(events: Events, simulated: bool, steady: bool = True) -> None:
    """Leave out a simulation's start and the stumble before a fall. If `steady`, leave out unusual strides too."""
    recording, transient = events.recording, False
    first, last = float(recording.time[0]), float(recording.time[-1])
    settled = first + min(SETTLING, (last - first) / 3) * simulated
    end = last - STUMBLE * bool(events.fell)
    for side, contacts in events.contacts.items():
        inside = [strike for strike in contacts.strikes.tolist() if first < strike <= end]
        every = np.array(inside).repeat(2)[1:-1].reshape(-1, 2)
        count = len(every)
        if steady and count:
            if len(crossing := every[steadiness.crossing(recording, every)]):
                events.crossing[side] = crossing
            every = every[~steadiness.disturbed(recording, every)]
        late = every[every[:, 0] >= settled]
        rows = late if len(late) >= (3 if len(every) == count else 1) else every[-3:]
        transient |= len(rows) > len(late)
        if steady and len(usual := steadiness.settled(_usual(events, side, rows), rows)) < len(rows):
            leg = "right" if side == "r" else "left"
            events.notes.append(
                f"Irregular strides of the {leg} leg, left out: {len(rows) - len(usual)} of {len(rows)}."
            )
            rows = usual
        if len(rows):
            events.strides[side] = rows
    if transient and events.strides:
        events.notes.append("It is too short to leave its start out, so the strides may include the start-up.")


def _usual(events: Events, side: str, rows: Floats) -> Floats:
    """Return the strides that have no missed strike, standing, starting or stopping in them."""
    recording, rows = events.recording, regular(rows)
    other = events.contacts.get("l" if side == "r" else "r")
    if other is not None and events.kind != "hop" and len(rows):
        between = np.diff(np.searchsorted(other.strikes, rows - 0.1 * np.diff(rows)))[:, 0]
        rows = rows[between <= 1] if len(rows) > 1 else rows[between == 1]
    if "pelvis_tx" in recording and len(rows) > 2:
        steps = [
            np.diff(np.interp(rows, recording.time, recording[n])) for n in ("pelvis_tx", "pelvis_tz") if n in recording
        ]
        advance = np.linalg.norm(steps, axis=0)[:, 0]
        rows = rows[advance > SLOW * np.median(advance)] if np.median(advance) > 0.3 else rows
    if len(rows) == 1 and rows[0, 0] in events.estimated:  # Nothing else shows that it is a stride.
        angles = [
            recording[f"{joint}_{s}"]
            for joint in ("hip_flexion", "knee_angle")
            for s in LEGS
            if f"{joint}_{s}" in recording
        ]
        if any(np.ptp(np.interp(rows[0], recording.time, angle)) > 0.3 * np.ptp(angle) for angle in angles):
            return rows[:0]
    return rows


def _of_cycle(recording: Recording, period: float) -> Events | None:
    events = _of_file(repeated := cycles.repeated(recording, period))
    whole, start = period >= np.ptp(recording.time), float(repeated.time[0])
    middle = start + cycles.REPEATS // 2 * period
    strides = {side: rows[np.abs(np.diff(rows)[:, 0] / period - 1) < 0.1] for side, rows in events.strides.items()}
    events.strides = {side: rows[[np.abs(rows[:, 0] - middle).argmin()]] for side, rows in strides.items() if len(rows)}
    events.fell, notes = (
        recording.info.get("fell"),
        [note for note in events.notes if "contacts w" in note or "events" in note],
    )
    if whole:
        notes.append("The file was taken as one whole cycle.")
        near = NEAR_START * period * (1 if recording.info.get("cycle") or start == 0 else 0.25)
        for side, rows in events.strides.items():
            if rows[0, 0] in events.estimated and abs(rows[0, 0] - middle) < near:
                strikes, lifts, _ = events.contacts[side]
                moved = start + period * np.round((strikes - start) / period)
                events.contacts[side], events.estimated = Contacts(moved, lifts), events.estimated | set(moved.tolist())
                rows[0] = moved[np.abs(moved - middle).argmin()] + np.array([0, period])
        if not events.strides and recording.info.get("cycle"):
            events.strides, events.contacts = {side: np.array([[middle, middle + period]]) for side in LEGS}, {}
            notes.append("No contact was found, so each leg's cycle was taken to begin at its foot strike.")
    else:
        notes.append(
            f"It holds no stride of each leg from strike to strike, so its one cycle of {period:.2f} s was used."
        )
    events.notes = notes
    return events if events.strides else None
