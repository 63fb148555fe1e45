"""Writes recordings as `.sto`, `.mot`, `.csv` and `.npz`."""

import functools
import itertools
import json
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from mjwalk import files
from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError
from mjwalk.formats import pelvis
from mjwalk.formats.loads import as_plates, loads_text
from mjwalk.formats.names import FORCE_PLATE, is_angular
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.toml_files import portable

NPZ_FORMAT = 1
ABOUT = "__about__"  # the entry of an .npz that holds all but the columns, as JSON
_ROWS_AT_ONCE = 5000


@files.one_job()
def save(recording: Recording, path: files.PathLike) -> None:
    file = files.check_writable(path, files.RECORDINGS)
    files.note_inputs(*(recording.settings.inputs() if recording.settings else ()))
    loads = file.with_name(f"{file.stem}_loads.xml")
    with_loads = file.suffix.lower() == ".mot" and set(FORCE_PLATE.values()) <= set(recording)
    if with_loads and loads.exists() and files.read_text(loads, files.MEGABYTE, own=True) != loads_text(file.name):
        raise InputError(f"Cannot write {file}: its loads would take the place of {loads}. Choose another name.")
    with files.whole(file) as partial:
        if file.suffix.lower() == ".npz":
            about = {
                "info": recording.info,
                "notes": recording.notes,
                "settings": recording.settings and portable(recording.settings),
            }
            with partial.open("wb") as stream:
                entries: dict[str, ArrayLike] = {"format": NPZ_FORMAT, ABOUT: json.dumps(about), **recording}
                np.savez(stream, allow_pickle=False, **entries)
        else:
            _write_text(recording, partial, file.suffix.lower())
            if with_loads:
                files.write_text(loads, loads_text(file.name))


def _write_text(recording: Recording, file: Path, suffix: str) -> None:
    """`.mot` has its angles in degrees, and adds the ground loads under OpenSim's names.

    All rates are in radians, since OpenSim does not convert them. Only `.csv` keeps our order of the pelvis's angles.
    """
    columns: dict[str, Floats] = dict(recording)
    scales = {name: np.degrees(1.0) for name in columns if suffix == ".mot" and is_angular(name) and name[-2:] != "_u"}
    order = recording.info.get("pelvis_order", pelvis.OURS)
    turned = {} if suffix == ".csv" else pelvis.reordered(columns, order, pelvis.OPENSIM)
    columns |= turned
    if suffix == ".mot":
        steps = np.diff(recording.time)
        if len(steps) and np.ptp(steps) > 0.01 * steps.mean():
            raise InputError("A .mot file needs evenly spaced times. Save this recording as .sto.")
        loads = columns | as_plates(columns)
        columns |= {theirs: loads[ours] for theirs, ours in FORCE_PLATE.items() if ours in loads}
    if suffix == ".csv":  # The mass rides along as a column, so that the file stays a plain table.
        columns |= (
            {"body_mass": np.broadcast_to(mass, len(recording.time))} if (mass := recording.info.get("mass")) else {}
        )
        header = [",".join(_cell(name) for name in columns)]
    else:
        facts = [
            f"{key}={recording.info[key]}"
            for key in ("mass", "height", "timestep", "fell")
            if recording.info.get(key) is not None
        ]
        title = "mjwalk " + re.sub(r"[^\w.-]|endheader", "_", recording.name, flags=re.IGNORECASE)
        header = [title, "version=1", f"nRows={len(recording.time)}", f"nColumns={len(columns)}"]
        header += [f"inDegrees={'yes' if suffix == '.mot' else 'no'}", "ratesInDegrees=no", *facts]
        if turned:
            header.append(f"pelvisOrder={pelvis.OPENSIM}")
        header.append("endheader")
        header.append("\t".join(re.sub(r"\s", "_", name) for name in columns))
    with file.open("w", encoding="utf-8", newline="\n") as stream:
        stream.write("\n".join(header) + "\n")
        for first in range(0, len(recording.time), _ROWS_AT_ONCE):
            block = [
                values[first : first + _ROWS_AT_ONCE] * scales.get(name, 1.0) + 0.0 for name, values in columns.items()
            ]
            np.savetxt(stream, np.column_stack(block), fmt="%.9g", delimiter="," if suffix == ".csv" else "\t")


def write_rows(path: files.PathLike, rows: Iterable[Json], header: Iterable[str] = ()) -> None:
    """Write a `.csv` table a row at a time, under the first row's keys or, if it has no row, `header`.

    None is an empty cell.
    """

    quoted = functools.lru_cache(maxsize=1024)(_cell)  # The same few names fill most of a long table.

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.9g}"
        return quoted(value) if isinstance(value, str) else "" if value is None else str(value)

    rest = iter(rows)
    first = list(itertools.islice(rest, 1))
    lines = itertools.chain(first or [header], (row.values() for row in itertools.chain(first, rest)))
    with files.whole(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as stream:
        stream.writelines(",".join(map(cell, line)) + "\n" for line in lines)


def _cell(text: str) -> str:
    """Quote a label, and keep a spreadsheet from taking it for a formula."""
    text = f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\n\r\t]', text) else text
