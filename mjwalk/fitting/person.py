"""What a fit needs to know of a person, from one trial or several."""

import dataclasses
import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from mjwalk.analysis import tracking
from mjwalk.analysis.events import is_simulated
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.motion import SHAPE
from mjwalk.analysis.summary import stride_measures
from mjwalk.analysis.tracking import FORCES, JOINTS, MUSCLES, TILT, Curves
from mjwalk.arrays import Floats, mean
from mjwalk.bodies.legs import LEGS, SIDES
from mjwalk.errors import InputError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.schema import MOST_BENT

MOMENTS = tuple(f"{joint}_moment" for joint in JOINTS)
NAMES = (*JOINTS, TILT, *tracking.SIDEWAYS, *FORCES, *MOMENTS, *MUSCLES)
SLACK = 6  # per cent of a stride by which an estimated foot strike may be wrong
MOST_TRIALS = 100
# What a body that walks straight ahead on the level, in one plane, can no longer follow.
TURN, SIDEWAYS, SPREAD, GRADE = 20.0, 30.0, 35.0, 0.02  # degrees a stride; degrees; degrees of adduction; a share
LEAST_RISE, UNLIKE_SPEEDS = 0.04, 0.2  # m over all strides, under which the pelvis may only have sagged; and a share
USUAL_LEAN = 10.0  # degrees, the most that is assumed of a trunk that was not recorded


@dataclasses.dataclass(frozen=True)
class Person:
    curves: dict[str, Floats]
    """The mean cycles of both legs, with the keys of `tracking.Curves`."""
    timing: dict[str, float]
    stride_time: float | None
    speed: float | None
    mass: float | None
    height: float | None
    back: float
    """The mean angle by which the trunk is bent back from the pelvis (rad)."""
    slack: int
    true_levels: bool
    """Whether the muscles' curves are a simulation's activations, and not EMG of an unknown scale."""
    notes: list[str]
    sides: tuple[str, ...]
    """The sides that were recorded. A lone leg stands in for the other."""


def _reason_against(analysis: Analysis) -> str | None:
    """Why a planar walker cannot follow a trial."""
    recording, rows = analysis.recording, max(analysis.strides.values(), key=len)
    if analysis.kind in ("run", "hop", "other"):
        return f"it is {dict(run='a run', hop='hopping', other='a gallop or a skip')[analysis.kind]}, and not a walk"
    if (analysis.speed or 0) < 0:
        return "it goes backwards"
    ways = {
        axis: np.diff(np.interp(rows, analysis.time, recording.get(f"pelvis_t{axis}", 0 * analysis.time)))[:, 0]
        for axis in "xyz"
    }
    if (heading := analysis.attitude[0]) is not None:
        turns = np.diff(np.interp(rows, analysis.time, np.unwrap(heading)))
        if (turn := math.degrees(np.median(np.abs(turns)))) > TURN:
            return f"it turns by {turn:.0f} degrees a stride"
        drifts = np.angle((ways["x"] - 1j * ways["z"]) * np.exp(-1j * analysis.headings(rows)))
        if analysis.speed and (drift := math.degrees(np.median(np.abs(drifts)))) > SIDEWAYS:
            return f"it goes sideways, at {drift:.0f} degrees to where the pelvis faces"
    if (adduction := analysis.mean_cycle("hip_adduction")) is not None and np.ptp(adduction) > SPREAD:
        return f"its hips swing sideways through {np.ptp(adduction):.0f} degrees"
    rises = analysis.speed and abs(ways["y"].sum()) > LEAST_RISE
    if rises and abs(grade := np.median(ways["y"] / np.hypot(ways["x"], ways["z"]))) > GRADE:
        return f"it goes {'up' if grade > 0 else 'down'} a slope or stairs, at {100 * abs(grade):.0f} %"
    return None


def _checked(recording: Recording) -> Analysis:
    analysis = Analysis(recording)
    if not analysis.strides:
        raise InputError(f"{recording.label} has no whole stride, so there is nothing to fit. See: mjwalk analyze")
    if reason := _reason_against(analysis):
        raise InputError(f"A fit walks straight ahead on the level, and cannot follow {recording.label}: {reason}.")
    return analysis


def _mean_of(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def person_of(recordings: Sequence[Recording]) -> Person:
    """The mean of the trials, in which each counts once."""
    if not 1 <= len(recordings) <= MOST_TRIALS:
        raise InputError(f"A fit takes 1 to {MOST_TRIALS} recordings, not {len(recordings)}.")
    analyses = [_checked(recording) for recording in recordings]
    trials, timings = [tracking.curves_of(a, NAMES) for a in analyses], [tracking.timing_of(a) for a in analyses]
    keys = [key for key in tracking.keys_of(NAMES) if any(key in trial for trial in trials)]
    curves = {key: mean(np.array([trial[key] for trial in trials if key in trial])) for key in keys}
    timing = {key: fmean(each[key] for each in timings if key in each) for found in timings for key in found}
    notes = [
        f"{analysis.source.label}: " * (len(analyses) > 1) + note
        for analysis in analyses
        for note in (*analysis.source.notes, *analysis.events.notes)
    ]
    if not (sides := tuple(side for side in LEGS if {f"hip_{side}", f"knee_{side}"} <= set(curves))):
        raise InputError("A fit needs the angles of a hip and its knee over a whole stride. See: mjwalk analyze")
    if len(sides) == 1:
        notes.append(f"Only the {SIDES[sides[0]]} leg has angles over a stride, so the other was taken to be like it.")
        curves = {key[:-1] + side: curve for key, curve in curves.items() if key[-1] in sides for side in LEGS}
        timing = {"step_phase": 0.5}
    speeds = [stride_measures(analysis)["speed"] for analysis in analyses]
    if (known := list(filter(None, speeds))) and max(known) > (1 + UNLIKE_SPEEDS) * min(known):
        notes.append(f"The trials go at {min(known):.2f} to {max(known):.2f} m/s, and their mean was fitted.")
    if lacking := [key for key in tracking.keys_of((*JOINTS, TILT)) if key not in curves]:
        notes.append(f"These angles are not in the recording, so effort alone decides them: {', '.join(lacking)}.")
    trunks = [cycle.mean() for analysis in analyses if (cycle := analysis.mean_cycle("trunk")) is not None]
    tilt = float(np.mean(curves.get(f"{TILT}_r", 0.0)))
    lean = fmean(trunks) if trunks else min(max(tilt, 0.0), USUAL_LEAN)
    return Person(
        curves,
        timing,
        _mean_of([stride_measures(analysis)["stride_time"] for analysis in analyses]),
        _mean_of(speeds),
        _mean_of([recording.info.get("mass") for recording in recordings]),
        _mean_of([recording.info.get("height") for recording in recordings]),
        min(max(math.radians(tilt - lean), -MOST_BENT), MOST_BENT),
        SLACK * any(analysis.events.estimated or not analysis.contacts for analysis in analyses),
        all(map(is_simulated, recordings)),
        notes,
        sides,
    )


def reach_of(curves: Curves) -> float:
    """How far each ankle gets ahead of the other, added up, for legs of usual length. A stride grows with it."""
    ankles = []
    for side in LEGS:
        thigh = np.radians(curves[f"hip_{side}"] - curves.get(f"{TILT}_{side}", 0.0))
        ankles.append(SHAPE[0] * np.sin(thigh) + SHAPE[1] * np.sin(thigh - np.radians(curves[f"knee_{side}"])))
    return float(np.ptp(ankles[0] - tracking.later(ankles[1], 50)))
