"""Vicon's Plug-in Gait: its outputs under our names, and the sections of a Nexus export."""

import csv
import itertools
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError, listed
from mjwalk.formats.tables import Table, parse_table

SECTIONS = ("model outputs", "events", "devices", "trajectories", "joints", "segments", "gait cycle parameters")
_SIDED = {
    "hipangles": [("hip_flexion_{}", 1), ("hip_adduction_{}", 1), ("hip_rotation_{}", 1)],
    "kneeangles": [("knee_angle_{}", -1)],
    "ankleangles": [("ankle_angle_{}", 1)],
    # Its moments are the outer ones, flexing positive, so they have the size and sign of the extensors'.
    "hipmoment": [("hip_flexion_{}.moment_per_kg", -1)],
    "kneemoment": [("knee_angle_{}.moment_per_kg", 1)],
    "anklemoment": [("ankle_angle_{}.moment_per_kg", -1)],
}
_OUTPUTS = {side + name: [(n.format(side), s) for n, s in parts] for name, parts in _SIDED.items() for side in "rl"}
_OUTPUTS |= {"lpelvisangles": [("pelvis_tilt", -1)], "rpelvisangles": [("pelvis_tilt", -1)]}
_OUTPUTS["centreofmass"] = [("pelvis_tx", 1), ("pelvis_tz", -1), ("pelvis_ty", 1)]
_EVENTS = {"foot strike": "strikes", "foot off": "lifts"}


def _meanings(labels: Collection[str], notes: list[str]) -> dict[str, str]:
    """The output that each label is. Where a joint's angles are missing, the one label that begins like them serves."""
    plain = {label: label.rpartition(":")[2].lower().replace("_", "") for label in labels}
    found, guessed = {label: name for label, name in plain.items() if name in _OUTPUTS}, {}
    for name in (name for name in _OUTPUTS if name.endswith("angles") and name not in found.values()):
        if len(like := [label for label in labels if plain[label].startswith(name.removesuffix("s"))]) == 1:
            guessed[like[0]] = name
    if guessed:
        notes.append(f"These were read as Plug-in Gait's angles, with its signs: {listed(list(guessed))}.")
    return found | guessed


def outputs(found: Mapping[str, tuple[Floats, str]], notes: list[str]) -> dict[str, Floats]:
    """Columns, with units in their labels, from each output's (component, frame) array and unit."""
    columns: dict[str, Floats] = {}
    meanings = _meanings(found, notes)
    subjects = {label.rpartition(":")[0] for label in meanings}
    if len(subjects) > 1:
        raise InputError(f"it has several subjects, {', '.join(sorted(subjects))}. Export one of them.")
    for label, meaning in meanings.items():
        values, unit = found[label]
        for (name, sign), part in zip(_OUTPUTS[meaning], values, strict=False):
            if "moment" in name and not unit.endswith("/kg"):  # Its labels leave that out.
                unit += "/kg"
            columns.setdefault(f"{name} ({unit})", sign * part)
    if any(label.startswith("pelvis_tx") for label in columns):
        notes.append("The centre of mass stands in for the pelvis's position.")
    if unread := [label for label in found if label not in meanings]:
        notes.append(f"These outputs were not read: {listed(unread)}.")
    return columns


def events(rows: Sequence[tuple[str, str, float]]) -> Json:
    """Return each side's times of `strikes` and `lifts`, from rows of an event's context, name and time."""
    found: Json = {}
    for context, name, time in sorted(rows, key=lambda row: row[2]):
        if context.strip().lower() in ("left", "right") and name.strip().lower() in _EVENTS:
            times = found.setdefault(context.strip().lower()[0], {"strikes": [], "lifts": []})
            times[_EVENTS[name.strip().lower()]].append(time)
    return found


def table_of(time: Floats, columns: Mapping[str, Floats], notes: list[str], info: Json) -> Table:
    return Table({}, ["time", *columns], np.column_stack([time, *columns.values()]), notes, info)


def _title(line: str) -> str:
    return line.strip(' \t,;"').lower()


def is_export(lines: Sequence[str]) -> bool:
    filled = [title for line in lines[:20] if (title := _title(line))]
    return any(a in SECTIONS and re.fullmatch(r"\d+([.,]\d+)?", b) for a, b in itertools.pairwise(filled))


def read_export(lines: list[str]) -> Table:
    starts = [i for i, line in enumerate(lines) if len(title := _title(line)) < 30 and title in SECTIONS]
    sections = {_title(lines[a]): lines[a + 1 : b] for a, b in zip(starts, [*starts[1:], len(lines)], strict=True)}
    if "model outputs" not in sections:
        raise InputError(
            f"this Vicon export has {', '.join(sections)} but no model outputs. Export those, or a C3D file."
        )
    rate, *rest = [line for line in sections.pop("model outputs") if _title(line)] or [""]
    if len(rest) < 4:
        raise InputError("its model outputs are cut off.")
    mark = max("\t;,", key=rest[1].count)
    names, axes, units = csv.reader(rest[:3], delimiter=mark)
    width = max(i for i, axis in enumerate(axes) if axis.strip()) + 1
    table = parse_table(
        [
            mark.join(f"c{i}" for i in range(width)),
            *(line + mark * width * (i < len(rest) - 4) for i, line in enumerate(rest[3:])),
        ],
        mark,
    )
    values = dict(zip(table.labels, table.values.T, strict=True))
    blank, firsts = np.full(len(table.values), np.nan), [i for i, name in enumerate(names[:width]) if name.strip()]
    found = {}
    for a, b in zip(firsts, [*firsts[1:], width], strict=True):
        given = [axis.strip().upper() for axis in axes[a:b]]
        parts = [values.get(f"c{i}", blank) for i in range(a, b)]
        if set(given) <= set("XYZ"):  # Where a column was cut out, the others keep their meaning.
            if given[:3] != sorted(set(given[:3])):
                raise InputError(f"{names[a].strip()} stands over the axes {', '.join(given)}. Are the names shifted?")
            parts = [parts[given.index(axis)] if axis in given else blank for axis in "XYZ"]
        found[names[a].strip()] = np.array(parts), next(filter(None, map(str.strip, units[a:b])), "").lower()
    notes, info = list[str](), {}
    try:
        time = (values["c0"] - 1) / float(_title(rate).replace(",", "."))
        rows = [row for row in csv.reader(sections.pop("events", [])[2:], delimiter=mark) if any(row)]
        info["events"] = events([(row[1], row[2], float(row[3].replace(",", "."))) for row in rows])
    except (ValueError, IndexError, KeyError):
        raise InputError("its rate, frame numbers or events cannot be read.") from None
    if sections:
        notes.append(f"These sections were not read: {', '.join(sections)}. The C3D file gives the force plates.")
    return table_of(time, outputs(found, notes), notes, info)
