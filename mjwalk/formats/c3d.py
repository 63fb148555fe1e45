"""C3D files: Plug-in Gait's angles and moments, the force plates, the events and the body mass."""

import re
import struct
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats, Json
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError
from mjwalk.formats import units, vicon
from mjwalk.formats.tables import MAX_FILE, Table

MAGIC, BLOCK, INTEL = 0x50, 512, 84
_FEET = {"r": ("RHEE", "RCAL", "RANK", "RAJC", "R.HEEL"), "l": ("LHEE", "LCAL", "LANK", "LAJC", "L.HEEL")}
_PELVIS = re.compile(r"[LR][._]?([AP]SIS?|I[AP]S)|(V\.)?SACR(AL|UM)?")


def _check_whole(file: Path) -> None:
    """The library fills a cut-off file in without a word."""
    with files.check_readable(file, MAX_FILE).open("rb") as stream:
        head = stream.read(BLOCK)
        stream.seek(BLOCK * max(head[0] - 1, 0) + 3 if head else 0)
        processor = stream.read(1)
    if len(head) < BLOCK or head[1] != MAGIC or not processor or not INTEL <= processor[0] <= INTEL + 2:
        raise InputError("it is no C3D file, or is cut off.")
    points, analogs, first, last, _, _, _, start = struct.unpack_from(
        ">8H" if processor[0] > INTEL + 1 else "<8H", head, 2
    )
    floats = head[{INTEL: 15, INTEL + 1: 13}.get(processor[0], 12)] & 0x80  # the sign of the scale
    if file.stat().st_size < BLOCK * (start - 1) + (last - first + 1) * (4 * points + analogs) * (4 if floats else 2):
        raise InputError("it is cut off.")


def read_c3d(file: Path) -> Table:
    _check_whole(file)
    try:
        import ezc3d
    except ImportError:
        raise InputError('a C3D file needs ezc3d. In the mjwalk checkout, run: pip install ".[c3d]"') from None
    notes: list[str] = []
    try:
        c3d = ezc3d.c3d(str(file))
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"it is damaged: {error}") from None

    def parameter(group: str, name: str) -> list[str]:
        return list(c3d["parameters"].get(group, {}).get(name, {}).get("value", []))

    def unit(name: str, usual: str) -> str:
        return (*parameter("POINT", name), usual)[0].strip().lower() or usual

    header, points = c3d["header"]["points"], c3d["data"]["points"][:3]
    if not points.shape[2] or not header["frame_rate"] > 0:
        raise InputError("it has no frames.")
    time = (header["first_frame"] + np.arange(points.shape[2])) / header["frame_rate"]
    labels = parameter("POINT", "LABELS") + parameter("POINT", "LABELS2")
    every = dict(zip(labels, points.transpose(1, 0, 2), strict=False))
    plain = {label.rpartition(":")[2].upper(): values for label, values in every.items()}
    metres = units.factor("its markers", unit("UNITS", "mm"), "length")[1]
    feet = {side: metres * plain[names[0]] for side in "rl" if (names := [n for n in _FEET[side] if n in plain])}
    pelvis, plates = _pelvis(plain), {}
    for number in range(1, int(next(iter(parameter("FORCE_PLATFORM", "USED")), 0)) + 1):
        try:
            plates[number] = ezc3d.c3d.PlatForm(ezc3d.ezc3d.ForcePlatform(number - 1, c3d.c3d_swig))
        except (RuntimeError, ValueError, IndexError) as error:
            notes.append(f"Its force plate {number} could not be read: {error}")
    upward = [plate["force"] for plate in plates.values()]
    upward = upward or [metres * pelvis - foot for foot in feet.values() if pelvis is not None]
    up = int(sum((np.nansum(np.abs(each), axis=1) for each in upward), np.array([0, 0, 1e-9])).argmax())

    def turned(vectors: Floats) -> dict[str, Floats]:
        """Into our axes, with y up."""
        return {"x": vectors[(up + 1) % 3], "y": vectors[up], "z": -vectors[(up + 2) % 3]}

    found = {}
    for label, values in every.items():
        if label.lower().endswith("centreofmass"):  # It needs every marker, so it is lost more often than the pelvis.
            if pelvis is None or np.isfinite(values).sum() >= 0.98 * np.isfinite(pelvis).sum():
                found[label] = np.roll(values, 2 - up, axis=0), unit("UNITS", "mm")
        elif "angle" in label.lower() or label in parameter("POINT", "ANGLES"):
            found[label] = values, unit("ANGLE_UNITS", "deg")
        elif "moment" in label.lower():
            found[label] = values, unit("MOMENT_UNITS", "nmm")
    columns = vicon.outputs(found, notes)
    if not any(label.startswith(("hip", "knee", "ankle")) for label in columns):
        notes.append("It has markers but none of Plug-in Gait's angles. To get angles, run inverse kinematics.")
    if pelvis is not None and not any(label.startswith("pelvis_tx") for label in columns):
        columns |= {f"pelvis_t{axis}": values for axis, values in turned(metres * pelvis).items()}
        notes.append("The middle of its markers stands in for the pelvis's position.")
    info: Json = {"mass": next(iter(map(float, parameter("PROCESSING", "Bodymass"))), None) or None}
    height = next(iter(map(float, parameter("PROCESSING", "Height"))), 0.0)
    info["height"] = next((height / per for per in (1, 100, 1000) if 0.5 <= height / per <= 3), None)  # m, cm or mm
    minutes, seconds = np.array(parameter("EVENT", "TIMES"), float).reshape(2, -1)
    rows = zip(
        parameter("EVENT", "CONTEXTS"), parameter("EVENT", "LABELS"), (60 * minutes + seconds).tolist(), strict=False
    )
    info["events"] = vicon.events(list(rows))

    info["axes"] = {"x": "XYZ"[(up + 1) % 3], "z": "-" + "XYZ"[(up + 2) % 3]}
    first, last = (*map(int, parameter("FORCE_PLATFORM", "ZERO")), 0, 0)[:2]
    if 0 < first <= last <= len(time):
        info["baseline"] = time[[first - 1, last - 1]].tolist()

    for number, plate in plates.items():
        each = plate["force"].shape[1] // len(time)
        parts = (
            ("grf", "force", "unit_force"),
            ("cop", "center_of_pressure", "unit_position"),
            ("grm", "Tz", "unit_moment"),
        )
        for ours, theirs, stated in parts:
            frames = plate[theirs][:, : each * len(time) : each]
            columns |= {f"plate{number}.{ours}_{a} ({plate[stated]})": v for a, v in turned(frames).items()}
    for side, places in feet.items():
        columns |= {f"{LEGS[side]}.pos_{axis}": values for axis, values in turned(places).items()}
    return vicon.table_of(time, columns, notes, info)


def _pelvis(markers: Mapping[str, Floats]) -> Floats | None:
    """The mean of those of its markers that are seldom lost."""
    found = [markers[name] for name in markers if _PELVIS.fullmatch(name)]
    seen = [np.isfinite(marker[0]).mean() for marker in found]
    kept = [marker for marker, share in zip(found, seen, strict=True) if share >= 0.98 * max(seen) > 0]
    return np.mean(kept, axis=0) if kept else None
