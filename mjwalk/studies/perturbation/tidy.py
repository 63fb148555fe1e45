"""The rows of a study's tables. Each table has one observation in a row, under the columns that name its condition."""

from collections.abc import Iterable, Iterator

import numpy as np

from mjwalk.arrays import Json
from mjwalk.studies.perturbation.differences import STEP_FIELDS, TIMES
from mjwalk.studies.perturbation.pairs import Row
from mjwalk.studies.perturbation.tally import CHANGE, FIRST_STEP, TRIAL, Tally, number, steps_of


def trial_rows(trials: Iterable[tuple[Tally, Row]]) -> Iterator[Json]:
    for tally, row in trials:
        change = dict(zip(STEP_FIELDS, steps_of(row)[CHANGE, 1], strict=True))
        found = {"repeat": row.repeat + 1, "engine": row.engine, "onset": row.onset, "fell": row.fall_time is not None}
        found |= {"fall_time": row.fall_time, "twin_fell": row.twin_fell, "strategy": row.strategy}
        yield tally.keys | found | {f"first_step_{name}": number(change[name]) for name in FIRST_STEP}


def step_rows(trials: Iterable[tuple[Tally, Row]]) -> Iterator[Json]:
    """Yield a row for each step after a disturbance, with each measure and its change from the twin's."""
    for tally, row in trials:
        steps = steps_of(row)
        for step in np.flatnonzero(np.isfinite(steps[TRIAL, :, 0])).tolist():
            found: Json = {
                "repeat": row.repeat + 1,
                "step": step,
                "leg": "right" if steps[TRIAL, step, 0] > 0 else "left",
            }
            for ending, values in (("", steps[TRIAL, step]), ("_change", steps[CHANGE, step])):
                found |= {name + ending: number(x) for name, x in zip(STEP_FIELDS[1:], values[1:], strict=True)}
            yield tally.keys | found


def condition_rows(tallies: Iterable[Tally]) -> Iterator[Json]:
    for tally in tallies:
        result = tally.result()
        low, high = result["fall_interval"]
        found: Json = {"repeats": result["repeats"], "falls": result["falls"], "fall_low": low, "fall_high": high}
        for name in FIRST_STEP:
            found[f"first_step_{name}"] = result["first_step"][name]
            found[f"first_step_{name}_sd"] = result["first_step_sd"][name]
        yield tally.keys | found | (result["strategies"] or {})


def response_rows(tallies: Iterable[Tally]) -> Iterator[Json]:
    for tally in tallies:
        for signal, response in tally.responses.items():
            yield {**tally.keys, "signal": signal.name, "unit": signal.unit, **response}


def curve_rows(tallies: Iterable[Tally]) -> Iterator[Json]:
    """Yield the mean of each signal at each time, in the trials and in their twins."""
    for tally in tallies:
        keys, means = tally.keys, tally.curves.mean
        for k, signal in enumerate(tally.signals):
            for time, trial, twin in zip(TIMES.round(2).tolist(), *means[:CHANGE, k].tolist(), strict=True):
                yield keys | {"signal": signal.name, "time": time, "trial": number(trial), "twin": number(twin)}
