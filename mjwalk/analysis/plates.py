"""Force plates: the mass that they support, and the foot of each contact."""

import itertools
from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.contact_checks import TOGETHER
from mjwalk.analysis.motion import contacts_from_motion
from mjwalk.analysis.strides import MIN_PEAK, USUAL_PEAK, Contacts, contacts_from_force
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording
from mjwalk.formats.units import GRAVITY

MAX_FLIGHT = 0.25  # s; after a longer gap, a step has missed the plates
STILL = 0.5  # s of standing that give a mass


class Step(NamedTuple):
    strike: float
    lift: float
    owner: str  # the plate or the foot


def steps_of(recording: Recording, part: str = "grf_y") -> list[Step]:
    loads = {name.partition(".")[0]: recording[name] for name in recording if name.endswith(f".{part}")}
    peak = max((load.max() for load in loads.values()), default=0.0)
    if peak < (MIN_PEAK if part == "grf_y" else 0.1) or len(recording.time) < 2:
        return []
    found = {owner: contacts_from_force(recording.time, load * USUAL_PEAK / peak) for owner, load in loads.items()}
    return sorted(
        Step(strike, lift, owner)
        for owner, contacts in found.items()
        for strike, lift in zip(contacts.strikes.tolist(), contacts.lifts.tolist(), strict=True)
    )


def straddled(recording: Recording) -> bool:
    """Whether two numbered plates were ever struck at once, as by one foot."""
    strikes = [step.strike for step in steps_of(recording) if step.owner.startswith("plate") and step.strike > -np.inf]
    return bool(np.any(np.diff(strikes) < TOGETHER))


