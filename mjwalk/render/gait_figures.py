"""The figures of a report: mean cycles beside people's, the muscles' power, and stick figures."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox, HPacker, TextArea

from mjwalk.analysis import human
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import CURVES, muscle_label, of_device, series
from mjwalk.bodies.legs import LEGS
from mjwalk.engine.scene import read_terrain
from mjwalk.errors import unknown
from mjwalk.render import page, sticks
from mjwalk.results import Measures

MAIN = ("hip", "knee", "ankle", "trunk", "hip_moment", "knee_moment", "ankle_moment", "grf_vertical")
SPATIAL = ("pelvis_roll", "hip_adduction", "pelvis_rotation", "hip_rotation")
GROUPS = {
    "main": MAIN,
    "frontal": ("pelvis_roll", "hip_adduction", "hip_abductor_moment", "inversion", "back_bend"),
    "transverse": ("pelvis_rotation", "hip_rotation", "back_twist"),
    "all": tuple(dict.fromkeys([*MAIN, *CURVES])),
    **{
        group: tuple(name for name, curve in CURVES.items() if curve.unit == unit)
        for group, unit in {
            "angles": "deg", "moments": "N m/kg", "forces": "body weights", "powers": "W/kg", "muscles": "activation"
        }.items()
    },
}  # fmt: skip
_COLOURS = ("#c8452c", "#2366b0", "#2c8f4e", "#8a4fb3", "#d68a00", "#00939c", "#b0357a", "#5b5b5b")
_COLUMNS, _MOST_SCORES, _PERCENT = 4, 5, 100 * human.PHASE
_FURTHER_KEYS = 3  # in a legend, at most: the reference, the left leg and a device
_DOTS = {"r": (0, (1, 1)), "l": (0, (1, 3))}


def chosen(panels: Sequence[str]) -> list[str]:
    """The curves that these names of curves and of groups stand for."""
    for name in (name for name in panels if name not in GROUPS and name not in CURVES):
        raise unknown("panel", name, [*GROUPS, *CURVES])
    return list(dict.fromkeys(curve for name in panels for curve in GROUPS.get(name, (name,))))


def drawable(analyses: Sequence[Analysis], names: Sequence[str]) -> list[str]:
    if any(analysis.strides for analysis in analyses):
        return [name for name in names if any(a.cycle(name) for a in analyses)]
    return [name for name in names if any(series(a.recording, name, "r") is not None for a in analyses)]


def usual_panels(analyses: Sequence[Analysis]) -> list[str]:
    """Return the main ones, those of any motion in 3D and the power at a device's joints, or else whatever there is."""
    helped = [
        name
        for name in GROUPS["powers"]
        if any(of_device(a.recording, name, side) is not None for a in analyses for side in LEGS)
    ]
    moving = [name for name in SPATIAL if any((cycle := a.cycle(name)) and np.ptp(cycle.mean) for a in analyses)]
    return drawable(analyses, [*MAIN, *moving, *helped]) or drawable(analyses, GROUPS["all"])


def gait_figure(
    analyses: Sequence[Analysis], names: Sequence[str] | None = None, labels: Sequence[str] | None = None
) -> Figure:
    """Draw each leg's mean cycles and their spread over the human band or, without any stride, the time series."""
    names = drawable(analyses, GROUPS["all"]) if names is None else names
    labels = labels or [analysis.source.label for analysis in analyses]
    strides, columns = (
        any(analysis.strides for analysis in analyses),
        3 if len(names) in (5, 6, 9) else min(max(len(names), 2), _COLUMNS),
    )
    rows = max(1, math.ceil(len(names) / columns))
    figure, grid = page.panel_grid(rows, columns, 2.3, math.ceil((len(analyses) + _FURTHER_KEYS) / (columns + 1)))
    reference = next((analysis.reference for analysis in analyses if analysis.reference and strides), None)
    handles: dict[str, Artist] = {}
    for place, name in enumerate(names):
        axes = figure.add_subplot(grid[place])
        if reference and name in reference.cycles:
            mean, spread = reference.cycles[name]
            handles[reference.name] = axes.fill_between(_PERCENT, mean - spread, mean + spread, color="0.86", lw=0)
            axes.plot(_PERCENT, mean, color="0.6", linewidth=0.8)
        for k, (analysis, label) in enumerate(zip(analyses, labels, strict=True)):
            colour, label = _COLOURS[k % len(_COLOURS)], label + " " * k
            if strides:
                handles |= _cycles(axes, analysis, name, colour, label)
            elif (values := series(analysis.recording, name, "r")) is not None:
                (handles[label],) = axes.plot(analysis.time, values, color=colour, marker="." * (len(values) == 1))
        _scores(axes, analyses, name)
        page.style_panel(axes, CURVES[name].label, CURVES[name].unit, pad=15)
        axes.set(xlim=(0, 100) if strides else None)
        if place >= len(names) - columns:
            axes.set_xlabel("Stride (%)" if strides else "Time (s), right leg")
    if strides and names:
        handles["left leg"] = Line2D([], [], color="0.3", linestyle="--")
    if handles:
        titles = map(page.plain, handles)
        figure.legend(handles.values(), titles, loc="upper center", ncols=columns + 1, frameon=False)
    else:
        figure.text(0.5, 0.5, "There is no joint angle, moment or ground force to draw.", ha="center")
    return figure


