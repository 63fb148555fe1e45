"""Writes a study's report: its method, its table of conditions, and its figures with their captions."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from mjwalk.analysis.wording import condition_table, words
from mjwalk.render import page
from mjwalk.studies.perturbation import panels
from mjwalk.studies.perturbation.conditions import AT_LANDING
from mjwalk.studies.perturbation.differences import Signal
from mjwalk.studies.perturbation.pairs import RECOVERY
from mjwalk.studies.perturbation.tally import Tally

MAX_SERIES, MAX_PANELS = 8, 16  # that are drawn; the tables have all


def _series(tallies: Sequence[Tally]) -> dict[str, list[Tally]]:
    """Group the conditions that differ only in size, under names that say how the groups differ."""
    varying = [key for key in ("gait", "direction", "at") if len({tally.keys[key] for tally in tallies}) > 1]
    found = defaultdict[str, list[Tally]](list)
    for tally in tallies:
        found[", ".join(words(tally.keys[key]) for key in varying or ["gait"])].append(tally)
    return {name: sorted(own, key=lambda tally: tally.size) for name, own in found.items()}


def _shown(tallies: Sequence[Tally]) -> list[Signal]:
    """Return the motion and the moments, and then the muscles that respond most."""
    largest = defaultdict[Signal, float](float)
    for tally in tallies:
        for signal, change in zip(tally.signals, np.abs(np.nan_to_num(tally.early.mean)), strict=True):
            largest[signal] = max(largest[signal], change if signal.unit == "excitation" else np.inf)
    return sorted(largest, key=lambda signal: -largest[signal])[:MAX_PANELS]


def _figure(figure: Figure | None, caption: str) -> list[str]:
    return [page.captioned(figure, caption)] if figure else []


def _latencies(tally: Tally) -> str:
    rows = [
        [signal.label, f"{1000 * latency:.0f}", words(response["mean"]), words(response["peak"]), signal.unit]
        for signal, response in tally.responses.items()
        if (latency := response["latency"]) is not None
    ]
    header = [f"At {panels.size_label(tally, True)}", "Latency (ms)", "Mean change", "Peak change", "Unit"]
    return page.table(header, sorted(rows, key=lambda row: float(row[1])))


def write_report(path: Path, tallies: Sequence[Tally], noise: float, notes: Sequence[str]) -> None:
    condition, every = tallies[0].condition, _series(tallies)
    series, kind = dict(list(every.items())[:MAX_SERIES]), condition.kind
    onset = "the twin's landing on that ground" if kind in AT_LANDING else f"the start of the {kind}"
    method = (
        f"Each trial has an undisturbed twin with the same start and the same motor noise of {100 * noise:g} %, and a "
        f"change is the difference from it. Events are those of the right leg. The onset is {onset}. A trial goes on "
        f"for at least {RECOVERY:g} s after its {kind}. CoM is the centre of mass."
    )
    parts = [page.tag("p", text) for text in (method, *notes)]
    if len(every) > len(series):
        parts.append(page.tag("p", f"The figures show the first {MAX_SERIES} of {len(every)} series."))
    parts.append(page.table(*condition_table([tally.result() for tally in tallies], panels.size_label(tallies[0]))))
    parts += [page.tag("h2", "Falls"), *_figure(panels.falls(series), "Falls against size, with 95 % intervals.")]
    if step := panels.first_step(series):
        caption = "The change of the first step after the onset. Bars are standard deviations over the repeats."
        parts += [page.tag("h2", "Steps"), *_figure(step, caption)]
        caption = "Mean footprints from above. Each mark is a heel, and the cross is the twin's CoM at the onset."
        parts += _figure(panels.footprints(series), caption)
    caption = (
        "The mean change over the first 0.4 s, with standard deviations. Muscles show their excitation, from 0 to 1."
    )
    parts += [page.tag("h2", "Responses"), *_figure(panels.responses(series, _shown(tallies)), caption)]
    for name, own in series.items():
        caption = "Mean curves at each size, beside the twins'. A trial that has fallen no longer counts."
        parts += [page.tag("h2", f"Over time: {name}"), *_figure(panels.curves(own, _shown(own)), caption)]
        parts.append(page.folded("Latencies", [_latencies(own[0 if kind == "slip" else -1])]))
    page.write_page(path, f"Recovery from a {kind}: {', '.join(dict.fromkeys(t.gait for t in tallies))}", parts)
