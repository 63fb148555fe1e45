"""The laws of the reflexes in a gait file, which are SCONE's MuscleReflex, DofReflex and their kin.

    from a muscle   u = C0 + KL (L - L0) + KV (V - V0) + KF (F - F0) + KS (S - S0) + KA (A - A0)
    from a joint    u = C0 + KP (P0 - q) + KV (V0 - q')
    from a point    the same, where q is how far a point of the pelvis's segment is along a direction

The tables in `memory` say where each sensor, gain and target is. They never change, so the batch engine folds them.
"""

import math

from mjwalk.arrays import Floats, Record
from mjwalk.control.gait_states import STATES, update_states, value
from mjwalk.jit import jitable

# A row of `memory.term`. A term has two sensors: the second is a parent joint, a spindle's velocity, or NOTHING.
SENSOR, SECOND, GAIN, OFFSET, LAW, SIGN, SECOND_SIGN, FLOORED = range(8)
MUSCLE, SPINDLE, JOINT, POINT, POINT_RATE = range(5)
# A row of `memory.point`, which a point's term has for its sensor. It ends with the sensors of PELVIS and their rates.
FORWARD, UP, ALONG, ABOVE, PLACE, RATES, POINT_SIZE = 0, 1, 2, 3, 4, 7, 10
PELVIS = ("pelvis_tx", "pelvis_ty", "pelvis_tilt")
# A row of `memory.reflex`, which ends with a flag for each state. BOTH is a joint reflex's `condition`.
TARGET, LEG, PATHWAY, CONSTANT, FIRST, END, BOTH, ANGLE, RATE, LOW, HIGH, ACTIVE = range(12)
NOTHING = -1
SPINDLE_GAIN = 0.325  # optimal lengths for each square root of one a second


@jitable
def _of_point(senses: Record, point: Floats, rate: bool) -> float:
    tilt, first = senses.value[int(point[PLACE + 2])], RATES if rate else PLACE
    forward = point[FORWARD] * math.cos(tilt) - point[UP] * math.sin(tilt)
    up = point[FORWARD] * math.sin(tilt) + point[UP] * math.cos(tilt)
    if rate:
        spin = senses.value[int(point[RATES + 2])]
        forward, up = -spin * up, spin * forward
    x, y = senses.value[int(point[first])], senses.value[int(point[first + 1])]
    return float(point[ALONG] * (x + forward) + point[ABOVE] * (y + up))


@jitable
def _bracket(gains: Record, senses: Record, memory: Record, k: int) -> float:
    term = memory.term
    if term[k, LAW] >= POINT:
        sensed = _of_point(senses, memory.point[int(term[k, SENSOR])], term[k, LAW] == POINT_RATE)
        return value(gains, memory, term[k, OFFSET]) - sensed
    sensed, offset = senses.value[int(term[k, SENSOR])], value(gains, memory, term[k, OFFSET])
    if term[k, LAW] == SPINDLE:
        rate = senses.value[int(term[k, SECOND])]
        sensed = max(sensed + SPINDLE_GAIN * (math.sqrt(max(rate, 0.0)) - math.sqrt(max(-rate, 0.0))), 0.0)
    elif term[k, SECOND] != NOTHING:
        sensed += term[k, SECOND_SIGN] * senses.value[int(term[k, SECOND])]
    return float(offset - term[k, SIGN] * sensed if term[k, LAW] == JOINT else sensed - offset)


@jitable
def respond(gains: Record, senses: Record, memory: Record, r: int) -> float:
    reflex, total, allowed = memory.reflex, 0.0, 1.0
    for k in range(int(reflex[r, FIRST]), int(reflex[r, END])):
        bracket, gain = _bracket(gains, senses, memory, k), value(gains, memory, memory.term[k, GAIN])
        if not memory.term[k, FLOORED]:
            total += gain * bracket
        else:  # A muscle's term is floored before its gain, and a joint's after it.
            total += max(gain * bracket, 0.0) if memory.term[k, LAW] >= JOINT else gain * max(bracket, 0.0)
        if reflex[r, BOTH] and reflex[r, BOTH] * bracket <= 0.0:
            allowed = 0.0
    if reflex[r, ANGLE] != NOTHING:
        angle, rate = senses.value[int(reflex[r, ANGLE])], senses.value[int(reflex[r, RATE])]
        low, high = value(gains, memory, reflex[r, LOW]), value(gains, memory, reflex[r, HIGH])
        if (angle < low and rate < 0.0) or (angle > high and rate > 0.0):
            total = 0.0
    return float(allowed * (value(gains, memory, reflex[r, CONSTANT]) + total))


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    update_states(gains, senses, memory)
    for m in range(len(out.stimulation)):
        out.stimulation[m] = 0.0
    for r in range(len(memory.reflex)):
        weight, state = 0.0, memory.state[int(memory.reflex[r, LEG])]
        for s in range(len(STATES)):
            weight += memory.reflex[r, ACTIVE + s] * (1.0 if state == s else 0.0)
        weight *= gains.leg_pathway[int(memory.reflex[r, LEG]), int(memory.reflex[r, PATHWAY])]
        out.stimulation[int(memory.reflex[r, TARGET])] += weight * respond(gains, senses, memory, r)
    for m in range(len(out.stimulation)):
        out.stimulation[m] = max(out.stimulation[m], memory.least)
