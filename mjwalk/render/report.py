"""The standard gait figure, and the page that holds it with the measures."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mjwalk import files
from mjwalk.analysis import human
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import QUANTITIES, series
from mjwalk.analysis.references import read_reference
from mjwalk.analysis.summary import summarise
from mjwalk.analysis.wording import measure_rows, side_rows
from mjwalk.errors import InputError
from mjwalk.formats.recording import Recording
from mjwalk.render import page, sticks
from mjwalk.render.swing_figure import swing_figure

MAX_OVERLAID = 20
_COLOURS = ("#c8452c", "#2366b0", "#2c8f4e", "#8a4fb3", "#d68a00", "#00939c", "#b0357a", "#5b5b5b")
_COLUMNS = 4


def gait_figure(analyses: Sequence[Analysis]) -> Figure:
    """Each leg's mean cycles with one standard deviation, over the human band. Without any stride: the time series."""
    strides = any(analysis.strides for analysis in analyses)
    names = [
        n
        for n in QUANTITIES
        if any(a.cycle(n) if strides else series(a.recording, n, "r") is not None for a in analyses)
    ]
    rows = max(1, math.ceil(len(names) / _COLUMNS))
    figure = Figure(figsize=(12, 0.7 + 2.1 * rows), layout="constrained")
    reference = next((analysis.reference for analysis in analyses if analysis.reference and strides), None)
    percent = 100 * human.PHASE
    handles: dict[str, Artist] = {}
    for place, name in enumerate(names):
        axes = figure.add_subplot(rows, _COLUMNS, place + 1)
        if reference and name in reference.cycles:
            mean, spread = reference.cycles[name]
            handles[reference.name] = axes.fill_between(
                percent, mean - spread, mean + spread, color="0.86", linewidth=0
            )
            axes.plot(percent, mean, color="0.6", linewidth=0.8)
        for k, analysis in enumerate(analyses):
            colour, label = _COLOURS[k % len(_COLOURS)], analysis.recording.name + " " * k
            for side in analysis.strides:
                if cycle := analysis.of_side(side).cycle(name):
                    (line,) = axes.plot(percent, cycle.mean, color=colour, linestyle="-" if side == "r" else "--")
                    handles.setdefault(label, line)
                    low, high = cycle.mean - cycle.spread, cycle.mean + cycle.spread
                    axes.fill_between(percent, low, high, color=colour, alpha=0.15, linewidth=0)
            if not strides and (values := series(analysis.recording, name, "r")) is not None:
                (handles[label],) = axes.plot(analysis.time, values, color=colour, marker="." * (len(values) == 1))
            if found := analysis.likeness(name):
                box = {"facecolor": "white", "alpha": 0.6, "pad": 1, "linewidth": 0}
                axes.text(
                    0.98,
                    0.96 - 0.11 * k,
                    f"R = {found['unshifted_R']:.2f}",
                    color=colour,
                    ha="right",
                    va="top",
                    transform=axes.transAxes,
                    fontsize=9,
                    bbox=box,
                )
        axes.set_title(QUANTITIES[name].label, fontsize=10)
        axes.set(ylabel=QUANTITIES[name].unit, xlim=(0, 100) if strides else None)
        if place >= len(names) - _COLUMNS:
            axes.set_xlabel("Stride (%)" if strides else "Time (s), right leg")
        axes.spines[["top", "right"]].set_visible(False)
    if strides:
        handles["left leg"] = Line2D([], [], color="0.3", linestyle="--")
    if handles:
        figure.legend(handles.values(), map(page.plain, handles), loc="outside upper center", ncols=4, frameon=False)
    else:
        figure.text(0.5, 0.5, "There is no joint angle, moment or ground force to draw.", ha="center")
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


def report(
    recordings: Recording | Sequence[Recording],
    path: files.PathLike | None = None,
    reference: files.PathLike | None = None,
    *,
    figures: bool = True,
) -> page.Inline | None:
    """Overlay recordings in one figure (`.png`, `.pdf`, `.svg`), or in one page with their measures (`.html`).

    Without a path, return that page for a notebook. Without `figures`, a page has only the measures and notes.
    """
    file = None if path is None else files.check_writable(path, files.REPORTS)
    recordings = [recordings] if isinstance(recordings, Recording) else recordings
    if not 1 <= len(recordings) <= MAX_OVERLAID:
        raise InputError(f"A report takes 1 to {MAX_OVERLAID} recordings, not {len(recordings)}.")
    curves = read_reference(reference) if reference else None
    analyses = [Analysis(recording, curves) for recording in recordings]
    if file and file.suffix.lower() != ".html":
        if not figures:
            raise InputError(f"{file} would be a figure, and figures=False.")
        page.save_figure(gait_figure(analyses), file)
        return None
    results = [summarise(analysis) for analysis in analyses]
    names = [recording.name for recording in recordings]
    parts = [page.image(page.png(gait_figure(analyses)), "Gait curves")] if figures else []
    parts.append(page.table(["Measure", *names], measure_rows(results)))
    for analysis, result in zip(analyses, results, strict=True):
        parts += [page.tag("h2", result["gait"])] * (figures or len(results) > 1)
        parts += [page.tag("p", note) for note in result["notes"]]
        if figures and (rows := side_rows(result)):
            parts.append(page.table(["Measure", *(side.title() for side in result["sides"])], rows))
        if figures and "hip_flexion_r" in analysis.recording:
            parts.append(page.image(page.png(strip_figure(analysis)), "Stick figures through one stride"))
        if figures and (swing := swing_figure(analysis.source)):
            parts.append(page.image(page.png(swing), "The last swing: its plan, torques and descending commands"))
    if file is None:
        return page.Inline("report", "\n".join(parts))
    page.write_page(file, "Gait report: " + ", ".join(names), parts)
    return None
