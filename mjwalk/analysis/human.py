"""Human gait curves, and how closely a cycle follows them."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.arrays import Floats, Json, mean, rms
from mjwalk.errors import InputError, listed
from mjwalk.files import PathLike
from mjwalk.formats import units
from mjwalk.formats.names import canonical
from mjwalk.formats.tables import blaming, read_table
from mjwalk.results import Likeness, OverallLikeness

POINTS = 100
PHASE = np.arange(POINTS) / POINTS
MAX_SHIFT = 20  # per cent of the cycle
_SHIFTS = np.array(sorted(range(-MAX_SHIFT, MAX_SHIFT + 1), key=abs))
_SHIFTED = (np.arange(POINTS) + _SHIFTS[:, None]) % POINTS
# The names that published tables use, beside our own.
ALIASES = {
    "hip_flexion_deg": "hip", "knee_flexion_deg": "knee", "ankle_dorsiflexion_deg": "ankle",
    "hip_adduction_deg": "hip_adduction", "hip_extension_moment_nmkg": "hip_moment",
    "knee_extension_moment_nmkg": "knee_moment", "ankle_plantarflexion_moment_nmkg": "ankle_moment",
    "grf_vertical_bw": "grf_vertical", "grf_anterior_bw": "grf_anterior", "emg_tibialis_anterior": "tib_ant",
    "emg_soleus": "soleus", "emg_gastrocnemius_medialis": "gastroc", "emg_rectus_femoris": "rect_fem",
    "emg_vastus_medialis": "vasti", "emg_biceps_femoris": "hamstrings", "emg_gluteus_maximus": "glut_max",
}  # fmt: skip
_UNITS = {
    "deg": ("angle", np.pi / 180), "body weights": ("weights", 1.0), "N m/kg": ("moment per kg", 1.0),
    "W/kg": ("power per kg", 1.0), "activation": ("share", 1.0),
}  # fmt: skip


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


def read_reference(path: PathLike) -> Reference:
    """Read a table with `percent` and, for any quantity, `NAME` or `NAME_mean`, and optionally `NAME_sd`."""
    table = read_table(path)
    columns, unknown = {}, []
    with blaming(path):
        for label, values in zip(table.labels, table.values.T, strict=False):
            name, unit = units.split(label)
            name = re.sub(r"[\s-]+", "_", name)
            stem, ending = re.split(r"(?=(?:_mean|_sd|_std)?$)", name, maxsplit=1)
            stem = next((known for spelling in (stem, f"{stem}_{unit}") if (known := _curve_name(spelling))), "")
            if canonical(label)[0] == "percent":
                columns["percent"] = values
            elif stem:
                kind, ours = _UNITS[QUANTITIES[stem].unit]
                columns[stem + "_sd" * ending.startswith("_s")] = values * (
                    units.factor(label, unit, kind)[1] / ours if unit else 1
                )
            else:
                unknown.append(label)
    percent = columns.get("percent", np.zeros(2))
    if not (len(percent) >= 5 and np.all(np.diff(percent) > 0) and 0 <= percent[0] <= 10 and 90 <= percent[-1] <= 100):
        raise InputError(f"{path} needs a column `percent` that rises once from 0 to about 100.")
    cycles = {}
    for name in QUANTITIES:
        if name in columns:
            curves = (columns[name], columns.get(f"{name}_sd", 0 * columns[name]))
            if not np.isfinite(curves).all():
                raise InputError(f"{path} has empty cells under {name}.")
            cycles[name] = Cycle(*(np.interp(PHASE * 100, percent, curve) for curve in curves))
    if not cycles:
        raise InputError(f"{path} has no known curve. Name its columns {', '.join(QUANTITIES)}.")
    notes = [f"These columns of {Path(path).name} were not understood: {listed(unknown)}."] * bool(unknown)
    return Reference(Path(path).name, cycles, notes=(*table.notes, *notes))


def _curve_name(stem: str) -> str | None:
    return stem if stem in QUANTITIES else ALIASES.get(stem) or ALIASES.get(f"{stem}_deg")
