"""C3D files: Plug-in Gait's angles and moments, the force plates, the events and the body mass."""

import struct
from pathlib import Path

import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError
from mjwalk.formats import units, vicon
from mjwalk.formats.tables import MAX_FILE, Table

MAGIC, BLOCK, INTEL = 0x50, 512, 84
_FEET = {"r": ("RHEE", "RCAL", "RANK", "RAJC", "R.HEEL"), "l": ("LHEE", "LCAL", "LANK", "LAJC", "L.HEEL")}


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
        try:
            c3d = ezc3d.c3d(str(file), extract_forceplat_data=True)
        except (RuntimeError, ValueError) as error:
            c3d = ezc3d.c3d(str(file))
            notes.append(f"Its force plates could not be read: {error}")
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
    kinds = {
        "angles": unit("ANGLE_UNITS", "deg"),
        "moment": unit("MOMENT_UNITS", "nmm"),
        "centreofmass": unit("UNITS", "mm"),
    }
    found = {label: (every[label], kinds[end]) for label in every for end in kinds if label.lower().endswith(end)}
    columns = vicon.outputs(found, notes)
    if not columns:
        notes.append("It has markers but none of Plug-in Gait's angles. To get angles, run inverse kinematics.")
    info: Json = {"mass": next(iter(map(float, parameter("PROCESSING", "Bodymass"))), None) or None}
    minutes, seconds = np.array(parameter("EVENT", "TIMES"), float).reshape(2, -1)
    rows = zip(
        parameter("EVENT", "CONTEXTS"), parameter("EVENT", "LABELS"), (60 * minutes + seconds).tolist(), strict=False
    )
    info["events"] = vicon.events(list(rows))

    plates = c3d["data"].get("platform", [])
    up = int(np.sum([np.nanmean(np.abs(plate["force"]), axis=1) for plate in plates] or [[0, 0, 1]], axis=0).argmax())

    def turned(vectors: Floats) -> dict[str, Floats]:
        """Into our axes, with y up."""
        return {"x": vectors[(up + 1) % 3], "y": vectors[up], "z": -vectors[(up + 2) % 3]}

    for number, plate in enumerate(plates, 1):
        each = plate["force"].shape[1] // len(time)
        parts = (
            ("grf", "force", "unit_force"),
            ("cop", "center_of_pressure", "unit_position"),
            ("grm", "Tz", "unit_moment"),
        )
        for ours, theirs, stated in parts:
            frames = plate[theirs][:, : each * len(time) : each]
            columns |= {f"plate{number}.{ours}_{a} ({plate[stated]})": v for a, v in turned(frames).items()}
    plain = {label.rpartition(":")[2].upper(): values for label, values in every.items()}
    for side, leg in (("r", "leg1_r"), ("l", "leg0_l")):
        if marker := next((name for name in _FEET[side] if name in plain), None):
            metres = units.factor(marker, kinds["centreofmass"], "length")[1] * plain[marker]
            columns |= {f"{leg}.pos_{axis}": values for axis, values in turned(metres).items()}
    return vicon.trimmed(time, columns, notes, info)
