"""Moves a gait's start onto its own steady cycle.

A start that a search may tune drifts, since no term looks at the first strides. It ends as a stumble that the
controller must then survive, at every time step, which costs effort and stalls the search.
"""

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.bodies.legs import LEGS, by_side
from mjwalk.bodies.start import MUSCLE_STATES, RHYTHM, is_whole
from mjwalk.errors import SimulationError
from mjwalk.gaitfile.gait import Gait, undisturbed

DURATION = 10.0  # s
PLACES = ("pelvis_tx", "pelvis_ty", "pelvis_tz")
TURNED = ("pelvis_rotation", "pelvis_tx_u", "pelvis_tz_u")  # which change as a walker drifts off its heading


def on_its_cycle(gait: Gait, share: float, whole: bool = False) -> Gait:
    """Return the gait with its start taken from its steady cycle, this share of a stride after right foot strike.

    A `whole` start gains every joint, the muscles' states and the rhythm, so that the first stride is like all others.
    A gait that falls or takes no strides has no cycle, and keeps its start.
    """
    try:
        recording = undisturbed(gait).run(DURATION)
    except SimulationError:
        return gait
    analysis = Analysis(recording)
    if recording.fell or "r" not in analysis.strides:
        return gait
    moment = float(np.interp(share, [0, 1], analysis.strides["r"][-1]))

    def then(column: str) -> float:
        return round(float(np.interp(moment, recording.time, recording[column])), 6)

    names, more = [name for name in gait.settings.start if name in recording], {}
    if whole or is_whole(gait.settings.start):
        rates = [name for name in recording.ending("_u") if name.removesuffix("_u") in recording]
        names += [name.removesuffix("_u") for name in rates] + rates
        names += [name for ending in MUSCLE_STATES for name in recording.ending(ending)]
        more = {"clearance": min(then(f"{leg}.clearance") for leg in LEGS.values())} | _rhythm(analysis, moment)
        muscles = [name.partition(".")[0] for name in recording.ending(".fiber_length_norm")]
        for muscle, factor in by_side(gait.settings.alter.fiber_length, muscles, "muscle").items():
            key = f"{muscle}.fiber_length_norm"
            more[key] = round(factor * then(key), 6)
    if "pelvis_rotation" in recording:
        more |= {name: x for name, x in _facing_forward(analysis, moment).items() if name in names}
    return gait.replace(
        start={name: then(name) for name in names if name not in PLACES} | more,
        parameters={name: then(column) for name, column in gait.controller.first_values.items()},
    )


def _facing_forward(analysis: Analysis, moment: float) -> dict[str, float]:
    """Return the pelvis's rotation and velocity at a moment, measured from the way that its last stride went.

    The pelvis's own mean rotation would not do, since a lame walker goes straight with its pelvis turned.
    """
    recording = analysis.recording
    ends = np.interp(analysis.strides["r"][-1], recording.time, recording["pelvis_tx"] - 1j * recording["pelvis_tz"])
    heading = np.angle(ends[1] - ends[0])
    rotation, forward, right = (np.interp(moment, recording.time, recording[name]) for name in TURNED)
    velocity = (forward + 1j * right) * np.exp(1j * heading)
    values = rotation - heading, velocity.real, velocity.imag
    return {name: round(float(x), 6) for name, x in zip(TURNED, values, strict=True)}


def _rhythm(analysis: Analysis, moment: float) -> dict[str, float]:
    """Return the durations of each leg's last whole stride and stance before a moment, and its phase then."""
    found: dict[str, float] = {}
    for side, leg in LEGS.items():
        strikes, lifts, _ = analysis.contacts[side]
        last = int(np.searchsorted(strikes, moment, "right")) - 1
        if last < 1 or not (stride := strikes[last] - strikes[last - 1]) < DURATION:
            return {}
        values = min((moment - strikes[last]) / stride, 1.0), stride, lifts[last - 1] - strikes[last - 1]
        found |= {leg + ending: round(float(value), 6) for ending, value in zip(RHYTHM, values, strict=True)}
    return found
