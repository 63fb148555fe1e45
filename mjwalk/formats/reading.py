"""Reads a recording that mjwalk, OpenSim, SCONE or a spreadsheet wrote, and notes what it had to assume."""

import json
import zipfile
import zlib
from pathlib import Path

import msgspec
import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats, Json
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError, within
from mjwalk.formats.export import ABOUT, NPZ_FORMAT
from mjwalk.formats.names import FORCE_PLATE, canonical, is_angular
from mjwalk.formats.recording import Recording
from mjwalk.formats.tables import MAX_FILE, Table, read_table
from mjwalk.gaits.schema import Settings

GRAVITY = 9.81
MAX_NPZ = 4 * MAX_FILE  # bytes, unpacked
MAX_GAP = 0.1  # s of empty cells that are bridged
MIN_WEIGHING = 0.3  # s of ground force from which a mass is estimated
LARGEST_RADIANS = 3.2
_LEG_ANGLES = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]


def read(path: files.PathLike, *, mass: float | None = None) -> Recording:
    """Read `.sto`, `.mot`, `.csv` or `.npz`. `mass` is the body's in kg, for a file that does not give it."""
    file = Path(path)
    if mass is not None:
        mass = within("The mass", mass, 1, 1000, "kg")
    table = _read_npz(file) if file.suffix.lower() == ".npz" else read_table(file)
    if isinstance(table, Recording):
        return table
    try:
        return _interpret(table, file.stem, mass)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _read_npz(file: Path) -> Recording | Table:
    """Our own recording, or the table that another program's one-dimensional arrays make."""
    try:
        with zipfile.ZipFile(files.check_readable(file, MAX_NPZ)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_NPZ:
                raise InputError(f"{file} unpacks to more than the limit of {MAX_NPZ // files.MEGABYTE} MB.")
        with np.load(file, allow_pickle=False) as archive:
            arrays = {name: np.asarray(archive[name]) for name in archive.files}
        about = json.loads(str(arrays.pop(ABOUT))) if ABOUT in arrays else None
        if about is not None and (version := int(arrays.pop("format"))) != NPZ_FORMAT:
            raise InputError(f"{file} has format {version}, and this mjwalk reads format {NPZ_FORMAT}.")
        columns = {name: array.astype(float, copy=False) for name, array in arrays.items() if array.ndim == 1}
        if len({len(array) for array in columns.values()}) != 1 or not all(map(len, columns.values())):
            raise InputError(f"{file} needs one array a column, all of the same length.")
        if about is None:
            return Table({}, list(columns), np.column_stack(list(columns.values())), [])
        recording = Recording(
            {"time": columns["time"], **columns},
            about["info"],
            settings=msgspec.convert(about["settings"], Settings | None),
        )
        recording.notes = list(about["notes"])
        return recording
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        ValueError,
        KeyError,
        TypeError,
        EOFError,
        RuntimeError,
        OSError,
        MemoryError,
    ) as error:
        raise InputError(f"{file} is cut off, damaged or not a recording: {error}") from None


def _interpret(table: Table, name: str, mass: float | None) -> Recording:
    columns: dict[str, Floats] = {}
    units, notes, seen = {}, list(table.notes), set()
    for label, values in zip(table.labels, table.values.T, strict=False):
        column, unit = canonical(label)
        if label.lower() in seen and "ground_" in label.lower():  # Old force files repeat the labels for the left foot.
            column = canonical(f"l_{label}")[0]
        seen.add(label.lower())
        if column not in columns:
            columns[column], units[column] = values, unit
        elif column not in FORCE_PLATE.values() and not np.array_equal(values, columns[column], equal_nan=True):
            raise InputError(f"two columns are both {column!r} but differ.")
    _check_time(columns, units, notes)
    _bridge_gaps(columns, notes)
    _to_radians(columns, units, table.header.get("indegrees", "").lower(), notes)
    info: Json = {"gait": name, "mass": mass}
    stated = table.header | ({"mass": str(columns.pop("body_mass")[0])} if "body_mass" in columns else {})
    for key in ("mass", "timestep"):
        if key in stated and not info.get(key):
            info[key] = within(f"its {key}", stated[key].replace(",", "."), 1e-9, 1e4)  # type: ignore[arg-type]
    if "fell" in stated:
        info["fell"] = stated["fell"].lower() == "true"
    _weigh(columns, info, notes)
    recording = Recording({"time": columns["time"], **columns}, info)
    recording.notes = notes
    return recording