def _cycles(axes: Axes, analysis: Analysis, name: str, colour: str, label: str) -> dict[str, Artist]:
    """Draw each leg's curve, and any device's beside it. Return what the legend should show."""
    handles: dict[str, Artist] = {}
    for side in analysis.strides:
        if cycle := analysis.of_side(side).cycle(name):
            axes.plot(_PERCENT, cycle.mean, color=colour, linestyle="-" if side == "r" else "--")
            low, high = cycle.mean - cycle.spread, cycle.mean + cycle.spread
            axes.fill_between(_PERCENT, low, high, color=colour, alpha=0.15, linewidth=0)
            handles[label] = Line2D([], [], color=colour)
        if (added := of_device(analysis.recording, name, side)) is not None and added.any():
            axes.plot(_PERCENT, analysis.stride_curves(added, side).mean(axis=0), color=colour, ls=_DOTS[side], lw=2.4)
            handles["from the device"] = Line2D([], [], color="0.3", linestyle=_DOTS["r"], linewidth=2.4)
    return handles


def _scores(axes: Axes, analyses: Sequence[Analysis], name: str) -> None:
    """The correlations with the reference, in a row above the panel."""
    texts = [
        TextArea(f"{found['unshifted_R']:.2f}", textprops={"color": _COLOURS[k], "size": 8})
        for k, analysis in enumerate(analyses[:_MOST_SCORES])
        if (found := analysis.likeness(name))
    ]
    if texts:
        row = HPacker(children=[TextArea("R", textprops={"color": "0.3", "size": 8}), *texts], pad=0, sep=5)
        box = AnchoredOffsetbox(
            "lower center",
            child=row,
            pad=0,
            borderpad=0.2,
            frameon=False,
            bbox_to_anchor=(0.5, 1.0),
            bbox_transform=axes.transAxes,
        )
        axes.add_artist(box)


def muscle_figure(results: Sequence[Measures], labels: Sequence[str]) -> Figure | None:
    """Draw each muscle's metabolic power in gaits of one body, and how the last gait's differs from the first's."""
    powers = [result["muscle_power"] or {} for result in results]
    if len(powers) < 2 or not powers[0] or any(list(each) != list(powers[0]) for each in powers):
        return None
    names, width = list(powers[0]), 0.8 / len(powers)
    figure = Figure(figsize=(12, 3.6), layout="constrained")
    axes = figure.add_subplot(ylabel="Metabolic power (W)")
    for k, (label, each) in enumerate(zip(labels, powers, strict=True)):
        places = np.arange(len(names)) + (k + 0.5) * width - 0.4
        axes.bar(places, list(each.values()), width, color=_COLOURS[k % len(_COLOURS)], label=page.plain(label))
    for place, name in enumerate(names):
        top, gain = max(each[name] for each in powers), powers[-1][name] - powers[0][name]
        axes.annotate(f"{gain:+.1f}", (place, top), (0, 2), textcoords="offset points", ha="center", fontsize=8)
    axes.set_xticks(
        range(len(names)), [page.plain(muscle_label(name)) for name in names], rotation=45, ha="right", fontsize=9
    )
    axes.set_title(page.plain(f"The numbers are {labels[-1]} less {labels[0]}, in W"), fontsize=10)
    axes.margins(y=0.1)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def crossing_figure(analysis: Analysis) -> Figure:
    """Stick figures and the toes' paths through the strides over the first obstacle."""
    recording = analysis.recording
    start, end = np.sort(np.ravel([rows[0] for rows in analysis.events.crossing.values()]))[[0, -1]]
    figure, during = Figure(figsize=(12, 4), layout="constrained"), (recording.time >= start) & (recording.time <= end)
    sticks.draw_strip(axes := figure.add_subplot(), recording, np.linspace(start, end, 13).tolist())
    for side, leg in LEGS.items():
        if f"{leg}.toe_x" in recording:
            axes.plot(*(recording[f"{leg}.toe_{axis}"][during] for axis in "xy"), color=sticks.COLOURS[side], lw=0.7)
    ground, (first, last) = recording["ground.height"][during][0], recording["pelvis_tx"][during][[0, -1]]
    for near, far, top, *_ in read_terrain(recording.settings).obstacles if recording.settings else ():
        if first < near < last:
            axes.fill_between([near, far], ground, top, color="#d98026")
    return figure


def strip_figure(analysis: Analysis) -> Figure:
    """Stick figures through the last steady stride."""
    start, end = next((rows[-1] for rows in analysis.strides.values()), analysis.window)
    figure = Figure(figsize=(12, 2.4), layout="constrained")
    times = np.linspace(start, end, 11 if end > start else 1)
    sticks.draw_strip(
        figure.add_subplot(), analysis.recording, times.tolist(), spacing=math.copysign(0.7, analysis.speed or 1)
    )
    return figure
