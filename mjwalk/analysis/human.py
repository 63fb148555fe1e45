"""Human gait curves, and how closely a cycle follows them."""

import dataclasses
import functools
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Json, mean, rms
from mjwalk.results import Likeness, OverallLikeness

POINTS = 100
PHASE = np.arange(POINTS) / POINTS
MAX_SHIFT = 20  # per cent of the cycle
_SHIFTS = np.array(sorted(range(-MAX_SHIFT, MAX_SHIFT + 1), key=abs))
_SHIFTED = (np.arange(POINTS) + _SHIFTS[:, None]) % POINTS


class Cycle(NamedTuple):
    """A curve at each whole per cent of the stride, from foot strike."""

    mean: Floats
    spread: Floats


@dataclasses.dataclass(frozen=True)
class Reference:
    name: str
    cycles: Mapping[str, Cycle]
    stride_time: float | None = None
    notes: tuple[str, ...] = ()


def likeness(model: Floats, human: Floats, spread: Floats | None = None) -> Likeness | None:
    """The correlation as it is, and the share of the cycle within one standard deviation of people, if that is known.
    Also R, the largest correlation over circular shifts; that shift in per cent, positive when the model lags; and the
    RMS error without a shift. None if either curve is flat."""
    ours, theirs = model - mean(model), human - mean(human)
    if not (rms(ours) > 1e-9 and rms(theirs) > 1e-9):
        return None
    correlations = ours[_SHIFTED] @ theirs / np.sqrt((ours @ ours) * (theirs @ theirs))
    best = correlations.argmax()
    return {
        "unshifted_R": float(correlations[0]),
        "within_sd": float(np.mean(np.abs(model - human) <= spread)) if spread is not None and spread.any() else None,
        "R": float(correlations[best]),
        "shift": float(_SHIFTS[best]),
        "rms": rms(model - human),
    }


def overall(curves: Mapping[str, Likeness]) -> OverallLikeness | None:
    """The means of the unshifted R and of the share within one standard deviation, over all curves that have them."""
    if not curves:
        return None
    within = [share for each in curves.values() if (share := each["within_sd"]) is not None]
    correlation = float(np.mean([each["unshifted_R"] for each in curves.values()]))
    return {"curves": len(curves), "unshifted_R": correlation, "within_sd": float(np.mean(within)) if within else None}


@functools.cache
def _summary() -> Json:
    summary = json.loads(Path(__file__).with_name("human.json").read_text(encoding="utf-8"))
    for condition in (*summary["walk"], summary["run"]):
        condition["curves"] = {
            name: np.fft.irfft(np.array(parts) @ [1, 1j], POINTS) * POINTS
            for name, parts in condition["curves"].items()
        }
    return dict(summary)


class _Between(Mapping[str, Cycle]):
    """Curves part of the way from those of one speed to those of the next, each worked out when asked for."""

    def __init__(self, slow: Mapping[str, Floats], fast: Mapping[str, Floats], share: float) -> None:
        self._slow, self._fast, self._share = slow, fast, share

    def __getitem__(self, name: str) -> Cycle:
        curves = self._slow[name] + self._share * (self._fast[name] - self._slow[name])
        return Cycle(curves[0], curves[1])

    def __contains__(self, name: object) -> bool:
        return name in self._slow

    def __iter__(self) -> Iterator[str]:
        return iter(self._slow)

    def __len__(self) -> int:
        return len(self._slow)


def shipped_reference(kind: str, speed: float | None) -> Reference:
    """Running at 3 m/s, or walking interpolated to a speed within the measured range."""
    if kind == "run":
        run = _summary()["run"]
        return Reference(
            "people running at 3 m/s", {name: Cycle(*c) for name, c in run["curves"].items()}, run["stride_time"]
        )
    walks = _summary()["walk"]
    speeds = [walk["speed"] for walk in walks]
    speed = min(max(speed or 1.25, speeds[0]), speeds[-1])
    place = float(np.interp(speed, speeds, range(len(speeds))))
    i = min(int(place), len(walks) - 2)
    slow, fast, share = walks[i], walks[i + 1], place - i
    return Reference(
        f"people walking at {speed:.2f} m/s",
        _Between(slow["curves"], fast["curves"], share),
        slow["stride_time"] + share * (fast["stride_time"] - slow["stride_time"]),
    )
