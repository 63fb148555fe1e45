"""Measures each step of a recording: its time, where the foot lands, and the margins of stability (Hof et al. 2005).

A horizontal vector is a complex number here. Its real part points forward, and its imaginary part to the right.
"""

import math
from typing import cast

import numpy as np
from numpy.typing import NDArray

from mjwalk.analysis.landmarks import Landmarks, at, find_landmarks
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import SIDES
from mjwalk.formats.recording import Recording
from mjwalk.formats.units import GRAVITY
from mjwalk.results import Step

Plane = NDArray[np.complex128]
Columns = dict[str, Floats]
STRAIGHT = math.radians(20)  # the most that a straight way bends
LEAST_TRAVEL = 0.3  # m, without which a walker is taken to face along x
SAME_LANDING = 0.1  # s within which two feet land as one, in a hop
PLACES = ("length", "width", "forward", "side", "margin_forward", "margin_side")


def _horizontal(time: Floats, points: Floats, times: Floats) -> Plane:
    return np.asarray(at(time, points, times) @ [1, 0, 1j])


def headings(analysis: Analysis, marks: Landmarks, times: Floats) -> Plane:
    """Return the direction of travel around each time, as unit vectors. On a straight way they are all the same."""
    time, half = analysis.time, (analysis.stride_time or 1.0) / 2  # A whole stride leaves out the sway.
    before, after = (_horizontal(time, marks.com, np.clip(times + x, time[0], time[-1])) for x in (-half, half))
    ways = after - before
    if not (going := np.abs(ways) > LEAST_TRAVEL).any():
        return np.ones(len(times), complex)
    if np.percentile(np.abs(np.angle(ways[going] / ways.sum())), 90) < STRAIGHT:
        going[:] = False
    ways = np.where(going, ways, ways.sum())
    return np.asarray(ways / np.abs(ways))


def goes_backward(analysis: Analysis) -> bool:
    return (analysis.speed or 0.0) < -LEAST_TRAVEL


def _events(analysis: Analysis) -> Columns:
    """Return each strike in order, with the last one of the other foot and the times at which the two feet lift."""
    parts = []
    for side, (strikes, lifts, _) in analysis.contacts.items():
        other = analysis.contacts.get("l" if side == "r" else "r")
        theirs, their_lifts = (np.append(each, np.nan) for each in (other[:2] if other else (np.empty(0),) * 2))
        before = np.searchsorted(theirs[:-1], strikes - SAME_LANDING) - 1
        earlier, swing = np.append(-np.inf, strikes)[:-1], np.append(np.nan, lifts)[:-1]
        before = np.where(theirs[before] >= earlier - SAME_LANDING, before, -1)  # Two in a row make no step.
        steady = np.isin(strikes, analysis.strides.get(side, np.empty((0, 2)))[:, 1])
        outward = np.full(len(strikes), 1.0 if side == "r" else -1.0)
        parts.append(np.column_stack([strikes, lifts, swing, theirs[before], their_lifts[before], outward, steady]))
    rows = np.concatenate([np.empty((0, 7)), *parts])
    rows = rows[rows[:, 0] > analysis.time[0] if analysis.recording is analysis.source else rows[:, -1] > 0]
    rows = np.where(np.isfinite(rows), rows, np.nan)[np.argsort(rows[:, 0])]
    return dict(zip(("strike", "lift", "swing", "previous", "release", "outward", "steady"), rows.T, strict=True))


def step_columns(
    analysis: Analysis, marks: Landmarks | None, heading: complex | None = None, backward: bool | None = None
) -> Columns:
    """Return the measures of all steps by name, with NaN for any that cannot be had.

    Beside those of `Step`, there are the heel's place on the ground as `x` and `z`, and for the foot placement
    regression the centre of mass's `mid_place_*` from the standing foot and its `mid_velocity_*`, in mid-swing.
    Where the walker faces, and whether it goes `backward`, are found unless given.
    """
    found, time = _events(analysis), analysis.time
    strike, outward = found["strike"], found["outward"]
    found["time"] = strike - found["previous"]
    if marks is None or not len(strike):
        return found | {name: np.full(len(strike), np.nan) for name in (*PLACES, "x", "z")}
    way = -1.0 if (goes_backward(analysis) if backward is None else backward) else 1.0
    facing = way * headings(analysis, marks, strike) if heading is None else heading

    def of_body(points: Floats, times: Floats) -> Plane:
        return np.asarray(_horizontal(time, points, times) / facing)

    def of_foot(feet: dict[str, Floats], times: Floats, sign: float = 1.0) -> Plane:
        return np.where(sign * outward > 0, of_body(feet["r"], times), of_body(feet["l"], times))

    gravity = GRAVITY * (abs(analysis.source.settings.world.gravity) if analysis.source.settings else 1.0)
    extrapolated = marks.com + marks.velocity * math.sqrt(marks.height / max(gravity, 1e-9))
    foot, middle = of_foot(marks.feet, strike), (found["swing"] + strike) / 2
    step, place = foot - of_foot(marks.feet, found["previous"], -1.0), foot - of_body(marks.com, strike)
    edge = marks.toes if way > 0 else marks.feet
    ahead = of_foot(edge, strike) - of_body(extrapolated, strike) if edge else np.nan * foot
    alone = np.maximum(found["release"], strike)  # when this foot is first the only one on the ground
    mid_place = of_body(marks.com, middle) - of_foot(marks.feet, found["previous"], -1.0)
    mid_velocity = of_body(marks.velocity, middle)
    found |= {"length": step.real, "forward": place.real, "margin_forward": way * ahead.real, "x": foot.real}
    found |= {"mid_place_forward": mid_place.real, "mid_velocity_forward": mid_velocity.real, "z": foot.imag}
    sideways = {
        "width": outward * step.imag,
        "side": place.imag,
        "margin_side": outward * (of_foot(marks.feet, alone) - of_body(extrapolated, alone)).imag,
        "mid_place_side": outward * mid_place.imag,
        "mid_velocity_side": outward * mid_velocity.imag,
    }
    return found | {name: np.nan * values if marks.planar else values for name, values in sideways.items()}


def steps(recording: Recording) -> list[Step]:
    """Return a row for each foot strike, in order."""
    analysis = Analysis(recording)
    found = step_columns(analysis, find_landmarks(analysis))
    if analysis.recording is not recording and analysis.stride_time:  # Its one cycle was repeated.
        cycles = (found["strike"] - recording.time[0]) // analysis.stride_time
        found |= {name: found[name] - cycles * analysis.stride_time for name in ("strike", "lift")}
        found = {name: values[np.argsort(found["strike"])] for name, values in found.items()}
    if recording.info.get("timeless"):
        found["time"] = np.nan * found["time"]
    names = ("strike", "lift", "time", *PLACES)
    rows = np.column_stack([found[name] for name in names]).tolist()
    return [
        cast(
            Step,
            {"leg": SIDES["r" if outward > 0 else "l"], "steady": bool(steady)}
            | {name: None if math.isnan(x) else x for name, x in zip(names, row, strict=True)},
        )
        for outward, steady, row in zip(found["outward"], found["steady"], rows, strict=True)
    ]
