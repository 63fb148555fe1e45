"""Sums up a recording's balance over its steady steps: margins, angular momentum, foot placement and variability."""

import numpy as np

from mjwalk.analysis.landmarks import Landmarks, find_landmarks
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.steps import Columns, headings, step_columns
from mjwalk.arrays import Floats
from mjwalk.results import AngularMomentum, Balance, Placement

FEWEST_TO_VARY, FEWEST_TO_FIT = 6, 20  # steps
LEAST_VARIATION = 3e-3  # m; steps that vary by less are those of a periodic gait, and show no feedback


def _deviations(steps: Columns, names: list[str]) -> Floats:
    """Return a row for each step that has all these measures, less their means for its own leg."""
    values = np.column_stack([steps.get(name, np.nan * steps["strike"]) for name in names])
    known = np.isfinite(values).all(axis=1)
    legs = [values[known & (steps["outward"] == sign)] for sign in (1.0, -1.0)]
    return np.concatenate([rows - rows.mean(axis=0) if len(rows) else rows for rows in legs])


def _spread(steps: Columns, name: str) -> float | None:
    rows = _deviations(steps, [name])
    return float(rows.std(ddof=2)) if len(rows) >= FEWEST_TO_VARY else None


def _mean(values: Floats) -> float | None:
    return float(np.nanmean(values)) if np.isfinite(values).any() else None


def _placement(steps: Columns, step: str, axis: str) -> Placement | None:
    """Regress a step's length or width on the centre of mass in mid-swing (Wang and Srinivasan 2014)."""
    rows = _deviations(steps, [f"mid_place_{axis}", f"mid_velocity_{axis}", step])
    if len(rows) < FEWEST_TO_FIT or rows[:, 2].std() < LEAST_VARIATION:
        return None
    gains = np.linalg.lstsq(rows[:, :2], rows[:, 2])[0]
    explained = 1 - (rows[:, 2] - rows[:, :2] @ gains).var() / rows[:, 2].var()
    return {"place": float(gains[0]), "velocity": float(gains[1]), "r_squared": float(explained), "steps": len(rows)}


def _momentum(analysis: Analysis, marks: Landmarks) -> AngularMomentum | None:
    """Return the peaks of the mean stride, over mass, speed and height (Herr and Popovic 2008)."""
    if marks.momentum is None or not analysis.strides:
        return None
    side, rows = max(analysis.strides.items(), key=lambda item: len(item[1]))
    forward, up, right = (analysis.stride_curves(column, side) for column in marks.momentum.T)
    level = ((forward + 1j * right) / headings(analysis, marks, rows.mean(axis=1))[:, None]).mean(axis=0)
    speed = np.hypot(*(analysis.stride_curves(marks.velocity[:, k], side).mean(axis=1) for k in (0, 2))).mean()
    if speed < 0.1:
        return None
    pitch, roll, yaw = (
        float(np.abs(x).max() / (speed * marks.height)) for x in (level.imag, level.real, up.mean(axis=0))
    )
    return {"pitch": pitch, "roll": None if marks.planar else roll, "yaw": None if marks.planar else yaw}


def balance(analysis: Analysis) -> Balance:
    """Return the measures of balance, each None where the recording cannot give it."""
    marks = find_landmarks(analysis) if analysis.strides else None
    every = step_columns(analysis, marks)
    steps = {name: values[every["steady"] > 0] for name, values in every.items()}
    return {
        "margin_forward": _mean(steps["margin_forward"]),
        "margin_side": _mean(steps["margin_side"]),
        "angular_momentum": marks and _momentum(analysis, marks),
        "placement": {"forward": _placement(steps, "length", "forward"), "side": _placement(steps, "width", "side")},
        "variability": {
            "step_length": _spread(steps, "length"),
            "step_width": _spread(steps, "width"),
            "step_time": _spread(steps, "time"),
        },
    }
