"""The laws of the reflexes in a gait file, which are SCONE's MuscleReflex, DofReflex and ConditionalMuscleReflex.

    from a muscle   u = C0 + KL (L - L0) + KV (V - V0) + KF (F - F0) + KS (S - S0) + KA (A - A0)
    from a joint    u = C0 + KP (P0 - q) + KV (V0 - q')

The tables in `memory` say where each sensor, gain and target is. They never change, so the batch engine folds them.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.gait_states import STATES, update_states, value
from mjwalk.jit import jitable

# A row of `memory.term`. A term has two sensors: the second is a parent joint, a spindle's velocity, or NOTHING.
SENSOR, SECOND, GAIN, OFFSET, LAW, SIGN, FLOORED = range(7)
MUSCLE, SPINDLE, JOINT = range(3)
# A row of `memory.reflex`, which ends with a flag for each state. BOTH is a joint reflex's `condition`.
TARGET, LEG, PATHWAY, CONSTANT, FIRST, END, BOTH, ANGLE, RATE, LOW, HIGH, ACTIVE = range(12)
NOTHING = -1
SPINDLE_GAIN = 0.325  # optimal lengths for each square root of one a second


@jitable
def _bracket(gains: Record, senses: Record, memory: Record, k: int) -> float:
    term = memory.term
    sensed, offset = senses.value[int(term[k, SENSOR])], value(gains, memory, term[k, OFFSET])
    if term[k, LAW] == SPINDLE:
        rate = senses.value[int(term[k, SECOND])]
        sensed = max(sensed + SPINDLE_GAIN * (math.sqrt(max(rate, 0.0)) - math.sqrt(max(-rate, 0.0))), 0.0)
    elif term[k, SECOND] != NOTHING:
        sensed += senses.value[int(term[k, SECOND])]
    return float(offset - term[k, SIGN] * sensed if term[k, LAW] == JOINT else sensed - offset)


@jitable
def respond(gains: Record, senses: Record, memory: Record, r: int) -> float:
    reflex, total, allowed = memory.reflex, 0.0, 1.0
    for k in range(int(reflex[r, FIRST]), int(reflex[r, END])):
        bracket, gain = _bracket(gains, senses, memory, k), value(gains, memory, memory.term[k, GAIN])
        if not memory.term[k, FLOORED]:
            total += gain * bracket
        else:  # A muscle's term is floored before its gain, and a joint's after it.
            total += max(gain * bracket, 0.0) if memory.term[k, LAW] == JOINT else gain * max(bracket, 0.0)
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
