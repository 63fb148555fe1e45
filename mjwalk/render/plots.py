"""Plots of a map of pushes, of a search's history and of a sweep."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from mjwalk.analysis.wording import LABELS
from mjwalk.arrays import Json, Rows
from mjwalk.render.page import plain
from mjwalk.results import Claim, PushLimits

SWEPT = {key: LABELS[key] for key in ("cost_of_transport", "speed", "cadence", "stride_length", "push_off")}
SWEPT["fell"] = "Share of runs that fell"
MAX_LABELS = 12


def push_figure(result: PushLimits) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(title=plain(f"{result['gait']}: pushes of {result['duration']:g} s"))
    for direction, limits in result["limits"].items():
        bars = [each["sd"] for each in result["spread"][direction]] if result["spread"] else None
        axes.errorbar(result["phases"], limits, bars, marker="o", capsize=2, label=direction)
    axes.set(
        xlabel="Start of the push (% of the stride from right foot strike)",
        ylabel="Force survived (N)",
        xlim=(-2, 100),
        ylim=(0, None),
    )
    axes.legend(frameon=False)
    return figure


def convergence_figure(history: Rows) -> Figure:
    """`history` has the columns of a search's `history.csv` as fields."""
    figure = Figure(figsize=(8, 5.5))  # A fitted layout would take longer than a short search's scoring.
    margins = {"left": 0.13, "right": 0.98, "top": 0.98, "bottom": 0.09, "hspace": 0.06}
    cost, speed = figure.subplots(2, sharex=True, height_ratios=[2, 1], gridspec_kw=margins)
    for name, label, colour in (
        ("median", "median candidate", "0.75"),
        ("lowest", "best candidate", "C0"),
        ("best", "best on MuJoCo's check trials", "C3"),
    ):
        cost.plot(history[name], color=colour, label=label)
    cost.set(ylabel="Cost", yscale="log" if history["median"].max() > 5 * history["lowest"].min() > 0 else "linear")
    if cost.get_yscale() == "log":  # Labels with exponents are typeset slowly.
        cost.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(cost.get_ylim())) < 3 else (1,)))
        cost.yaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    cost.legend(frameon=False, loc="upper right")
    speed.plot(history["speed"], color="C3")
    speed.set(ylabel="Speed (m/s)", xlabel="Generation (lines mark a new stage or seed)")
    for edge in np.flatnonzero(np.diff(history["generation"]) <= 0):
        cost.axvline(edge + 0.5, color="k", linewidth=0.5)
    return figure


def sweep_figure(rows: Sequence[Json], names: Sequence[str]) -> Figure:
    """Measures against the first name, with a line for each value of the others: seeds as dots, and their mean."""
    keys = [key for key in SWEPT if any(row[key] is not None for row in rows)]
    lines = defaultdict[tuple[float, ...], list[Json]](list)
    for row in rows:
        lines[tuple(row[name] for name in names[1:])].append(row)
    figure = Figure(figsize=(12, 6.5), layout="constrained")
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(lines)))
    labelled = set(np.linspace(0, len(lines) - 1, MAX_LABELS).round())
    for place, key in enumerate(keys):
        axes = figure.add_subplot(
            2, 3, place + 1, xlabel=plain(names[0]), ylabel=SWEPT[key], sharex=next(iter(figure.axes), None)
        )
        for k, (others, line) in enumerate(lines.items()):
            x, y = (np.array([row[name] for row in line], dtype=float) for name in (names[0], key))
            places, which = np.unique(x, return_inverse=True)
            with np.errstate(invalid="ignore"):
                means = np.bincount(which, np.nan_to_num(y)) / np.bincount(which, np.isfinite(y))
            label = ", ".join(f"{name} {value:g}" for name, value in zip(names[1:], others, strict=True))
            axes.plot(places, means, color=colours[k], label=plain(label) if k in labelled and not place else None)
            axes.plot(*((places, means) if key == "fell" else (x, y)), ".", color=colours[k], markersize=4)
    if len(names) > 1 and keys:
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def size_figure(claims: Sequence[Claim]) -> Figure:
    """The model's effects against people's, with the line of equality. Each point has its row's number."""
    rows = [row for row in claims if row["kind"] == "size" and "effect" in row]
    figure = Figure(figsize=(11, 5.8), layout="constrained")
    axes, key = figure.subplots(1, 2, width_ratios=[1, 0.85])
    ends = np.array([-70.0, 110.0])
    axes.fill_between([ends[0], 0, ends[1]], *np.outer([0.65, 1.35], [ends[0], 0, ends[1]]), color="0.9", lw=0)
    axes.plot(ends, ends, color="0.4", linewidth=0.8)
    points = np.array([(cast(float, row["published"]), row["effect"]["percent"]) for row in rows])
    for number, (row, point) in enumerate(zip(rows, points, strict=True), 1):
        effect, colour = row["effect"], "#2366b0" if row["met"] else "#c8452c"
        style = "s" if row["calibrated"] else "o"
        axes.errorbar(*point, yerr=effect["sd"], fmt=style, color=colour, markersize=5)
        away = ((point - points) / (1 + ((point - points) ** 2).sum(axis=1, keepdims=True)) ** 2).sum(axis=0) + 1e-9
        offset = tuple(10 * away / np.hypot(*away))  # from its neighbours
        axes.annotate(str(number), point, offset, textcoords="offset points", size=8, ha="center", va="center")
        text = f"{number}  {row['claim'].removesuffix(' (%)').removesuffix(': cost')}"
        key.text(0, 1 - (number - 0.5) / len(rows), text, color=colour, fontsize=8.5, va="center")
    axes.set(xlabel="Change in people (%)", ylabel="Change in the adult (%)", xlim=ends, ylim=ends, aspect="equal")
    axes.set_title("Blue is met. The band is 35 %, and squares guided the design.", fontsize=10)
    key.set_title("Each is a change of cost, unless it names another measure.", fontsize=10, loc="left")
    key.set_axis_off()
    return figure
