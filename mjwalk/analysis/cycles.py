"""A file that holds one cycle, wherever it begins, is measured by repeating that cycle."""

from collections.abc import Iterable

import numpy as np

from mjwalk.arrays import Floats, rms
from mjwalk.bodies.legs import LEGS
from mjwalk.formats.recording import Recording

REPEATS = 5
POINTS = 200
MISMATCH = 0.1  # of each curve's range, RMS, between the two ends of a cycle
MIN_SWING = 0.15  # rad by which a hip must move
LONGEST = 4.0  # s
_TRAVELLING = ("pelvis_tx", "pelvis_tz", "com_x", "com_z", ".pos_x", ".pos_z", ".cop_x", ".cop_z")


def _features(recording: Recording) -> list[Floats]:
    hips = [recording[name] for name in ("hip_flexion_r", "hip_flexion_l") if name in recording]
    knees = [recording[name] for name in ("knee_angle_r", "knee_angle_l") if name in recording]
    if hips and knees:
        return hips + knees if all(np.ptp(hip) > MIN_SWING for hip in hips) else []
    for part in ("grf_y", "grf_norm_y"):
        loads = [recording[name] for leg in LEGS.values() if (name := f"{leg}.{part}") in recording]
        if (
            len(loads) == 2 and np.add(*loads).min() > 0.4 * np.add(*loads).mean()
        ):  # Empty plates at both ends prove nothing.
            return loads
    return []


def find_cycle(recording: Recording) -> float | None:
    """The time after which the file comes back to its first state, and goes on from there as it began."""
    span = float(np.ptp(recording.time))
    if recording.info.get("cycle"):
        return span
    features = [values for values in _features(recording) if np.ptp(values) > 0]
    if len(features) < 2 or len(recording.time) < 20:
        return None
    time = np.linspace(recording.time[0], recording.time[-1], POINTS + 1)
    curves = np.array([np.interp(time, recording.time, values) / np.ptp(values) for values in features])
    lags = np.arange(round(0.45 * POINTS), POINTS + 1)
    errors = np.array([np.sqrt(np.mean((curves[:, lag:] - curves[:, : POINTS + 1 - lag]) ** 2)) for lag in lags])
    lag, near = int(lags[errors.argmin()]), POINTS // 12
    first, last = curves[:, near] - curves[:, 0], curves[:, lag] - curves[:, lag - near]
    # Standing at both ends proves nothing either.
    standing = "hip_flexion_r" in recording and min(np.abs(first).max(), np.abs(last).max()) < 0.04
    spectrum = np.abs(np.fft.rfft(features[0][: len(recording.time) * lag // POINTS]))
    several = spectrum[1:].argmax() > 0  # Its first curve then swings more than once.
    if errors.min() > MISMATCH or standing or several or span * lag / POINTS > LONGEST:
        return None
    if lag < 0.96 * POINTS:
        return span * lag / POINTS
    # Some files end on their first state, and others one row before it.
    ends = np.array([values[[0, 1, -2, -1]] / np.ptp(values) for values in features]).T
    gap, step = ends[0] - ends[3], 0.5 * (ends[1] - ends[0] + ends[3] - ends[2])
    return span + float(recording.time[-1] - recording.time[-2]) * bool(rms(gap - step) < rms(gap))


def _fullest(recording: Recording, period: float, legs: Iterable[str]) -> float:
    """Return the start of the cycle that has the most of these legs' force on the plates."""
    time = recording.time
    starts = np.linspace(time[0], max(time[-1] - period, time[0]), 40)
    names = [f"{leg}.{part}" for leg in legs for part in ("grf_y", "grf_norm_y")]
    loads = sum((recording[name] for name in names if name in recording), 0 * time)
    impulse = np.append(0.0, np.cumsum(loads[1:] * np.diff(time)))
    shares = (np.interp(starts + period, time, impulse) - np.interp(starts, time, impulse)) / (impulse[-1] or 1)
    best = np.flatnonzero(shares >= shares.max() - 1e-4)
    return float(starts[best[len(best) // 2]] if impulse[-1] else starts[0])


def _side_of_load(name: str) -> str | None:
    """Return the leg whose plate a column needs, if it is a force, a moment or a power."""
    owner, _, part = name.partition(".")
    return (
        owner[-1]
        if owner.endswith(("_r", "_l")) and part.startswith(("grf", "cop", "grm", "moment", "power"))
        else None
    )


def repeated(recording: Recording, period: float) -> Recording:
    """Return the cycle, several times over. Each leg's loads come from the cycle that has its step on a plate."""
    time, start = recording.time, _fullest(recording, period, LEGS.values())
    start = float(time[min(int(time.searchsorted(start - 1e-9)), len(time) - 1)])
    starts = {None: start} | {side: _fullest(recording, period, [leg]) for side, leg in LEGS.items()}
    times = time[(time >= start) & (time < start + period - 1e-9)]
    times = (times + period * np.arange(REPEATS)[:, None]).ravel()
    columns = {}
    for name, values in recording.items():
        first = starts[_side_of_load(name)]
        count, end = np.floor((times - first) / period + 1e-9), min(first + period, time[-1])
        advance = np.diff(np.interp([first, end], time, values))[0] * period / (end - first)
        columns[name] = np.interp(times - count * period, time, values) + count * advance * name.endswith(_TRAVELLING)
    columns["time"] = times
    info = {key: value for key, value in recording.info.items() if key != "duration"}
    info["events"] = {
        side: {
            key: sorted(t + k * period for t in times if start <= t < start + period for k in range(REPEATS))
            for key, times in found.items()
        }
        for side, found in recording.info.get("events", {}).items()
    }
    return Recording(columns, info)
