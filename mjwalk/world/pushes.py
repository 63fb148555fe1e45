"""Horizontal pushes on the trunk's centre of mass, timed by the clock or by the gait."""

import math
import re
from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Record, Rows
from mjwalk.errors import InputError, numbers, within
from mjwalk.jit import jitable, records

MAX_PUSHES = 1000
EXAMPLE = "Write TIME,FX,FY,DURATION, for example 5,-100,0,0.2, or 5@30%,-100,0,0.2 for a phase of the stride."
_TIME = re.compile(r"(?P<time>[^@+]+)(?:(?:\+(?P<steps>\d{1,4}))?@(?P<wait>[^%s]+)(?P<unit>[%s]))?")

PUSH = np.dtype(
    [(name, "f8") for name in ("after", "delay", "phase", "forward", "left", "duration", "cue", "start")]
    + [("steps", "i8"), ("due", "i8")]
)


def parse_pushes(specs: Sequence[str], planar: bool) -> Rows:
    """Read `TIME,FX,FY,DURATION[,CUE]` for each push.

    TIME is `T`, `T@P%` (that share of a stride after the first right foot strike after T) or `T@Ds`
    (D seconds after it). `T+N@...` counts N more foot strikes first.
    """
    if len(specs) > MAX_PUSHES:
        raise InputError(f"There are {len(specs)} pushes; the limit is {MAX_PUSHES}.")
    pushes = records(PUSH, len(specs))
    for push, spec in zip(pushes, specs, strict=True):
        when, _, rest = spec.replace(" ", "").partition(",")
        match = _TIME.fullmatch(when)
        try:
            if not match:
                raise InputError("Its time cannot be read.")
            forward, left, duration, *cue = numbers(rest, range(3, 5), "force and duration", "")
            push.after = within("Its time", match["time"], 0, 1e6, "s")
            push.forward, push.left = (within("Its force", force, -1e5, 1e5, "N") for force in (forward, left))
            push.duration = within("Its duration", duration, 1e-4, 1e6, "s")
            push.cue, push.start = (cue or [0.0])[0], push.after
            if match["unit"]:
                wait = within("Its phase or delay", match["wait"], 0, 100)
                push.phase, push.delay = (wait / 100, 0.0) if match["unit"] == "%" else (0.0, wait)
                push.steps, push.due, push.start = int(match["steps"] or 0), -1, math.inf
            if planar and left:
                raise InputError("This body moves in one plane, so FY must be 0.")
        except InputError as error:
            raise InputError(f"Bad push {spec!r}. {str(error).strip()} {EXAMPLE}") from None
    return pushes


@jitable
def apply_pushes(pushes: Rows, footfalls: Record, signals: Record, timestep: float) -> None:
    """Set this step's push force. A partly covered step gets that part, so the impulse is exact.

    A push's cue is a signal from its start until the first foot strike after its end.
    """
    signals.push[0] = signals.push[2] = signals.cue = 0.0
    strike = footfalls.strike[footfalls.leg]
    for i in range(len(pushes)):
        push = pushes[i]
        if push.due > footfalls.count and signals.time < push.start:  # Its strike was a scuff.
            push.start = math.inf
        if push.start == math.inf:
            if push.due < 0 and footfalls.seen[0] and footfalls.strike[0] >= push.after:
                push.due = footfalls.count + push.steps
            if 0 <= push.due <= footfalls.count and (push.phase == 0.0 or footfalls.stride[0] > 0.0):
                push.start = strike + push.delay + push.phase * footfalls.stride[0]
        end = push.start + push.duration
        share = (min(signals.time + timestep, end) - max(signals.time, push.start)) / timestep
        if share > 0.0:
            signals.push[0] += share * push.forward
            signals.push[2] -= share * push.left
        if push.cue != 0.0 and signals.time >= push.start and strike <= end:
            signals.cue = push.cue
