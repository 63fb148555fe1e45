"""Gives a table's columns our names: by the user's own mapping, and by the usual ways to label a leg's angles."""

import re
from collections.abc import Mapping

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.errors import listed
from mjwalk.formats import names, units
from mjwalk.formats.tables import Table

_JOINTS = {"hip": "hip_flexion", "knee": "knee_angle", "ankle": "ankle_angle"}
_SIDES = {"r": "r", "rt": "r", "right": "r", "l": "l", "lt": "l", "left": "l"}
_SAGITTAL = {"flex", "flx", "flexion", "ext", "extension", "flexext", "fe", "dorsi", "dorsiflex", "dorsiflexion"}
_SAGITTAL |= {"df", "sag", "sagittal", "pitch"}
_FILLERS = {"angle", "angles", "ang", "joint", "q"}
_AXES = {"x", "y", "z"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_JOINED = re.compile(r"(?i)\b(r|l|right|left)(hip|knee|ankle)")


def rename(table: Table, mapping: Mapping[str, str]) -> set[str]:
    """Apply a mapping from our names to the file's labels, each with an optional sign. Return the names found."""
    found, labels = set(), [label.strip().lower() for label in table.labels]
    bare = [units.split(label)[0] for label in labels]
    for ours, theirs in mapping.items():
        label = theirs.strip().lstrip("+-").strip().lower()
        if label in labels or label in bare:
            k = labels.index(label) if label in labels else bare.index(label)
            for other in (i for i, each in enumerate(labels) if names.canonical(each)[0] == names.canonical(ours)[0]):
                table.labels[other] = f"replaced {labels[other]}"
            unit = "" if units.split(ours)[1] else units.split(labels[k])[1]
            table.labels[k] = f"{ours} ({unit})" if unit else ours
            table.values[:, k] *= -1 if theirs.strip().startswith("-") else 1
            found.add(ours)
    return found


def _parse(label: str) -> tuple[str, str] | None:
    """Return the column that a label such as `R_Knee_Flex` or `r_knee_y` means, and its axis if it names one."""
    text = label[: len(units.split(label)[0])].replace("_", " ") if len(label) < 200 else ""
    words = [word.lower() for word in _WORD.findall(_JOINED.sub(r"\1 \2 ", text))]
    sides, joints, axes = ([word for word in words if word in kind] for kind in (_SIDES, _JOINTS, _AXES))
    rest = set(words) - {*sides, *joints, *axes}
    if len(sides) != 1 or len(joints) != 1 or len(axes) > 1 or not rest <= _SAGITTAL | _FILLERS:
        return None
    if rest & {"ext", "extension"} and not rest & {"flex", "flx", "flexion"}:  # That has the other sign.
        return None
    return f"{_JOINTS[joints[0]]}_{_SIDES[sides[0]]}", "".join(axes)


def recognise(table: Table) -> None:
    """Rename the legs' angles. Where labels name axes, flexion is about the axis on which the knees move most."""
    known = [names.canonical(label)[0] for label in table.labels]
    found = {
        k: parsed
        for k, label in enumerate(table.labels[: table.values.shape[1]])
        if not names.is_understood(known[k]) and (parsed := _parse(label.strip())) and parsed[0] not in known
    }
    knees = {k: axis for k, (name, axis) in found.items() if name.startswith("knee")}
    axis = knees[max(knees, key=lambda k: np.nan_to_num(table.values[:, k]).std())] if knees else ""
    columns = {name: k for k, (name, own) in found.items() if own == axis}
    if axis:
        columns = _signed(table, columns)
    if columns:
        read = [f"{table.labels[k]} as {name}" for name, k in columns.items()]
        table.notes.append(f"These columns were read by their labels: {listed(read)}.")
    for name, k in columns.items():
        table.labels[k] = f"{name} ({unit})" if (unit := units.split(table.labels[k])[1]) else name


def _signed(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """Turn angles about an axis into flexion, by how a leg moves. Return those that move as a leg's angles do.

    The hip is flexing while the knee is most bent, and the ankle is plantarflexing as the knee begins to bend for that.
    Places of markers have such labels too, but a knee's place goes with its hip's.
    """

    def values(name: str) -> Floats:
        return np.nan_to_num(table.values[:, columns[name]])

    kept: dict[str, int] = {}
    for side in (side for side in "rl" if {f"hip_flexion_{side}", f"knee_angle_{side}"} <= set(columns)):
        hip, knee = values(f"hip_flexion_{side}"), values(f"knee_angle_{side}")
        bend = knee if knee.max() > -knee.min() else -knee
        if len(bend) < 10 or not bend.std() * hip.std() or np.corrcoef(hip, bend)[0, 1] ** 2 > 0.7:
            continue
        if bend.max() > 170 or bend.min() > 0.8 * bend.max() or 2.6 < bend.max() < 20 or bend.max() < 0.3:
            continue  # neither degrees nor radians of a knee
        bending = np.gradient(bend)
        trends = {"hip_flexion": bend > np.percentile(bend, 85), "ankle_angle": bending > np.percentile(bending, 85)}
        for joint, rows in trends.items():
            if (name := f"{joint}_{side}") in columns:
                flexing = np.gradient(values(name))[rows].sum() > 0
                table.values[:, columns[name]] *= 1 if flexing == (joint == "hip_flexion") else -1
        kept |= {name: k for name, k in columns.items() if name.endswith(f"_{side}")}
    if kept:
        table.notes.append("The signs of angles about an axis were judged from the motion; --column sets them.")
    return kept
