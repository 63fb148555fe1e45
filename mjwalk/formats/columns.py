"""Turns a table into a recording: our names, units, signs and time. It notes what it had to assume."""

import re

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError, listed, within
from mjwalk.formats import gaps, names, pelvis, units
from mjwalk.formats.gaps import LEG_ANGLES, Columns
from mjwalk.formats.recording import Recording
from mjwalk.formats.tables import Table

LARGEST_RADIANS = 3.2
_RENAMED = {
    "weights": (".grf_", ".grf_norm_"),
    "moment per kg": (".moment", ".moment_per_kg"),
    "power per kg": (".power", ".power_per_kg"),
}


def interpret(table: Table, name: str, rate: float | None) -> Recording:
    notes, info = list(table.notes), {"gait": name, "mass": None, **table.info}
    columns, stated = _named(table)
    strange = [column for column in columns if not names.is_understood(column)]
    if not set(columns) - {*strange, "time", "frame", "percent", "body_mass"}:
        raise InputError(
            f"none of its columns was understood: {listed(strange or list(columns))}. "
            "Name them with --column, as in --column knee_angle_r=-LABEL."
        )
    if strange:
        notes.append(f"These columns were not understood, and no measure uses them: {listed(strange)}.")
    if not rate and "time" not in columns and "samplerate" in table.header:
        rate = within("its SampleRate", table.header["samplerate"].replace(",", "."), 1, 1e5, "Hz")
    _find_time(columns, rate, info, notes)
    gaps.bridge_short_gaps(columns, notes)
    _to_radians(columns, stated, table.header, notes)
    simulated = "timestep" in table.header or any(name.endswith(".fiber_length_norm") for name in columns)
    gaps.keep_usable_rows(columns, notes, measured=not simulated)
    gaps.settle_long_gaps(columns, notes)
    facts = table.header | ({"mass": str(columns.pop("body_mass")[0])} if "body_mass" in columns else {})
    for key in ("mass", "height", "timestep"):
        if key in facts and not info.get(key):
            info[key] = within(f"its {key}", facts[key].replace(",", "."), 1e-9, 1e4)
    if "fell" in facts:
        info["fell"] = facts["fell"].lower() == "true"
    if facts.get("pelvisorder") == pelvis.OPENSIM:  # as we write it for OpenSim
        columns |= pelvis.reordered(columns, pelvis.OPENSIM, pelvis.OURS)
    elif "timestep" not in facts and "metabolic_power" not in columns:  # Our other files are in our order.
        info["pelvis_order"] = pelvis.OPENSIM
    recording = Recording({"time": columns["time"], **columns}, info)
    recording.notes = notes
    return recording


def _named(table: Table) -> tuple[Columns, set[str]]:
    """The columns by our names, and those of them that were converted from a unit in their label."""
    columns: Columns = {}
    stated, seen, bare = set(), set(), set()
    for label, values in zip(table.labels, table.values.T, strict=False):
        plain = "_".join(label.lower().split())
        repeated = plain in seen and "ground_" in plain  # Old force files do so for the left foot.
        column, unit = names.canonical(f"l_{label}" if repeated else label)
        seen.add(plain)
        if re.match(r"ground_(force_[vpm]|torque_|moment_)[xyz]", plain) and not repeated:
            bare.add(column)
        if unit and (kinds := names.kinds(column)):
            kind, factor = units.factor(label, unit, *kinds)
            column, values = column.replace(*_RENAMED[kind]) if kind != kinds[0] else column, factor * values
            stated.add(column)
        if column not in columns:
            columns[column] = values
        elif column not in names.FORCE_PLATE.values() and not np.array_equal(values, columns[column], equal_nan=True):
            raise InputError(f"two columns are both {column!r} but differ.")
    if not columns:
        raise InputError("its columns have no labels.")
    if bare and any(name.startswith("plate") for name in columns):  # Beside numbered plates, these are one more.
        columns = {name.replace("leg1_r", "plate0") if name in bare else name: x for name, x in columns.items()}
    return columns, stated


def _find_time(columns: Columns, rate: float | None, info: Json, notes: list[str]) -> None:
    count = len(next(iter(columns.values())))
    if "time" in columns:
        if rate:
            notes.append("The file has its own time, so the rate was not used.")
    elif rate:
        columns["time"] = (columns["frame"] - columns["frame"][0] if "frame" in columns else np.arange(count)) / rate
    else:
        percent = columns.get("percent", np.linspace(0, 100, count))
        columns["time"], info["timeless"] = percent / (100 if percent.max() > 1.5 else 1), True
        info["cycle"] = "percent" in columns and bool(0.95 <= np.ptp(columns["time"]) <= 1)
        notes.append("It has no time, so durations and speeds are unknown. --rate gives the rows a second.")
    time = columns["time"]
    if not np.isfinite(time).all() or np.any(np.diff(time) < 0):
        row = np.flatnonzero(~(np.isfinite(time) & (np.diff(time, prepend=time[0]) >= 0)))[0]
        raise InputError(f"time is empty or goes backwards in row {row + 1} of the data.")
    if (repeated := np.diff(time, append=np.inf) == 0).any():
        notes.append(f"{repeated.sum()} rows with a repeated time were left out.")
        columns.update({name: values[~repeated] for name, values in columns.items()})
    if len(time) > 10 and np.median(np.diff(time)) >= 1:
        raise InputError(
            "its rows are a second or more apart. If time is in other units, label it `time (ms)` or `percent`."
        )


def _to_radians(columns: Columns, stated: set[str], header: dict[str, str], notes: list[str]) -> None:
    """Settle degrees or radians where no label did, and the sign of the knee."""
    angular = [name for name in columns if names.is_angular(name)]
    if not angular:
        return
    in_degrees = header.get("indegrees", "").lower()
    beyond = [np.abs(columns[name]) > LARGEST_RADIANS for name in set(LEG_ANGLES) & set(columns) - stated]
    large = np.any(beyond, axis=0).mean() > (0.5 if in_degrees == "no" else 0.0)  # Lost markers give any angle.
    degrees = large or in_degrees == "yes"
    if stated >= set(angular):
        notes.append("Angles were read in degrees or radians as their labels say.")
    else:
        reason = "as the header says" if in_degrees == ("yes" if degrees else "no") else "judging by their size"
        notes.append(f"Angles were read as {'degrees' if degrees else 'radians'}, {reason}.")
    for name in angular:
        if degrees and name not in stated and not (name.endswith("_u") and header.get("ratesindegrees") == "no"):
            columns[name] = np.radians(columns[name])
    knees = [name for name in ("knee_angle_r", "knee_angle_l") if name in columns]
    flipped = [name for name in knees if _bends_upward(columns[name])]
    if knees:
        notes.append(f"A bent knee was taken to be {'positive' if flipped else 'negative'} in this file.")
    for name in (
        knee + suffix for knee in flipped for suffix in ("", "_u", ".moment", ".moment_per_kg", ".limit_torque")
    ):
        if name in columns:
            columns[name] = -columns[name]


def _bends_upward(knee: Floats) -> bool:
    """Whether a bent knee is positive. Lost markers give any angle, so this counts the rows on each side of 0."""
    bent = np.abs(knee) > 0.25 * min(np.nan_to_num(np.abs(knee)).max(), 1.0)
    return bool(np.sign(knee[bent]).sum() > 0)
