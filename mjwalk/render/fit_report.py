"""The report of a fit, as a gait lab sets it out: left in red and right in blue, over the band of healthy people."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mjwalk.analysis import human, tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import CURVES, Quantity
from mjwalk.analysis.tracking import FORCES, JOINTS, MUSCLES, TILT, Curves
from mjwalk.analysis.wording import fit_tables, fit_verdict
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import SIDES
from mjwalk.errors import InputError, SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.render import film, gait_figures, page
from mjwalk.render.report import STRIP
from mjwalk.results import FitResult

COLOURS = {"l": "#d1232a", "r": "#1b5fbd"}
MAIN = (TILT, *JOINTS, "grf_vertical", *(f"{joint}_moment" for joint in JOINTS), *tracking.SIDEWAYS)
FOLDED_PANELS = (*FORCES[1:], *(f"{joint}_power" for joint in JOINTS), *MUSCLES)
PANELS = CURVES | {TILT: Quantity("Forward tilt of the pelvis", "deg", "pelvis_tilt")}
FILMED = 4.0  # s at the end of the run
CAPTION = (
    "The mean curves of the recording and of the fitted model. A stride runs from a foot's strike, at 0 %, to its next."
)
CAUTION = "This is a research tool. It is not for decisions about a patient."


def fit_figure(
    recorded: Curves,
    timing: Mapping[str, float],
    run: Recording,
    shifts: Mapping[str, int],
    names: tuple[str, ...] = MAIN,
) -> Figure:
    """The recording's curves are solid and the model's dashed. A tick marks where each foot leaves the ground."""
    analysis = Analysis(run)
    ours, people = tracking.curves_of(analysis, names), human.shipped_reference("walk", analysis.speed)
    names = tuple(name for name in names if any(f"{name}_{side}" in {**ours, **recorded} for side in SIDES))
    rows, handles = max(math.ceil(len(names) / 4), 1), dict[str, Artist]()
    figure, grid = page.panel_grid(rows, 4, 2.4)
    for place, name in enumerate(names):
        axes = figure.add_subplot(grid[place], xlim=(0, 100))
        if name in people.cycles:
            mean, spread = people.cycles[name]
            band = axes.fill_between(100 * human.PHASE, mean - spread, mean + spread, color="0.87", lw=0)
            handles[people.name] = band
        for side, colour in COLOURS.items():
            key = f"{name}_{side}"
            if key in recorded:
                axes.plot(*_closed(tracking.later(recorded[key], shifts.get(SIDES[side], 0))), color=colour, lw=1.8)
            if key in ours:
                axes.plot(*_closed(ours[key]), color=colour, lw=1.3, ls="--")
            for shares, style in ((timing, "-"), (tracking.timing_of(analysis), ":")):
                if stance := shares.get(f"stance_{side}"):
                    axes.axvline(100 * stance, 0, 0.07, color=colour, lw=1.2, ls=style)
        page.style_panel(axes, PANELS[name].label, PANELS[name].unit)
        axes.set_xlabel("Stride (%)" * (place >= len(names) - 4))
    handles |= {f"{SIDES[side]} leg": Line2D([], [], color=colour, lw=3) for side, colour in COLOURS.items()}
    handles |= {"recording": Line2D([], [], color="0.2"), "model": Line2D([], [], color="0.2", ls="--")}
    figure.legend(handles.values(), handles, loc="upper center", ncols=5, frameon=False)
    return figure


def _closed(curve: Floats) -> tuple[Floats, Floats]:
    return 100 * np.append(tracking.PHASES, 1.0), np.append(curve, curve[0])


def write_report(
    result: FitResult, recorded: Curves, timing: Mapping[str, float], run: Recording, video: Path | None
) -> None:
    """Write a fit's report. If its video cannot be made, the result gains a note."""
    parts = [page.tag("p", f"{fit_verdict(result)} {CAUTION}")]
    parts.append(page.captioned(fit_figure(recorded, timing, run, result["shifts"]), CAPTION))
    parts += [page.table(header, rows) for header, rows in fit_tables(result)]
    if video:
        try:
            start = max(run.duration - FILMED, 0.0)
            film.video(run, video, width=640, height=400, start=start, labels=["The fitted model"])
            parts.append(page.video(video.name))
        except (InputError, SimulationError) as error:
            result["notes"].append(f"There is no video: {error}")
    parts += [page.tag("p", note) for note in result["notes"]]
    further = fit_figure(recorded, timing, run, result["shifts"], FOLDED_PANELS)
    parts.append(page.folded("Powers and muscles", [page.captioned(further, CAPTION)]))
    strip = page.captioned(gait_figures.strip_figure(Analysis(run)), STRIP)
    page.write_page(result["report"], "A gait fitted to a recording", [*parts, page.folded("One stride", [strip])])
