"""Reads a device's torque over the stride from a table."""

import numpy as np

from mjwalk.errors import InputError, listed
from mjwalk.files import PathLike
from mjwalk.formats import units
from mjwalk.formats.tables import blaming, read_table

LEAST_ROWS, PER_KILOGRAM, MOST = 3, 2.5, 1000.0  # and two torques in N m
LEAST_PERCENT = 5.0  # A curve that ends earlier is in seconds or in shares.


def read_torque_curve(path: PathLike, points: int, mass: float) -> tuple[list[float], bool]:
    """Return N m at even steps of the stride for a body of this mass, and whether the file gives them per kilogram."""
    table = read_table(path)
    named = {name: (k, unit) for k, (name, unit) in enumerate(map(units.split, table.labels))}
    with blaming(path):
        if sorted(named) != ["percent", "torque"] or len(table.labels) != 2 or table.values.shape[1] != 2:
            found = listed(table.labels) if table.labels else "no names"
            raise InputError(f"a torque curve needs just the columns percent and torque. It has {found}.")
        percent, torque = (table.values[:, named[name][0]] for name in ("percent", "torque"))
        if len(gaps := np.flatnonzero(~np.isfinite(percent + torque))):
            raise InputError(f"row {gaps[0] + 1} lacks a number.")
        if named["percent"][1].partition("%")[0] not in ("", "percent", "per cent") or percent[-1] < LEAST_PERCENT:
            raise InputError("its column percent must be per cent of the stride, and not seconds or a share of 1.")
        if len(percent) < LEAST_ROWS or np.any(np.diff(percent) <= 0) or percent[0] < 0 or percent[-1] > 100:
            raise InputError(f"its column percent must rise within 0 to 100, over {LEAST_ROWS} rows or more.")
        if percent[-1] - percent[0] < 90 and (torque[0] or torque[-1]):
            raise InputError("it must go from 0 to 100 per cent of the stride, or begin and end with no torque.")
        kind = "moment"
        if unit := named["torque"][1]:
            kind, factor = units.factor("torque", unit, "moment", "moment per kg")
            torque = torque * factor * (mass if kind == "moment per kg" else 1.0)
        elif 0 < np.abs(torque).max() < PER_KILOGRAM:
            raise InputError("its torques are small. Name their unit, as in torque (N m/kg) or torque (N m).")
        if (largest := np.abs(torque).max()) > MOST:
            raise InputError(f"it has a torque of {largest:g} N m, and the limit is {MOST:g}.")
    around = np.concatenate([percent[-1:] - 100, percent, percent[:1] + 100])
    values = np.interp(np.arange(points) * 100 / points, around, np.concatenate([torque[-1:], torque, torque[:1]]))
    return list(values.round(6).tolist()), kind == "moment per kg"
