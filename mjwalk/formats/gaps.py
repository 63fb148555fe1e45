"""Mends a laboratory's columns where cells are blank, or where lost markers gave angles that no leg can have."""

import math

import numpy as np

from mjwalk.arrays import Flags, Floats
from mjwalk.errors import listed

MAX_GAP = 0.1  # s of blank cells that are bridged
RANGES = {"hip_flexion": (-60, 150), "knee_angle": (-165, 40), "ankle_angle": (-80, 80)}  # degrees
LEG_ANGLES = [f"{joint}_{side}" for joint in RANGES for side in "rl"]
FASTEST, LEAST_JUMP = math.radians(2000), math.radians(20)  # a second, which no joint reaches; and between two rows
STILL = math.radians(5)  # a second, under which a pose is frozen
SHORTEST, LEAST_SHARE = 1.0, 0.15  # s, and of the trial, that one angle's gaps must leave if that angle is to be kept
TREND = 1.1  # s, about a stride, over which the pelvis's speed is taken to carry it over a gap
_ZERO_WHEN_BLANK = (".grf_", ".cop_", ".grm_", ".moment", ".power")

Columns = dict[str, Floats]


def bridge_short_gaps(columns: Columns, notes: list[str]) -> None:
    """Interpolate over runs of blank cells of up to `MAX_GAP`. A blank force is no force, however short its gap."""
    time, bridged = columns["time"], []
    for name, values in columns.items():
        if (known := np.isfinite(values)).all() or not known.any():
            continue
        edges = np.r_[time[0], time[known], time[-1]]
        short = np.diff(edges)[np.cumsum(known)] <= MAX_GAP + 1e-9
        if any(part in name for part in (".grf_", ".cop_", ".grm_")):
            columns[name] = np.where(known, values, 0.0)
        elif (short & ~known).any():
            columns[name] = np.where(short, np.interp(time, time[known], values[known]), values)
            bridged.append(name)
    if bridged:
        notes.append(f"Empty cells in {listed(bridged, 5)} were filled in.")


def _best_run(usable: Flags, moving: Flags) -> slice:
    """Return the run of usable rows that has the most motion in it."""
    runs = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
    if not len(runs):
        return slice(0, 0)
    worth = np.append(0, np.cumsum(moving + 1e-3))
    return slice(*runs[(worth[runs[:, 1]] - worth[runs[:, 0]]).argmax()].tolist())


def _without_spikes(time: Floats, values: Floats) -> Floats:
    """Replace one or two rows that leap away from their neighbours and back."""
    from scipy.ndimage import median_filter

    usual = median_filter(np.nan_to_num(values), 5, mode="nearest")
    return np.where(np.abs(values - usual) > max(LEAST_JUMP, FASTEST * np.median(np.diff(time))), usual, values)


def _possible(name: str, time: Floats, values: Floats) -> Flags:
    low, high = np.radians(RANGES[name[:-2]])
    jumps = np.abs(np.diff(values)) > np.maximum(LEAST_JUMP, FASTEST * np.diff(time))
    return np.asarray((values >= low) & (values <= high) & ~np.append(jumps, False) & ~np.append(False, jumps))


def keep_usable_rows(columns: Columns, notes: list[str], measured: bool) -> None:
    """Keep the best stretch in which the legs' angles are known and, if they were `measured`, are possible too.

    An angle that would leave too little of the trial is left out in its place.
    """
    time, names = columns["time"], [name for name in (*LEG_ANGLES, "pelvis_tilt") if name in columns]
    if not names or len(time) < 2:
        return
    checked = [name for name in names if measured and name in LEG_ANGLES]
    columns |= {name: _without_spikes(time, columns[name]) for name in checked}
    moving = np.any([np.abs(np.gradient(columns[name], time)) > STILL for name in names], axis=0)
    usable, rows, dropped = np.ones(len(time), bool), slice(0, len(time)), []
    for name in names:
        own = _possible(name, time, columns[name]) if name in checked else np.isfinite(columns[name])
        left, before = _best_run(usable & own, moving), np.ptp(time[rows])
        if left.stop and np.ptp(time[left]) >= min(max(SHORTEST, LEAST_SHARE * before), 0.9 * before):
            usable, rows = usable & own, left
        else:
            dropped.append(name)
            del columns[name]
    if dropped:
        notes.append(
            f"These angles are blank or impossible for most of the time, and were left out: {listed(dropped)}."
        )
    if rows != slice(0, len(time)):
        columns.update({name: values[rows] for name, values in columns.items()})
        notes.append(
            f"Only {time[rows][0]:g} to {time[rows][-1]:g} s were used. Beyond that the legs' angles are blank or "
            "impossible, as when markers are lost."
        )


def _carried_on(time: Floats, values: Floats, known: Flags) -> Floats:
    """Fill a place's gaps, with the speed of the nearest known stretch at each end."""
    times, places = time[known], values[known]
    filled = np.interp(time, times, places)
    for end, outside in ((times[0], time < times[0]), (times[-1], time > times[-1])):
        other = np.clip(end + (TREND if end == times[0] else -TREND), times[0], times[-1])
        speed = np.diff(np.interp([end, other], times, places))[0] / (other - end)
        filled[outside] += speed * (time[outside] - end)
    return filled


def settle_long_gaps(columns: Columns, notes: list[str]) -> None:
    """A moment is blank off the plates, and the pelvis goes on at its speed. Other columns with gaps are left out."""
    time, dropped, carried = columns["time"], [], []
    for name, values in list(columns.items()):
        if (known := np.isfinite(values)).all():
            continue
        if known.any() and any(part in name for part in _ZERO_WHEN_BLANK):
            columns[name] = np.where(known, values, 0.0)
        elif name in ("pelvis_tx", "pelvis_tz") and known.any() and np.ptp(time[known]) >= TREND / 2:
            columns[name] = _carried_on(time, values, known)
            carried.append(name)
        else:
            dropped.append(name)
            del columns[name]
    if carried:
        notes.append(f"Where {listed(carried)} are blank, the pelvis was taken to keep the speed of the other frames.")
    if dropped:
        notes.append(f"Empty cells in {listed(dropped, 5)} span over {MAX_GAP} s, so these columns were left out.")
