"""Adds a condition's trials up as they come, so that memory does not grow with their number."""

import dataclasses
import functools
import math
from collections import Counter

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.results import PerturbCondition, Response
from mjwalk.studies.perturbation.conditions import Condition
from mjwalk.studies.perturbation.differences import STEP_FIELDS, STEPS, STRATEGIES, TIMES, Signal
from mjwalk.studies.perturbation.pairs import Row

TRIAL, TWIN, CHANGE = range(3)
EARLY = (TIMES > 1e-9) & (TIMES < 0.4 + 1e-9)  # the time after the onset over which a response is averaged
FIRST_STEP = ("forward", "side", "time", "margin_forward", "margin_side", "length", "width")
Z = 1.959964  # of a 95 % interval


def number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def interval(count: int, total: int) -> list[float]:
    """Return Wilson's 95 % interval for a share."""
    half = Z * math.sqrt(count * (total - count) / max(total, 1) + Z * Z / 4)
    low, high = ((count + Z * Z / 2 + sign * half) / (total + Z * Z) for sign in (-1, 1))
    return [low if count else 0.0, high if count < total else 1.0]


def steps_of(row: Row) -> Floats:
    """Return (trial, twin and change; step; field). A step that the twin took with the other leg has no change."""
    trial, twin = np.frombuffer(row.steps).reshape(2, STEPS, len(STEP_FIELDS))
    return np.array([trial, twin, np.where(trial[:, :1] == twin[:, :1], trial - twin, np.nan)])


def _response(threshold: float, change: Floats, mean: float, sd: float) -> Response:
    size, latency = np.abs(change), None
    if len(beyond := np.flatnonzero((size > threshold) & (TIMES > 0))):
        around = slice(beyond[0] - 1, beyond[0] + 1)
        latency = max(float(np.interp(threshold, size[around], TIMES[around])), 0.0)
    peak = None if math.isnan(mean) else float(change[EARLY][size[EARLY].argmax()])
    return {"mean": number(mean), "sd": number(sd), "peak": peak, "latency": latency}


class Moments:
    """The running mean and standard deviation of arrays, in which NaN is a missing value."""

    def __init__(self, *shape: int) -> None:
        self.count, self._mean, self._squares = np.zeros((3, *shape))

    def add(self, values: Floats) -> None:
        self.count += np.isfinite(values)
        step = np.nan_to_num(values - self._mean)
        self._mean += step / np.maximum(self.count, 1)
        self._squares += step * np.nan_to_num(values - self._mean)

    @property
    def mean(self) -> Floats:
        return np.where(self.count > 0, self._mean, np.nan)

    @property
    def sd(self) -> Floats:
        return np.where(self.count > 1, np.sqrt(self._squares / np.maximum(self.count - 1, 1)), np.nan)


@dataclasses.dataclass
class Tally:
    """What one gait did under one condition."""

    gait: str
    condition: Condition
    size: float
    signals: list[Signal]

    def __post_init__(self) -> None:
        self.counts = Counter[str | None]()
        self.steps = Moments(3, STEPS, len(STEP_FIELDS))
        self.curves, self.early = Moments(3, len(self.signals), len(TIMES)), Moments(len(self.signals))

    @property
    def keys(self) -> dict[str, str | float | None]:
        """The columns that name it in a table."""
        kind, _, direction, at, _ = self.condition
        return {"gait": self.gait, "kind": kind, "size": self.size, "direction": direction, "at": at}

    def add(self, row: Row) -> None:
        self.counts.update({"trials": 1, "falls": int(row.fall_time is not None), row.strategy: 1})
        trial, twin = np.frombuffer(row.curves, np.float32).reshape(2, len(self.signals), len(TIMES)).astype(float)
        self.steps.add(steps_of(row))
        self.curves.add(np.array([trial, twin, trial - twin]))
        self.early.add((trial - twin)[:, EARLY].mean(axis=1))

    @functools.cached_property
    def responses(self) -> dict[Signal, Response]:
        """Ask for these only once all trials have been added."""
        found = zip(self.signals, np.nan_to_num(self.curves.mean[CHANGE]), self.early.mean, self.early.sd, strict=True)
        return {signal: _response(signal.threshold, change, mean, sd) for signal, change, mean, sd in found}

    def result(self) -> PerturbCondition:
        trials, falls, fields = self.counts["trials"], self.counts["falls"], list(map(STEP_FIELDS.index, FIRST_STEP))
        mean, sd = (map(number, values[CHANGE, 1, fields]) for values in (self.steps.mean, self.steps.sd))
        return {
            "gait": self.gait,
            "size": self.size,
            "direction": self.condition.direction,
            "at": self.condition.at,
            "repeats": trials,
            "falls": falls,
            "fall_interval": interval(falls, trials),
            "first_step": dict(zip(FIRST_STEP, mean, strict=True)),
            "first_step_sd": dict(zip(FIRST_STEP, sd, strict=True)),
            "strategies": {name: self.counts[name] for name in STRATEGIES} if self.condition.kind == "trip" else None,
            "responses": {signal.name: response for signal, response in self.responses.items()},
        }
