"""Stopping, standing and starting, by careful steps. This is beyond the paper.

In a careful step the legs on the ground steer the capture point by their centre of pressure, and the swinging foot is
put down near where that point will be. A speed command of 0 begins such steps at the next foot strike, and they end in
standing once the feet are side by side. Another command begins them again, until the reflexes can take over.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Shape
from mjwalk.control.voluntary import phases, posture, step_changes
from mjwalk.control.voluntary.layout import ANKLE, EARLY, HIP, KNEE, LIST, ROLL, TILT, blend
from mjwalk.control.voluntary.placement import leg_length, pose_for
from mjwalk.control.voluntary.posture import BALL, HALF_PELVIS, HEEL
from mjwalk.control.voluntary.step_changes import zeros
from mjwalk.jit import jitable

WALKING, STEPPING, STANDING = range(3)  # the values of `memory.careful`
AT_REST = 0.3  # m/s, under which a run that begins with a command of 0 begins standing
STRAIGHTEST = 0.99  # the cosine of the least flexion of a swinging knee
NARROWEST = 0.08  # leg lengths
LONGEST_SHIFT, RISING = 1.0, 0.3  # s in double support; and the lag with which the knees then straighten
CLOSING_STEPS = 2  # after so many, it also stands with its feet apart
_RESUMING = zeros("hip knee early_time late_time late_roll late_hip push lean sway")


def _tuned(name: str, value: float, spread: float, low: float, high: float, unit: str, meaning: str) -> Parameter:
    return Parameter(name, value, spread, low, high, unit, meaning=meaning)


PARAMETERS = (
    _tuned("stand_place", 0.05, 0.01, 0.0, 0.12, "m", "How far ahead of the ankles the body comes to rest"),
    _tuned("stand_forward_gain", 1.0, 0.25, 0.0, 5.0, "factor", "Moves the pressure by the capture point's error"),
    _tuned("stand_sideways_gain", 1.0, 0.25, 0.0, 5.0, "factor", "The same sideways"),
    _tuned("stand_stagger", 0.2, 0.04, 0.05, 0.6, "m", "How far one foot may be ahead of the other, for it to stand"),
    _tuned("stand_margin", 0.08, 0.02, 0.0, 0.3, "m", "How far the capture point may leave the feet before it steps"),
    _tuned("careful_early_duration", 0.22, 0.02, 0.1, 0.4, "s", "The duration of early swing in a careful step"),
    _tuned("careful_late_duration", 0.22, 0.02, 0.1, 0.4, "s", "The same for late swing"),
    _tuned("careful_lift", 0.08, 0.015, 0.04, 0.2, "m", "How high the ankle is raised in a careful step"),
    _tuned("careful_press", 0.015, 0.008, 0.0, 0.08, "m", "How far under the ground it is then aimed"),
    _tuned("careful_crouch", 0.4, 0.1, 0.0, 2.0, "rad/m", "Bends the stance knee, by the length of a careful step"),
    _tuned("careful_longest", 0.65, 0.04, 0.3, 0.9, "m", "The longest careful step"),
    _tuned("careful_toes", 0.05, 0.04, -0.2, 0.4, "rad", "How far the toes are raised at its landing"),
    _tuned("careful_shift", 0.02, 0.008, -0.03, 0.1, "m", "How near the stance ankle the capture point is at lift-off"),
    _tuned("careful_lead", 0.25, 0.04, 0.1, 0.6, "m", "How far ahead of it that point forces a lift-off"),
    _tuned("careful_edge", 0.02, 0.008, -0.05, 0.08, "m", "How far outside the stance ankle the pressure is expected"),
    _tuned("careful_width", 0.05, 0.01, 0.0, 0.15, "m", "How far outside the capture point a foot lands"),
    _tuned("careful_lag", 0.05, 0.015, -0.1, 0.2, "m", "How far behind the capture point a foot lands, to stop"),
    _tuned("start_lag", 0.16, 0.025, -0.1, 0.4, "m", "The same, to start"),
    _tuned("start_width", 0.04, 0.01, -0.02, 0.15, "m", "How far outside the capture point a foot lands, to start"),
    _tuned("start_speed", 0.9, 0.1, 0.3, 1.8, "m/s", "The speed for which the first steps aim"),
    _tuned("start_gain", 1.0, 0.25, 0.0, 5.0, "factor", "Moves the pressure by that speed's error"),
    _tuned("start_enough", 0.6, 0.08, 0.2, 1.5, "m/s", "The speed at a foot strike from which the reflexes take over"),
    _tuned("start_command", 1.1, 0.08, 0.8, 1.5, "m/s", "The speed command from which they then begin"),
    *step_changes.gains_of("start_{}", "resuming", 1.5, _RESUMING, "", "in the first step on the reflexes"),
)
MEMORY: dict[str, Shape] = {**dict.fromkeys(("careful", "careful_steps", "shift_began"), ()), "lifted_from": 2}


@jitable
def _is_caught(gains: Record, memory: Record, margin: float) -> bool:
    """Whether the capture point lies over the two feet."""
    size, foot, (forward, right) = leg_length(memory, 0), memory.other_foot, (memory.capture[0], memory.capture[1])
    along = min(foot[0], 0.0) + HEEL * size - margin < forward < max(foot[0], 0.0) + BALL * size + margin
    return bool(along and min(foot[1], 0.0) - margin < right < max(foot[1], 0.0) + margin)


@jitable
def choose_gait(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """At a foot strike, choose whether to go on by the reflexes, take a careful step, or stand."""
    posture.locate(senses, memory)
    memory.shift_began = senses.time
    if gains.speed == 0.0 and not gains.hold:
        closed = abs(memory.other_foot[0]) < gains.stand_stagger or memory.careful_steps >= CLOSING_STEPS
        ready = memory.careful != WALKING and closed and _is_caught(gains, memory, 0.0)
        at_rest = not memory.started and abs(memory.velocity[0]) < AT_REST
        memory.careful = STANDING if ready or at_rest else STEPPING
        memory.careful_steps += 1.0
    elif memory.careful and memory.velocity[0] > gains.start_enough:
        memory.careful, memory.careful_steps = WALKING, 0.0
        memory.command, memory.integral, memory.speed = gains.start_command, 0.0, gains.start_command
        step_changes.add(memory, gains.resuming, 0, 1.0)


@jitable
def _press(gains: Record, memory: Record) -> None:
    """Choose the centre of pressure that leads the capture point where it should go."""
    standing, capture = 1.0 if memory.careful == STANDING else 0.0, memory.capture
    rest, middle = gains.stand_place + 0.5 * standing * memory.other_foot[0], 0.5 * standing * memory.other_foot[1]
    forward = capture[0] + gains.stand_forward_gain * (capture[0] - rest)
    if gains.speed != 0.0:
        forward = memory.mass[0] + gains.start_gain * (memory.velocity[0] - gains.start_speed) / memory.frequency
    posture.press(gains, memory, forward, capture[1] + gains.stand_sideways_gain * (capture[1] - middle))


@jitable
def move_on(gains: Record, senses: Record, memory: Record) -> None:
    """Through standing, the shift of the weight, and the two phases of swing."""
    posture.locate(senses, memory)
    if memory.careful == STANDING and (gains.speed != 0.0 or not _is_caught(gains, memory, gains.stand_margin)):
        if (memory.other_foot[0] > 0.0) == (gains.speed != 0.0 or memory.capture[0] > 0.0):
            memory.swing_leg = 1.0 - memory.swing_leg  # The foot that is further from where it goes steps first.
            posture.locate(senses, memory)
        memory.careful, memory.careful_steps, memory.shift_began = STEPPING, 0.0, senses.time
    if not memory.pushing:
        phases.pass_mid_swing(gains, senses, memory, gains.careful_late_duration)
    elif memory.careful == STEPPING:
        shifted = (1.0 - 2.0 * memory.swing_leg) * memory.capture[1] < gains.careful_shift
        hurried = memory.capture[0] > gains.careful_lead or senses.time > memory.shift_began + LONGEST_SHIFT
        if shifted or hurried:
            phases.lift(senses, memory, gains.careful_early_duration, gains.lifting_acceleration, 0.0)
            memory.lifted_from[0], memory.lifted_from[1] = memory.other_foot[0], memory.other_foot[1]
    if memory.pushing:
        memory.crouch -= blend(RISING, gains.timestep) * memory.crouch
    _press(gains, memory)


@jitable
def _foresee(memory: Record, k: int, pressure: float, wait: float) -> tuple[float, float]:
    """The capture point after `wait` seconds, and the way that the body has then gone."""
    growth, place = math.exp(memory.frequency * wait), memory.mass[k] - pressure
    rising, falling = memory.capture[k] - pressure, place - memory.velocity[k] / memory.frequency
    return pressure + rising * growth, 0.5 * (rising * growth + falling / growth) - place


@jitable
def set_goals(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Half way and raised in early swing, and on the ground in late swing."""
    early, side, size = memory.phase == EARLY, 1.0 - 2.0 * leg, leg_length(memory, leg)
    wait = max(memory.deadline - senses.time, 0.0)
    landing, starting = wait + (gains.careful_late_duration if early else 0.0), gains.speed != 0.0
    edge = -side * gains.careful_edge
    forward = _foresee(memory, 0, memory.pressure, landing)[0] - (gains.start_lag if starting else gains.careful_lag)
    outward = side * _foresee(memory, 1, edge, landing)[0] + (gains.start_width if starting else gains.careful_width)
    forward, right = (
        min(max(forward, -gains.careful_longest), gains.careful_longest),
        side * max(outward, NARROWEST * size),
    )
    memory.crouch = gains.careful_crouch * abs(forward)
    travel = (forward - memory.lifted_from[0]) / (gains.careful_early_duration + gains.careful_late_duration)
    if early:
        forward, right = 0.5 * (forward + memory.lifted_from[0]), 0.5 * (right + memory.lifted_from[1])
    forward -= memory.hip[0] + _foresee(memory, 0, memory.pressure, wait)[1]
    right -= memory.hip[1] + _foresee(memory, 1, edge, wait)[1] + side * HALF_PELVIS * size
    down = senses.hips[1] - senses.ankle_y[1 - leg] - side * HALF_PELVIS * size * senses.trunk_angle[LIST]
    down += -gains.careful_lift if early else gains.careful_press
    thigh, knee = pose_for(memory, leg, forward, math.sqrt(down * down + right * right), STRAIGHTEST)
    goal = memory.goal
    goal[ROLL] = -side * (math.atan2(right, down) + senses.trunk_angle[LIST])
    goal[HIP], goal[KNEE] = thigh - senses.trunk_angle[TILT], knee
    goal[ANKLE] = min(max(gains.careful_toes - thigh - knee, -0.5), 0.3)
    for j in range(4):
        memory.goal_rate[j] = memory.goal_acceleration[j] = 0.0
    memory.goal_rate[HIP] = ((1.5 * travel if early else 0.0) - memory.velocity[0]) / size * (wait > 0.0)
