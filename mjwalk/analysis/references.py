"""A user's own curves to compare with: a table of means and spreads, or any recording."""

from pathlib import Path

import numpy as np

from mjwalk.analysis import lab
from mjwalk.analysis.curve_tables import curve_of
from mjwalk.analysis.human import PHASE, Cycle, Reference
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.errors import InputError, listed
from mjwalk.files import PathLike
from mjwalk.formats import units, vicon
from mjwalk.formats.names import canonical
from mjwalk.formats.tables import Table, blaming, parse_table, read_lines

_UNITS = {
    "deg": ("angle", np.pi / 180), "body weights": ("weights", 1.0), "N m/kg": ("moment per kg", 1.0),
    "W/kg": ("power per kg", 1.0), "activation": ("share", 1.0),
}  # fmt: skip


def read_reference(path: PathLike) -> Reference:
    if Path(path).suffix.lower() not in (".npz", ".c3d") and not vicon.is_export(lines := read_lines(path)):
        with blaming(path):
            table = parse_table(lines)
        sideless = any(not curve.side for curve in map(curve_of, table.labels) if curve)
        if sideless and "time" not in (canonical(label)[0] for label in table.labels):
            return _of_table(table, path)
    return _of_recording(path)


def _of_recording(path: PathLike) -> Reference:
    analysis, name = Analysis(lab.read(path)), Path(path).name
    cycles = {curve: cycle for curve in QUANTITIES if (cycle := analysis.cycle(curve))}
    if not cycles:
        raise InputError(f"{path} has no known curve over a whole stride. Name its columns {', '.join(QUANTITIES)}.")
    notes = [f"{name}: {note}" for note in (*analysis.source.notes, *analysis.events.notes)]
    notes.append(f"The spread of {name} is that of its own strides and legs, and not of a group of people.")
    stride = None if analysis.source.info.get("timeless") else analysis.stride_time
    return Reference(name, cycles, stride, tuple(notes))


def _of_table(table: Table, path: PathLike) -> Reference:
    """Read reference curves from the columns `percent`, `NAME` or `NAME_mean`, and optionally `NAME_sd`."""
    columns, unknown = {}, []
    with blaming(path):
        for label, values in zip(table.labels, table.values.T, strict=False):
            if canonical(label)[0] == "percent":
                columns["percent"] = values
            elif (curve := curve_of(label)) and not curve.side:
                kind, ours = _UNITS[QUANTITIES[curve.name].unit]
                factor = units.factor(label, curve.unit, kind)[1] / ours if curve.unit else 1
                columns[curve.name + "_sd" * curve.spread] = values * factor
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
    notes = [f"These columns of {Path(path).name} were not understood: {listed(unknown)}."] if unknown else []
    return Reference(Path(path).name, cycles, notes=(*table.notes, *notes))
