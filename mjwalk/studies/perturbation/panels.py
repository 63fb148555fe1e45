"""The figures of a study. A series is the conditions that differ only in size."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mjwalk.arrays import Floats, Json
from mjwalk.render.page import plain
from mjwalk.studies.perturbation.differences import STEP_FIELDS, TIMES, Signal
from mjwalk.studies.perturbation.tally import CHANGE, TRIAL, TWIN, Tally, interval
from mjwalk.world.disturbances.notation import SIZES

Series = Mapping[str, Sequence[Tally]]
Value = Callable[[Tally], tuple[float, float, float]]
"""Gives a point of a panel, and the two ends of its bar."""
STEP_LABELS = {
    "forward": "Foot ahead of the CoM (m)", "side": "Foot right of the CoM (m)", "time": "Step time (s)",
    "margin_forward": "Forward margin (m)", "margin_side": "Sideways margin (m)",
}  # fmt: skip
COLUMNS, PANEL = 4, (2.9, 2.3)  # of panels; and each one's size in inches
TITLE: Json = {"fontsize": 9, "y": 1.0}  # Without `y`, matplotlib lays every axis out once more to place a title.
FEET_APART = 0.1  # m to each side, at which a planar body's feet are drawn


def size_label(tally: Tally, value: bool = False) -> str:
    """Return the name of an axis of sizes or, with `value`, this size in its unit."""
    kind = SIZES[tally.condition.kind]
    if value:
        return f"{tally.size:.3g} {kind.unit}".strip()
    return f"{kind.size.capitalize()} of the {tally.condition.kind}" + (f" ({kind.unit})" if kind.unit else "")


def _grid(count: int, columns: int = COLUMNS, panel: tuple[float, float] = PANEL) -> tuple[Figure, list[Axes]]:
    """Margins are fixed, since fitting them takes longer than a small study's trials."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    width, height = max(panel[0] * columns, 7.0), panel[1] * rows + 0.9
    margins = {"left": 0.75 / width, "right": 0.975, "top": 1 - 0.95 / height, "bottom": 0.5 / height}
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(rows, columns, hspace=0.55, wspace=0.38, **margins)
    panels = [figure.add_subplot(grid[k]) for k in range(count)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
        axes.locator_params(nbins=4)
    return figure, panels


def _legend(figure: Figure) -> Figure:
    lines, labels = figure.axes[0].get_legend_handles_labels()
    columns = int(10 * figure.get_figwidth() / (max(map(len, labels)) + 8))  # An inch holds about ten letters.
    figure.legend(lines, labels, loc="upper center", ncols=max(columns, 1), frameon=False, fontsize=9)
    return figure


def _against_size(series: Series, values: Mapping[str, Value]) -> Figure:
    figure, panels = _grid(len(values), 3 if len(values) in (5, 6) else COLUMNS, PANEL if len(values) > 1 else (7, 3))
    for axes, (title, value) in zip(panels, values.items(), strict=True):
        axes.axhline(0, color="0.8", linewidth=0.8)
        for k, (name, tallies) in enumerate(series.items()):
            middle, low, high = np.transpose([value(tally) for tally in tallies])
            bars, style = np.abs([middle - low, high - middle]), "osD^"[k % 4] + "-"
            axes.errorbar([t.size for t in tallies], middle, bars, fmt=style, ms=4, capsize=2, label=plain(name))
        axes.set_title(plain(title), **TITLE)
        axes.set_xlabel(size_label(tallies[0]), fontsize=9)
    return _legend(figure)


def _with_bar(mean: float, sd: float) -> tuple[float, float, float]:
    return mean, mean - sd, mean + sd


def falls(series: Series) -> Figure:
    def share(tally: Tally) -> tuple[float, float, float]:
        count, total = tally.counts["falls"], tally.counts["trials"]
        low, high = interval(count, total)
        return 100 * count / max(total, 1), 100 * low, 100 * high

    figure = _against_size(series, {"Trials that fell (%)": share})
    figure.axes[0].set_ylim(-4, 104)
    return figure


def first_step(series: Series) -> Figure | None:
    def change(field: int) -> Value:
        return lambda tally: _with_bar(tally.steps.mean[CHANGE, 1, field], tally.steps.sd[CHANGE, 1, field])

    values = {label: change(STEP_FIELDS.index(name)) for name, label in STEP_LABELS.items()}
    tallies = [tally for own in series.values() for tally in own]
    values = {label: value for label, value in values.items() if any(np.isfinite(value(t)[0]) for t in tallies)}
    return _against_size(series, values) if values else None


def responses(series: Series, signals: Sequence[Signal]) -> Figure:
    def change(signal: Signal) -> Value:
        def value(tally: Tally) -> tuple[float, float, float]:
            if signal not in tally.signals:
                return math.nan, math.nan, math.nan
            return _with_bar(tally.early.mean[k := tally.signals.index(signal)], tally.early.sd[k])

        return value

    return _against_size(series, {_title(signal): change(signal) for signal in signals})


def _title(signal: Signal) -> str:
    return signal.label if signal.unit == "excitation" else f"{signal.label} ({signal.unit})"


def _shades(count: int) -> Floats:
    return np.asarray(colormaps["plasma"](np.linspace(0.8, 0.05, count) if count > 1 else [0.45]))


def curves(tallies: Sequence[Tally], signals: Sequence[Signal]) -> Figure:
    """Draw one series' mean curves over time, beside its twins'."""
    figure, panels = _grid(len(signals), panel=(PANEL[0], 1.8))
    for axes, signal in zip(panels, signals, strict=True):
        k = tallies[0].signals.index(signal)
        axes.axvline(0, color="0.8", linewidth=0.8)
        axes.plot(TIMES, tallies[0].curves.mean[TWIN, k], "--", color="k", linewidth=1.1, zorder=3, label="twin")
        for tally, colour in zip(tallies, _shades(len(tallies)), strict=True):
            axes.plot(TIMES, tally.curves.mean[TRIAL, k], color=colour, linewidth=1.2, label=size_label(tally, True))
        axes.set_title(plain(_title(signal)), **TITLE)
    for axes in panels[-COLUMNS:]:
        axes.set_xlabel("Time from the onset (s)", fontsize=9)
    return _legend(figure)


def footprints(series: Series) -> Figure:
    """Draw where the heels land on average, seen from above, with the walker going to the right."""
    figure, panels = _grid(len(series), 2, (5.8, 2.2))
    for axes, (name, tallies) in zip(panels, series.items(), strict=True):
        drawn = [(tallies[0].steps.mean[TWIN], "k", "twin")]
        for tally, colour in zip(tallies, _shades(len(tallies)), strict=True):
            drawn.append((tally.steps.mean[TRIAL], colour, size_label(tally, True)))
        planar = np.isnan(tallies[0].steps.mean[TRIAL, :, STEP_FIELDS.index("side")]).all()
        for k, (steps, colour, label) in enumerate(drawn):
            outward, x, z = steps[:, [0, -2, -1]].T
            z = outward * FEET_APART + 0.02 * k if planar else z
            axes.plot(x, z, ":", color=colour, linewidth=0.6)
            axes.plot(x, z, ">", color=colour, markerfacecolor=colour if k else "none", ms=7, label=label)
        axes.plot(0, 0, "+", color="0.4")
        axes.set_title(plain(name), **TITLE)
        axes.set_xlabel("Forward (m)", fontsize=9)
        axes.set_ylabel("Left and right foot" if planar else "To the right (m)", fontsize=9)
        axes.tick_params(left=not planar, labelleft=not planar)
        axes.invert_yaxis()
    return _legend(figure)
