"""Plots of a map of pushes and of a search's history."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from mjwalk.arrays import Json, Rows
from mjwalk.render.page import plain


def push_figure(result: Json) -> Figure:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.add_subplot(title=plain(f"{result['gait']}: pushes of {result['duration']:g} s"))
    for direction, limits in result["limits"].items():
        axes.plot(result["phases"], limits, marker="o", label=direction)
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
