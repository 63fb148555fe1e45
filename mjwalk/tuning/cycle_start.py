"""Moves a gait's start onto its own steady cycle.

A start that a search may tune drifts, since no term looks at the first strides. It ends as a stumble that the
controller must then survive, at every time step, which costs effort and stalls the search.
"""

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.errors import SimulationError
from mjwalk.gaitfile.gait import Gait

DURATION = 10.0  # s
PLACES = ("pelvis_tx", "pelvis_ty", "pelvis_tz", "pelvis_rotation")


def on_its_cycle(gait: Gait, share: float) -> Gait:
    """With the angles and rates of its start as they are this share of a stride after right foot strike.

    A gait that falls or takes no strides has no cycle, and keeps its start.
    """
    try:
        recording = gait.replace(world={"pushes": []}).run(DURATION)
    except SimulationError:
        return gait
    strides = Analysis(recording).strides
    if recording.fell or "r" not in strides:
        return gait
    moment = np.interp(share, [0, 1], strides["r"][-1])
    names = [name for name in gait.settings.start if name in recording and name not in PLACES]
    return gait.replace(
        start={name: round(float(np.interp(moment, recording.time, recording[name])), 6) for name in names}
    )