def _check_time(columns: dict[str, Floats], units: dict[str, str], notes: list[str]) -> None:
    if "time" not in columns:
        raise InputError(f"it has no column named time; its labels are {', '.join(list(columns)[:8]) or 'missing'}.")
    if units["time"] not in ("", "s", "sec", "secs", "seconds", "ms"):
        raise InputError(f"its time is in {units['time']!r}; give it in s or ms.")
    time = columns["time"] = columns["time"] / (1000.0 if units["time"] == "ms" else 1.0)
    if not np.isfinite(time).all() or np.any(np.diff(time) < 0):
        row = np.flatnonzero(~(np.isfinite(time) & (np.diff(time, prepend=time[0]) >= 0)))[0]
        raise InputError(f"time is empty or goes backwards in row {row + 1} of the data.")
    if (repeated := np.diff(time, append=np.inf) == 0).any():
        notes.append(f"{repeated.sum()} rows with a repeated time were left out.")
        columns.update({name: values[~repeated] for name, values in columns.items()})
    if len(time) > 10 and np.median(np.diff(time)) >= 1:
        raise InputError("its rows are a second or more apart. If time is in milliseconds, label it `time (ms)`.")


def _bridge_gaps(columns: dict[str, Floats], notes: list[str]) -> None:
    """Interpolate over short runs of empty cells. An empty force is no force."""
    time, bridged, dropped = columns["time"], [], []
    for name, values in list(columns.items()):
        if (known := np.isfinite(values)).all():
            continue
        if known.any() and (".grf_" in name or ".cop_" in name):
            columns[name] = np.where(known, values, 0.0)
        elif known.any() and np.diff(np.r_[time[0], time[known], time[-1]]).max() <= MAX_GAP:
            columns[name] = np.interp(time, time[known], values[known])
        else:
            dropped.append(name)
            del columns[name]
            continue
        bridged.append(name)
    for names, fate in (
        (bridged, "were filled in"),
        (dropped, f"span over {MAX_GAP} s, so these columns were left out"),
    ):
        if names:
            notes.append(f"Empty cells in {', '.join(names[:5])}{', ...' * (len(names) > 5)} {fate}.")


def _to_radians(columns: dict[str, Floats], units: dict[str, str], in_degrees: str, notes: list[str]) -> None:
    """Settle degrees or radians, and the sign of the knee."""
    angular = [name for name in columns if is_angular(name)]
    if not angular:
        return
    stated = {
        name: units[name].startswith(("deg", "°")) for name in angular if units[name].startswith(("deg", "°", "rad"))
    }
    large = any(
        np.abs(columns[name]).max() > LARGEST_RADIANS for name in _LEG_ANGLES if name in columns and name not in stated
    )
    degrees = large or in_degrees == "yes"
    if len(stated) == len(angular):
        notes.append("Angles were read in degrees or radians as their labels say.")
    else:
        reason = "as the header says" if in_degrees == ("yes" if degrees else "no") else "judging by their size"
        notes.append(f"Angles were read as {'degrees' if degrees else 'radians'}, {reason}.")
    for name in angular:
        if stated.get(name, degrees):
            columns[name] = np.radians(columns[name])
    knees = [name for name in ("knee_angle_r", "knee_angle_l") if name in columns]
    flipped = [name for name in knees if columns[name].max() > -columns[name].min()]
    if knees:
        notes.append(f"A bent knee was taken to be {'positive' if flipped else 'negative'} in this file.")
    for name in (knee + suffix for knee in flipped for suffix in ("", "_u", ".moment", ".limit_torque")):
        if name in columns:
            columns[name] = -columns[name]


def _weigh(columns: dict[str, Floats], info: Json, notes: list[str]) -> None:
    """Find the body's mass from the ground force if need be, and give that force in body weights."""
    newtons = [columns[f"{leg}.grf_y"] for leg in LEGS.values() if f"{leg}.grf_y" in columns]
    shares = [columns[f"{leg}.grf_norm_y"] for leg in LEGS.values() if f"{leg}.grf_norm_y" in columns]
    if not info["mass"] and newtons and np.sum(newtons) > 0:
        if len(shares) == len(newtons) and np.sum(shares) > 0:
            info["mass"] = float(np.sum(newtons) / np.sum(shares) / GRAVITY)
        elif np.ptp(columns["time"]) >= MIN_WEIGHING:
            info["mass"] = float(2 * np.mean(newtons) / GRAVITY)
            notes.append(
                f"The body mass was estimated as {info['mass']:.1f} kg from the mean vertical force; --mass sets it."
            )
    for name in (f"{leg}.grf_{axis}" for leg in LEGS.values() for axis in "xyz"):
        if name in columns and info["mass"]:
            columns.setdefault(name.replace("grf", "grf_norm"), columns[name] / (info["mass"] * GRAVITY))
