"""Reads a trial: its motion, its forces on the right feet, and the mass if anything supports one."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mjwalk.analysis import calibration, contact_checks, plates
from mjwalk.analysis.curve_tables import curve_of, relabel
from mjwalk.analysis.cycles import find_cycle
from mjwalk.analysis.events import is_simulated
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError, unknown, within
from mjwalk.files import PathLike
from mjwalk.formats import joint_labels, names
from mjwalk.formats.any_file import read_file
from mjwalk.formats.gaps import LEG_ANGLES
from mjwalk.formats.recording import Recording
from mjwalk.formats.tables import Table
from mjwalk.formats.units import GRAVITY


class _Labels:
    """Gives the columns of a trial's files our names."""

    def __init__(self, mapping: Mapping[str, str]) -> None:
        for ours in mapping:
            if not (names.is_understood(names.canonical(ours)[0]) or curve_of(ours)):
                raise unknown("column", ours, ["time", "pelvis_tx", "pelvis_ty", "pelvis_tilt", *LEG_ANGLES])
        self._waiting, self._seen = dict(mapping), list[str]()

    def __call__(self, table: Table) -> None:
        self._seen += table.labels
        for ours in joint_labels.rename(table, self._waiting):
            del self._waiting[ours]
        relabel(table)
        joint_labels.recognise(table)

    def check_all_found(self) -> None:
        for theirs in self._waiting.values():
            raise unknown("label", theirs.lstrip("+-"), self._seen)


def _in_shares_of_a_cycle(motion: Recording) -> bool:
    """Whether the time of a file is that of a cycle which was stretched to one second."""
    travels = np.ptp(motion.get("pelvis_tx", 0.0)) > 0.2
    return list(motion.time[[0, -1]]) == [0, 1] and not travels and (find_cycle(motion) or 0.0) > 0.95


def read(
    path: PathLike,
    *,
    mass: float | None = None,
    forces: PathLike | None = None,
    rate: float | None = None,
    columns: Mapping[str, str] | None = None,
) -> Recording:
    """Read `.sto`, `.mot`, `.csv`, `.npz` or `.c3d`. `mass` is the body's in kg, in place of the file's.

    `forces` is a force file or OpenSim's external-loads file for the same trial. `rate` is the rows a second of a
    table without time. `columns` maps our names to the files' own labels, as in `{"knee_angle_r": "-RKnee"}`.
    """
    mass = None if mass is None else within("The mass", mass, 1, 1000, "kg")
    rate = None if rate is None else within("The rate", rate, 1, 1e5, "Hz")
    labels = _Labels(columns or {})
    motion = read_file(Path(path), rate, labels)
    if motion.settings:
        given = {"mass": mass, "forces": forces, "rate": rate, "columns": columns}
        unused = [name for name, value in given.items() if value]
        if unused:
            motion.notes.append(f"It is a whole simulation, so the {' and '.join(unused)} given had no use.")
        return motion
    if motion.info.get("timeless") and not ("percent" in motion or find_cycle(motion)):
        some = ", ".join(map(repr, list(motion)[1:9]))
        raise InputError(
            f"{path}: it has no column named time and is not one cycle. Give --rate. Its labels are {some}."
        )
    if forces is None and _in_shares_of_a_cycle(motion):
        motion.info["timeless"] = True
        motion.notes.append("Its time runs from 0 to 1 over one cycle, so it is a share of that and gives no duration.")
    loads, notes = motion if forces is None else read_file(Path(forces), rate, labels), list(motion.notes)
    labels.check_all_found()
    if forces is not None:
        notes += [f"{Path(forces).name}: {note}" for note in loads.notes]
        if not any(".grf_" in name for name in loads):
            raise InputError(f"{forces} has no ground force, such as ground_force_vy.")
    if is_lab := not is_simulated(loads):
        loads = calibration.zeroed(calibration.upright(loads, notes), notes)
    return _trial(motion, loads, forces, mass, is_lab, notes)


