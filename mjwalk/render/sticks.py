"""Stick figures from joint angles alone, so that they work for any file and without OpenGL."""

from collections.abc import Callable, Container, Sequence

import numpy as np
from matplotlib.axes import Axes

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording

COLOURS = {"l": "#9aa7b8", "trunk": "#33475f", "r": "#c8452c"}
THIGH, SHANK, TRUNK = 0.44, 0.45, 0.6  # m, where the recording has no foot positions to scale them by
_FOOT = np.array([0, -0.04 - 0.05j, 0.16 - 0.05j, 0])


def signal_at(recording: Recording, time: float) -> Callable[[str], float]:
    """A lookup of any column at one time, which gives 0 for a column that is not there."""
    times = recording.time
    i = int(np.clip(np.searchsorted(times, time), 1, max(len(times) - 1, 1)))
    around = slice(i - 1, i + 1)
    return lambda name: float(np.interp(time, times[around], recording[name][around])) if name in recording else 0.0


def figure_lines(signal: Callable[[str], float], known: Container[str]) -> dict[str, Floats]:
    """The left leg, the trunk and the right leg as points x + iy."""
    tilt, hip = signal("pelvis_tilt"), signal("pelvis_tx") + 1j * (signal("pelvis_ty") or THIGH + SHANK + 0.05)
    lines = {}
    for side, leg in LEGS.items():
        thigh = np.exp(1j * (tilt + signal(f"hip_flexion_{side}")))
        shank = thigh * np.exp(1j * signal(f"knee_angle_{side}"))
        points = -1j * np.array([0, THIGH * thigh, THIGH * thigh + SHANK * shank])
        if f"ankle_angle_{side}" in known:
            points = np.append(points, points[-1] + _FOOT * shank * np.exp(1j * signal(f"ankle_angle_{side}")))
        if f"{leg}.clearance" in known:  # stretch the leg to the height at which its sole really was
            points = points * np.clip(
                (hip.imag - signal("ground.height") - signal(f"{leg}.clearance")) / max(-points.imag.min(), 0.1),
                0.8,
                1.25,
            )
        lines[side] = hip + points
    trunk, lean = TRUNK if "pelvis_tilt" in known else 0.0, tilt + signal("lumbar_extension")
    return {"l": lines["l"], "trunk": hip + 1j * np.exp(1j * lean) * np.array([0, trunk]), "r": lines["r"]}


def draw_strip(axes: Axes, recording: Recording, times: Sequence[float], spacing: float = 0.0) -> None:
    """Draw figures on matplotlib axes, each `spacing` metres further right than it was."""
    for k, time in enumerate(times):
        for part, points in figure_lines(signal_at(recording, time), recording).items():
            axes.plot(
                points.real + k * spacing, points.imag, color=COLOURS[part], linewidth=1.5, solid_capstyle="round"
            )
    axes.axhline(signal_at(recording, times[0])("ground.height"), color="0.5", linewidth=0.8)
    axes.set_aspect("equal")
    axes.axis("off")
