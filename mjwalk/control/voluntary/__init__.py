"""The walker of Ramadan et al. (2021): reflexes in stance, planned and voluntary movement in swing.

phases -> goals (placement, avoidance, or the user's) -> plan -> inverse models -> stretch reflex
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Port
from mjwalk.control.voluntary import avoidance, goals, inverse, placement, stance
from mjwalk.control.voluntary.avoidance import LATE_ROLL
from mjwalk.control.voluntary.internal_model import MODELLED
from mjwalk.control.voluntary.layout import EARLY, JOINTS, MUSCLES, TRUNK, blend
from mjwalk.control.voluntary.phases import switch_phase
from mjwalk.control.voluntary.plan import follow_plan
from mjwalk.jit import jitable

STATE_DELAY = 0.01  # s, into the internal model
ANGLE_LAG, RATE_LAG = 0.01, 0.025  # s, the filters on the trunk's angles and rates


@jitable
def perceive(gains: Record, senses: Record, memory: Record) -> None:
    """Differentiate and filter what the sensors give."""
    dt, started = gains.timestep, memory.started
    for k in range(2):
        memory.trunk_velocity[k] = (senses.trunk[k] - memory.trunk[k]) / dt if started else senses.pelvis_velocity[k]
        memory.trunk[k] = senses.trunk[k]
        memory.trunk_angle[k] += (blend(ANGLE_LAG, dt) if started else 1.0) * (senses.lean[k] - memory.trunk_angle[k])
        memory.trunk_rate[k] += blend(RATE_LAG, dt) * (senses.lean_rate[k] - memory.trunk_rate[k])
    for leg in range(2):
        for j in range(4):
            memory.acceleration[leg, j] = started * (senses.rate[leg, j] - memory.rate[leg, j]) / dt
            memory.rate[leg, j] = senses.rate[leg, j]


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    perceive(gains, senses, memory)
    fresh = switch_phase(gains, senses, memory)
    leg, phase = int(memory.swing_leg), int(memory.phase)
    placement.place_foot(gains, senses, memory, leg, phase, memory.started > 0.0)
    for j in range(4 if phase == EARLY else 3):
        memory.goal[j] += memory.change[j if phase == EARLY else LATE_ROLL + j]
    if gains.hold or gains.goal_time > senses.time:
        goals.adopt_goal(gains, senses, memory, leg)
    follow_plan(senses, memory, leg, memory.deadline - senses.time, gains.timestep)
    inverse.drive_swing(senses, memory, out, leg, gains.timestep, fresh)
    stance.drive_stance(gains, senses, memory, out, 1 - leg)
    memory.started = 1.0


def _each(names: tuple[str, ...], signal: str = "") -> list[str]:
    return [f"{name}_{{side}}{signal}" for name in names]


VOLUNTARY = Controller(
    name="voluntary",
    step=step,
    outputs={"stimulation": Port(_each(MUSCLES))},
    sensors={
        "time": Port("time"),
        "angle": Port(_each(JOINTS)),
        "rate": Port(_each(JOINTS, "_u")),
        "late_angle": Port(MODELLED, STATE_DELAY),
        "late_rate": Port([f"{joint}_u" for joint in MODELLED], STATE_DELAY),
        "length": Port(_each(MUSCLES, ".fiber_length_norm")),
        "velocity": Port(_each(MUSCLES, ".fiber_velocity_norm")),
        "late_force": Port(_each(MUSCLES, ".mtu_force_norm"), stance.DELAYS),
        "bifemsh_length": Port("bifemsh_{side}.fiber_length_norm", 0.005),
        "tib_ant_length": Port("tib_ant_{side}.fiber_length_norm", 0.01),
        "load": Port("{leg}.grf_norm_y", 0.005),
        "lean": Port(TRUNK[1:], 0.0175),
        "lean_rate": Port([f"{joint}_u" for joint in TRUNK[1:]], 0.0025),
        "trunk_angle": Port(TRUNK),
        "trunk": Port(["trunk.pos_x", "trunk.pos_z"]),
        "pelvis_velocity": Port(["pelvis_tx_u", "pelvis_tz_u"]),
        "foot_x": Port("{leg}.pos_x"),
        "foot_z": Port("{leg}.pos_z"),
        "ground": Port("ground.height"),
        "obstacle": Port([f"obstacle.{field}" for field in ("near", "far", "top", "left", "right")]),
    },
    parameters=(*stance.PARAMETERS, *placement.PARAMETERS, *avoidance.PARAMETERS, *goals.PARAMETERS),
    memory={
        **dict.fromkeys(("started", "swing_leg", "phase", "deadline", "plan_age", "hip_target", "roll_target"), ()),
        **dict.fromkeys(("trunk", "trunk_velocity", "trunk_angle", "trunk_rate"), 2),
        **dict.fromkeys(("goal", "goal_rate", "goal_acceleration", "wanted", "arrival", "correction"), 4),
        "rate": (2, 4),
        "acceleration": (2, 4),
        "plan": (4, 3),
        "change": len(avoidance.CHANGES),
        **inverse.MEMORY,
    },
    recorded={
        "swing_leg": Port("swing.leg"),
        "phase": Port("swing.phase"),
        "goal": Port([f"swing.goal_{joint}" for joint in JOINTS]),
    },
    pathways=stance.MODULES,
    prepare=inverse.learn_body,
    patterns=(),
)
