"""The three phases of each leg (Ramadan et al. 2021, section 2.1.1). One leg swings while the other stands."""

from mjwalk.arrays import Record
from mjwalk.control.voluntary.layout import EARLY, LATE
from mjwalk.control.voluntary.v1.avoidance import EARLY_TIME, LATE_TIME, plan_avoidance
from mjwalk.jit import jitable

LANDING_LOAD = 0.02  # body weights
MIN_DURATION = 0.05  # s


@jitable
def switch_phase(gains: Record, senses: Record, memory: Record) -> bool:
    """Early swing ends at its deadline, late swing at ground contact. Return whether a new swing began."""
    leg = int(memory.swing_leg)
    landed = memory.phase == LATE and senses.load[leg] > LANDING_LOAD
    if landed or not memory.started:
        leg = 1 - leg if landed else 0
        plan_avoidance(gains, senses, memory, leg)
        memory.swing_leg, memory.phase = leg, EARLY
        memory.deadline = senses.time + max(gains.duration[EARLY] + memory.change[EARLY_TIME], MIN_DURATION)
    elif memory.phase == EARLY and senses.time > memory.deadline - 0.5 * gains.timestep and not gains.hold:
        memory.phase = LATE
        memory.deadline += max(gains.duration[LATE] + memory.change[LATE_TIME], MIN_DURATION)
    else:
        return False
    for j in range(4):
        memory.wanted[j] = 0.0
    return bool(memory.phase == EARLY)
