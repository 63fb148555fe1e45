"""SCONE's perturbations as pushes, and its noise as ours."""

import math
from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Json
from mjwalk.engine.runner import NOISE_PERIOD
from mjwalk.importing.model import Model
from mjwalk.importing.probe import TO_MUJOCO
from mjwalk.importing.syntax import Node

LONGEST, MOST = 60.0, 100  # s for which a push is repeated, and times
OFF_CENTRE = 0.01  # m


def convert(nodes: Sequence[Node], model: Model, duration: float, step: float, notes: list[str]) -> tuple[Json, Json]:
    """The keys of `[world]` and of `[alter]`. `duration` is the scenario's, and `step` its control step."""
    pushes, variance = list[tuple[float, str]](), 0.0
    for node in nodes:
        if node.text("type", node.key) == "PerturbationController":
            pushes += _pushes(node, model, min(duration, LONGEST), notes)
        else:  # A draw that holds for longer must be smaller, to have the same power at low frequencies.
            variance += node.number("proportional_noise", 0.0) ** 2 * step / NOISE_PERIOD
            node.find("random_seed")
    world = {"pushes": [text for _, text in sorted(pushes)]} if pushes else {}
    return world, {"motor_noise": round(min(math.sqrt(variance), 1.0), 6)} if variance else {}


def _middle(node: Node, key: str, default: float, notes: list[str]) -> float:
    """Return a key's number, or the mean of the bounds between which SCONE draws one."""
    found = node.find(key)
    ends = found.as_numbers() if found else [default]
    notes += [node.place.note(f"{key} is random in SCONE, and is its mean here.")] * (len(set(ends)) > 1)
    return float(np.mean(ends))


def _pushes(node: Node, model: Model, end: float, notes: list[str]) -> list[tuple[float, str]]:
    body, (forward, up, right) = node.text("body"), node.vector("force")
    if body not in model.frames:
        raise node.place.error(f"the model has no body {body!r} to push.")
    point = model.frames[body].point(TO_MUJOCO @ node.vector("position_offset"))
    trunk, lost = model.trunk, {"upward force": up, "sideways force": right * model.planar}
    if point.segment != trunk.name or np.linalg.norm(point.place - trunk.centre) > OFF_CENTRE:
        away = np.linalg.norm(point.place - trunk.centre)
        notes.append(node.place.note(f"this push acts at the trunk's centre of mass, {away:.2f} m from SCONE's point."))
    for name in (name for name, size in (lost | {"moment": node.vector("moment").any()}).items() if size):
        notes.append(node.place.note(f"the {name} of this push changes the behaviour, and was left out."))
    node.find("random_seed")
    start, stop = node.number("start_time", 0.0), node.number("stop_time", 0.0) or math.inf
    interval, duration = _middle(node, "interval", 0.0, notes), _middle(node, "duration", 0.1, notes)
    times = [
        time for k in range(MOST if interval > 0 else 1) if (time := start + k * interval) < min(end, stop) or not k
    ]
    if interval > 0:
        notes.append(node.place.note(f"this push comes {len(times)} times, until {times[-1]:g} s."))
    force = f"{forward:g},{0 if model.planar else 0 - right:g}"
    return [(time, f"{time:g},{force},{min(duration, stop - time):g}") for time in times if time < stop]