def weigh(recording: Recording, whole_cycle: bool) -> tuple[float, str] | None:
    """The mass and what it comes from: the mean vertical force over a time in which the plates carry all of it."""
    time, steps = recording.time, steps_of(recording)
    if len({step.owner for step in steps}) < 2:
        return None
    total = np.sum([recording[name] for name in recording if name.endswith(".grf_y")], axis=0)
    impulse = np.append(0.0, np.cumsum(0.5 * (total[1:] + total[:-1]) * np.diff(time)))
    if whole_cycle:
        return float(impulse[-1] / np.ptp(time) / GRAVITY), "the whole cycle"
    gaps = [b.strike - a.lift if a.owner != b.owner else np.inf for a, b in itertools.pairwise(steps)]
    walking = min(gaps) < 0
    joined = [gap < (0 if walking else MAX_FLIGHT) for gap in gaps]
    # A walker's step is all on the plates only if the foot before it, or the one after it, is too.
    by_strike = [
        (steps[i].strike, steps[i + 1].strike)
        for i, ok in enumerate(joined)
        if ok and (not walking or (i and joined[i - 1]))
    ]
    by_lift = [
        (steps[i].lift, steps[i + 1].lift)
        for i, ok in enumerate(joined)
        if ok and (not walking or joined[i + 1 : i + 2] == [True])
    ]
    spans = max(
        ([span for span in spans if np.isfinite(span).all() and span[1] > span[0]] for spans in (by_strike, by_lift)),
        key=len,
    )
    if spans := spans[: len(spans) // 2 * 2] or spans:
        mass = np.diff(np.interp(spans, time, impulse)).sum() / np.diff(spans).sum() / GRAVITY
        return float(mass), f"{len(spans)} whole step{'s' * (len(spans) > 1)} on the plates"
    for a, b in itertools.pairwise(steps):
        both = _rows(recording, b._replace(lift=min(a.lift, b.lift)))
        if both.stop > both.start and np.ptp(time[both]) > STILL and total[both].std() < 0.05 * total[both].mean():
            return float(total[both].mean() / GRAVITY), "standing on both plates"
    return None


def weigh_by_strides(recording: Recording, strikes: Floats) -> tuple[float, str] | None:
    """Estimate the body's mass from the force between one foot's strikes, if the plates carry it throughout."""
    strikes, names = strikes[np.isfinite(strikes)], recording.ending(".grf_y")
    if len(strikes) < 3 or len(names) < 2:
        return None
    rows = _rows(recording, Step(strikes[0], strikes[-1], ""))
    time, total = recording.time[rows], np.sum([recording[name][rows] for name in names], axis=0)
    if not len(time) or np.diff(np.r_[strikes[0], time[total > 0.2 * total.mean()], strikes[-1]]).max() > MAX_FLIGHT:
        return None
    return float(np.trapezoid(total, time) / np.ptp(time) / GRAVITY), f"{len(strikes) - 1} strides on all plates"


def _rows(recording: Recording, step: Step) -> slice:
    return slice(recording.time.searchsorted(step.strike, "right"), recording.time.searchsorted(step.lift))


def _mean(recording: Recording, name: str, step: Step) -> float:
    rows = _rows(recording, step)
    return float(np.median(recording[name][rows])) if name in recording and rows.stop > rows.start else np.nan


def _time_down(contacts: Contacts, start: float, end: float) -> float:
    near = slice(contacts.lifts.searchsorted(start), contacts.strikes.searchsorted(end))
    return float(np.maximum(np.minimum(contacts.lifts[near], end) - np.maximum(contacts.strikes[near], start), 0).sum())


def _by_motion(forces: Recording, motion: Recording, steps: list[Step]) -> list[str | None]:
    """The foot that is nearest to the centre of pressure or, without markers, the one that the angles put down."""
    contacts, sides = contacts_from_motion(motion).contacts, list[str | None]()
    for step in steps:
        pressure = np.array([_mean(forces, f"{step.owner}.cop_{axis}", step) for axis in "xz"])
        feet = np.array([[_mean(motion, f"{leg}.pos_{axis}", step) for axis in "xz"] for leg in LEGS.values()])
        rows = _rows(motion, step)
        if np.isfinite(feet).all() and np.isfinite(pressure).all():
            paths = [[motion[f"{leg}.pos_{axis}"][rows] for axis in "xz"] for leg in LEGS.values()]
            scores = -np.linalg.norm(np.array(paths) - pressure[:, None], axis=1).mean(axis=1)
        elif len(contacts) == 2:
            scores = np.array([_time_down(c, step.strike, min(step.lift, motion.time[-1])) for c in contacts.values()])
            scores *= scores.max() > 0.6 * np.ptp(np.clip(step[:2], *forces.time[[0, -1]]))
        elif rows.stop > rows.start and all(f"hip_flexion_{side}" in motion for side in LEGS):
            hips = np.array([motion[f"hip_flexion_{side}"][rows] for side in LEGS])
            scores = hips[:, 0] - hips[:, -1]  # Too short for a stride. The hip over the standing foot extends.
        else:
            scores = np.zeros(2)
        sides.append(None if scores[0] == scores[1] else "rl"[scores.argmax()])
    return sides


def braking_then_pushing(forces: Recording, step: Step, part: str = "grf") -> tuple[complex, complex, float] | None:
    """The way that a whole step shows by doing so, its level force, both as forward + 1j * left, and its load."""
    rows = _rows(forces, step)
    if not (np.isfinite(step[:2]).all() and f"{step.owner}.{part}_x" in forces and rows.stop > rows.start + 1):
        return None
    forward, up, right = (forces.get(f"{step.owner}.{part}_{axis}") for axis in "xyz")
    force = np.asarray(forward)[rows] - (0j if right is None else 1j * right[rows])
    return complex(force @ np.linspace(-1, 1, len(force))), force.sum(), np.asarray(up)[rows].sum()


def _leftward(forces: Recording, step: Step) -> float:
    """The impulse to the left of the way."""
    way, force, _ = braking_then_pushing(forces, step) or (0j, 0j, 0.0)
    return (force * way.conjugate()).imag / (abs(way) or 1)


def onto_feet(forces: Recording, motion: Recording, notes: list[str]) -> dict[str, Floats]:
    """The force file's columns, with those of numbered plates handed to the feet, contact by contact."""
    part = "grf_y" if any(name.endswith(".grf_y") for name in forces) else "grf_norm_y"
    steps = [step for step in steps_of(forces, part) if step.owner.startswith("plate")]
    columns = {name: values for name, values in forces.items() if not name.startswith("plate")}
    if not steps:
        return columns
    stated: Mapping[str, str] = forces.info.get("feet", {})
    if stated:
        for plate, side in stated.items():
            _hand_over(forces, Step(-np.inf, np.inf, plate), LEGS[side], part, columns)
        return columns
    sides = _by_motion(forces, motion, steps)
    notes.append("Each contact with a numbered plate was given to the foot that the motion puts there.")
    if not any(sides):  # The ground pushes a walker's right foot to the left. For a runner that does not hold.
        lean = sum(_leftward(forces, step) * (-1) ** i for i, step in enumerate(steps))
        lean *= any(b.strike < a.lift for a, b in itertools.pairwise(steps))
        sides[0] = "r" if lean > 0 or (not lean and steps[0].owner <= min(step.owner for step in steps)) else "l"
        basis = "suggested by the sideways force" if lean else "a mere guess"
        notes[-1] = f"The numbered plates' contacts were given to the feet in turn. Which is the right foot is {basis}."
    known = [i for i, side in enumerate(sides) if side]
    for i, step in enumerate(steps):
        near = min(known[max(bisect_left(known, i) - 1, 0) :][:2], key=lambda k: abs(k - i)) if sides[i] is None else i
        leg = LEGS["rl"[("rl".index(sides[near] or "r") + i - near) % 2]]
        _hand_over(forces, step, leg, part, columns)
    return columns


def _hand_over(forces: Recording, step: Step, leg: str, part: str, columns: dict[str, Floats]) -> None:
    """Add a contact to a foot. Where one foot is on two plates, their centres of pressure are weighted by load."""
    first, last = np.searchsorted(forces.time, step[:2])
    rows = slice(max(first - 1, 0), last + 1)
    load = np.maximum(forces[f"{step.owner}.{part}"][rows], 0.0)
    before = columns[f"{leg}.{part}"][rows].copy() if f"{leg}.{part}" in columns else 0 * load
    share = load / np.maximum(np.maximum(before, 0.0) + load, 1e-9)
    for name in (name for name in forces if name.startswith(f"{step.owner}.")):
        if (ours := columns.get(renamed := name.replace(step.owner, leg))) is None:
            ours = columns[renamed] = np.zeros(len(forces.time))
        ours[rows] += share * (forces[name][rows] - ours[rows]) if ".cop_" in name else forces[name][rows]
