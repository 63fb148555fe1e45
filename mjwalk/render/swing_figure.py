"""The voluntary walker's chain through one swing: its plan, the torques for that, and the descending commands."""

import itertools
import math

import numpy as np
from matplotlib.figure import Figure

from mjwalk.analysis.quantities import muscle_label
from mjwalk.formats.recording import Recording
from mjwalk.render import page

PLAN = "swing.plan_"
_JOINTS = {"knee_angle": ("Knee flexion", -1.0), "ankle_angle": ("Ankle dorsiflexion", 1.0)}  # and their signs
_COLUMNS = 4


def _last_swing(recording: Recording) -> tuple[slice, str] | None:
    """Return the samples and the side of the last whole swing, or of a partial one if there is no other."""
    legs, active = recording["swing.leg"], recording["swing.active"] > 0
    edges = np.flatnonzero(np.diff(np.where(active, legs, -1), prepend=-1, append=-1))
    spans = [(a, b) for a, b in itertools.pairwise(edges) if active[a] and b > a + 1]
    if not spans:
        return None
    first, last = spans[-2] if len(spans) > 1 and spans[-1][1] == len(active) else spans[-1]
    return slice(first, last), "rl"[int(legs[first])]


def swing_figure(recording: Recording) -> Figure | None:
    """Draw the last planned swing, or return None if the recording has none."""
    joints = [name.removeprefix(PLAN) for name in recording if name.startswith(PLAN)]
    if not (joints and "swing.active" in recording and "swing.leg" in recording and (found := _last_swing(recording))):
        return None
    (rows, side), time = found, recording.time[found[0]]
    commands = recording.ending(f"_{side}.command")
    figure, layout = page.panel_grid(2 + math.ceil(len(commands) / _COLUMNS), _COLUMNS, 1.95)
    grid = iter(layout.subplots(sharex=True, squeeze=False).flat)

    def panel(title: str, unit: str, curves: dict[str, str], scale: float = 1.0) -> None:
        axes = next(grid)
        for (label, name), style in zip(curves.items(), ("C3-", "k--"), strict=False):
            if name in recording:
                axes.plot(time, scale * recording[name][rows], style, label=label, linewidth=1.2)
        page.style_panel(axes, title, unit)

    for joint in joints:
        title, sign = _JOINTS.get(joint, (joint.replace("_", " ").capitalize(), 1.0))
        panel(title, "deg", {"planned": PLAN + joint, "as it went": f"{joint}_{side}"}, sign * 180 / np.pi)
    for joint in joints:
        title, sign = _JOINTS.get(joint, (joint.replace("_", " ").capitalize(), 1.0))
        panel(
            f"{title}: torque",
            "N m",
            {"planned": f"swing.torque_{joint}", "as it went": f"{joint}_{side}.moment"},
            sign,
        )
    for name in commands:
        panel(muscle_label(name.removesuffix(f"_{side}.command")), "Command (mm)", {"planned": name}, 1000.0)
    for axes in grid:
        axes.remove()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper center", ncols=2, frameon=False)
    figure.supxlabel("Time (s)")
    return figure
