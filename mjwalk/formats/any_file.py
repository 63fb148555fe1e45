"""Reads a file that mjwalk, OpenSim, SCONE, Vicon or a spreadsheet wrote."""

import json
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import msgspec
import numpy as np

from mjwalk import files
from mjwalk.errors import InputError
from mjwalk.formats import vicon
from mjwalk.formats.c3d import read_c3d
from mjwalk.formats.columns import interpret
from mjwalk.formats.export import ABOUT, NPZ_FORMAT
from mjwalk.formats.loads import read_loads
from mjwalk.formats.recording import Recording
from mjwalk.formats.tables import MAX_FILE, Table, blaming, parse_table, read_lines
from mjwalk.gaitfile.schema import Settings

MAX_NPZ = 4 * MAX_FILE  # bytes, unpacked


def read_file(file: Path, rate: float | None, relabel: Callable[[Table], None]) -> Recording:
    """Read one file. `rate` is the rows a second of a table without time, and `relabel` translates further labels."""
    suffix = file.suffix.lower()
    with blaming(file):
        if suffix in (".npz", ".c3d", ".xml"):
            table = _read_npz(file) if suffix == ".npz" else read_c3d(file) if suffix == ".c3d" else read_loads(file)
        else:
            lines = read_lines(file)
            table = vicon.read_export(lines) if vicon.is_export(lines) else parse_table(lines)
            del lines
        if isinstance(table, Recording):
            return table
        relabel(table)
        return interpret(table, file.stem, rate)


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
        recording.info.setdefault("mass", None)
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
