"""Mends what a lab's force plates were set up with: a reversed sign, an offset, and axes that are not the walker's."""

import cmath
import math

import numpy as np

from mjwalk.analysis.plates import braking_then_pushing, steps_of
from mjwalk.analysis.strides import MIN_PEAK
from mjwalk.arrays import Flags, Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import listed
from mjwalk.formats.pelvis import attitude
from mjwalk.formats.recording import Recording

LEAST_OFFSET, MOST_OFFSET = 0.006, 0.25  # of a plate's peak force
UNLOADED, LEAST_SHARE = 0.08, 0.15  # of its range, and the share of the time for which it must lie so low
CLEAR, LEAST_BRAKING = 0.6, 0.01  # how well steps must agree on a direction, and its least share of their load
MOVING = 0.2  # m/s
_PARTS = {"grf": MIN_PEAK, "grf_norm": 0.1}  # with the least peak that is no noise


def upright(forces: Recording, notes: list[str]) -> Recording:
    """Turn the loads of a laboratory whose vertical axis is z into our axes, in which it is y."""
    sizes = {axis: sum(np.ptp(forces[name]) for name in forces.ending(f".grf_{axis}")) for axis in "yz"}
    if sizes["z"] < max(2 * sizes["y"], MIN_PEAK):
        return forces
    columns = dict(forces)
    for stem in {name[:-1] for name in forces if name[:-1].endswith((".grf_", ".cop_", ".grm_"))}:
        along_y, along_z = (forces.get(stem + axis, 0 * forces.time) for axis in "yz")
        columns[f"{stem}y"], columns[f"{stem}z"] = along_z, -along_y
    notes.append("The forces are largest along z, so that was taken to be up.")
    return Recording(columns, forces.info)


def zeroed(forces: Recording, notes: list[str]) -> Recording:
    """Return the forces with each plate pushing up on the foot, and reading zero while nothing stands on it."""
    columns, turned, offsets = dict(forces), dict[str, None](), dict[str, str]()
    for name in forces:
        owner, _, part = name.removesuffix("_y").partition(".")
        if not (name.endswith("_y") and part in _PARTS and np.ptp(forces[name]) > _PARTS[part]):
            continue
        names = [each for axis in "xyz" if (each := f"{owner}.{part}_{axis}") in forces]
        if -forces[name].min() > 2 * forces[name].max() and forces[name].mean() < 0:
            moments = [each for each in forces if each.startswith(f"{owner}.grm_")]
            columns |= {each: -forces[each] for each in (*names, *moments)}
            turned[owner] = None
        if (rows := _unloaded(forces, columns[name])) is not None:
            level = float(np.median(columns[name][rows]))
            if LEAST_OFFSET < abs(level) / columns[name].max() < MOST_OFFSET:
                columns |= {each: columns[each] - np.median(columns[each][rows]) for each in names}
                offsets.setdefault(owner, f"{owner} by {level:.3g} {'N' if part == 'grf' else 'body weights'}")
    if turned:
        notes.append(f"The force of {listed(list(turned))} pointed down, so it was taken as that on the plate.")
    if offsets:
        notes.append(f"An offset of the unloaded plates was taken off: {listed(list(offsets.values()))}.")
    return Recording(columns, forces.info)


def _unloaded(forces: Recording, load: Floats) -> Flags | None:
    """The rows at its lowest level, if it stays there for long or the file names such rows as its baseline."""
    low = np.percentile(load, 2)
    rows = load < low + UNLOADED * (load.max() - low)
    first, last = forces.info.get("baseline", (0.0, -1.0))
    named = (forces.time >= first) & (forces.time <= last)
    if named.any() and load[named].max() < low + UNLOADED * (load.max() - low):
        return np.asarray(rows & (np.abs(load - np.median(load[named])) <= np.ptp(load[named])) | named)
    return rows if rows.mean() >= LEAST_SHARE else None


def force_turn(recording: Recording, notes: list[str]) -> float:
    """The right angles by which the forces' forward lies to the left of the motion's, or of x without any motion."""
    part = "grf" if any(name.endswith(".grf_y") for name in recording) else "grf_norm"
    heading, time = attitude(recording)[0], recording.time
    travel = recording.get("pelvis_tx", 0 * time) - 1j * recording.get("pelvis_tz", 0 * time)
    ways, loads, moving = [], [], False
    for step in steps_of(recording, f"{part}_y"):
        if step.owner in LEGS.values() and (found := braking_then_pushing(recording, step, part)):
            moved = np.diff(np.interp(step[:2], time, travel))[0] / (step.lift - step.strike)
            facing = 1.0 if heading is None else cmath.rect(1, np.interp(step.strike, time, np.unwrap(heading)))
            moving |= abs(moved) > MOVING
            ways.append(found[0] * np.conj(moved / abs(moved) if abs(moved) > MOVING else facing))
            loads.append(found[2])
    if not ways or abs(sum(ways)) < max(CLEAR * np.abs(ways).sum(), LEAST_BRAKING * sum(loads)):
        return 0.0
    quarters = round(cmath.phase(sum(ways)) / (math.pi / 2)) % 4
    if not quarters or (quarters == 2 and heading is not None and not moving):  # That is walking backwards.
        return 0.0
    if moving or heading is not None:
        notes.append(
            f"The steps brake and push {90 * quarters} degrees off the motion, so the forces' axes were turned."
        )
    else:
        axis = recording.info.get("axes", {}).get(ours := "xzxz"[quarters], ours)
        sign = "+-"[(quarters in (1, 2)) != axis.startswith("-")]
        notes.append(
            f"Forward was taken to be the file's {sign}{axis.lstrip('-')}, along which the steps brake and push."
        )
    return quarters * math.pi / 2