def _trial(
    motion: Recording, loads: Recording, forces: PathLike | None, mass: float | None, is_lab: bool, notes: list[str]
) -> Recording:
    """Put the forces on the feet, and find the mass. `forces` names the file of the loads, if they have their own."""
    columns = plates.onto_feet(loads, motion, notes)
    if forces is not None:
        columns = _joined(motion, columns, str(forces), notes)
    info, strikes = {key: loads.info[key] for key in ("axes",) if key in loads.info} | motion.info, None
    if is_lab and any(".grf_" in name for name in columns):
        columns, strikes = _checked(Recording(columns, info), plates.straddled(loads), notes)
        info |= {"force_turn": turn} if (turn := calibration.force_turn(Recording(columns, info), notes)) else {}
    info["mass"] = mass or motion.info["mass"] or loads.info["mass"] or _weigh(loads, strikes, notes)
    for name in (f"{leg}.grf_{axis}" for leg in LEGS.values() for axis in "xyz"):
        if name in columns and info["mass"] and (mass or name.replace("grf", "grf_norm") not in columns):
            columns[name.replace("grf", "grf_norm")] = columns[name] / (info["mass"] * GRAVITY)
    recording = Recording(columns, info)
    recording.notes = notes
    return recording


def _checked(trial: Recording, straddled: bool, notes: list[str]) -> tuple[dict[str, Floats], Floats | None]:
    """Return a trial's columns with each force on its own foot, and one foot's strikes if any step is in dispute."""
    measured, columns = contact_checks.plate_contacts(trial), dict(trial)
    seen = contact_checks.estimate_contacts(trial, measured)
    if contact_checks.sides_swapped(measured, seen):
        notes.append(
            f"By {seen.source}, the forces of the right and the left foot were swapped, so they were put back."
        )
        other = dict(zip(LEGS.values(), reversed(LEGS.values()), strict=True))
        swapped = {name: other[leg] + name[len(leg) :] for name in trial for leg in other if name.startswith(leg)}
        return {swapped.get(name, name) if _is_load(name) else name: values for name, values in columns.items()}, None
    if seen.contacts and (straddled or any(flags.any() for flags in contact_checks.disputed(measured, seen).values())):
        return columns, max((each.strikes for each in seen.contacts.values()), key=len)
    return columns, None


def _is_load(name: str) -> bool:
    return any(part in name for part in (".grf_", ".cop_", ".grm_"))


def _weigh(loads: Recording, strikes: Floats | None, notes: list[str]) -> float | None:
    newtons, shares = (
        [loads[n] for leg in LEGS.values() if (n := f"{leg}.{p}") in loads] for p in ("grf_y", "grf_norm_y")
    )
    if newtons and len(shares) == len(newtons) and np.sum(shares) > 0:
        return float(np.sum(newtons) / np.sum(shares) / GRAVITY)
    if strikes is None:
        found = plates.weigh(loads, (find_cycle(loads) or -1) >= float(np.ptp(loads.time)))
    else:
        found = plates.weigh_by_strides(loads, strikes)
    if found:
        notes.append(f"The body mass was estimated as {found[0]:.1f} kg from {found[1]}; --mass sets it.")
    return found[0] if found else None


def _joined(motion: Recording, loads: dict[str, Floats], name: str, notes: list[str]) -> dict[str, Floats]:
    """The motion where the forces cover it, with the forces at its times."""
    first, last = loads["time"][[0, -1]]
    rows = (motion.time >= first - 1e-6) & (motion.time <= last + 1e-6)
    if rows.sum() < min(2, len(rows)) or motion.info.get("timeless"):
        spans = f"{first:g} to {last:g} s, and the motion from {motion.time[0]:g} to {motion.time[-1]:g}"
        raise InputError(f"{name} shares no time with the motion: it runs from {spans}.")
    if rows.mean() < 0.98:
        notes.append(
            f"Only {max(first, motion.time[0]):g} to {min(last, motion.time[-1]):g} s have forces, and are used."
        )
    if any(map(_is_load, motion)):
        notes.append("The force file takes the place of the motion's own forces.")
    kept = {column: values[rows] for column, values in motion.items() if not _is_load(column)}
    return kept | {name: np.interp(kept["time"], loads["time"], x) for name, x in loads.items() if _is_load(name)}
