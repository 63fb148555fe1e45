"""The voluntary controller of format 1 gait files, which follows the authors' released model.

In that model the stretch reflex cancels itself, and so does nothing.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.control.voluntary import goals, inverse, placement, replanning, stance
from mjwalk.control.voluntary.layout import ANGLE_LAG, EARLY, JOINTS, MUSCLES, RATE_LAG, TRUNK, blend, each
from mjwalk.control.voluntary.senses import SENSORS
from mjwalk.control.voluntary.v1 import avoidance, swing
from mjwalk.control.voluntary.v1.avoidance import LATE_ROLL
from mjwalk.control.voluntary.v1.phases import switch_phase
from mjwalk.jit import jitable

SPEED = (
    Parameter("speed", 0.0, unit="m/s", meaning="The commanded speed; 0 leaves the lean as it is"),
    Parameter("natural_speed", 1.3, unit="m/s", meaning="The speed without a command"),
    Parameter("lean_per_speed", 0.2, unit="rad s/m", meaning="Adds to the trunk's lean, for a higher command"),
)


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
    swing.place_foot(gains, senses, memory, leg, phase, memory.started > 0.0)
    for j in range(4 if phase == EARLY else 3):
        memory.goal[j] += memory.change[j if phase == EARLY else LATE_ROLL + j]
    if gains.hold or gains.goal_time > senses.time:
        swing.adopt_goal(gains, senses, memory, leg)
    replanning.replan(senses, memory, memory.acceleration, leg, memory.deadline - senses.time, gains.timestep)
    swing.drive_swing(senses, memory, out, leg, gains.timestep, fresh)
    lean = gains.trunk_lean + (gains.lean_per_speed * (gains.speed - gains.natural_speed) if gains.speed else 0.0)
    stance.support(gains, senses, out.stimulation, 1 - leg, 1.0)
    stance.balance(gains, memory, out.stimulation, 1 - leg, lean, 0.0, 1.0)
    stance.compensate(gains, out.stimulation, 1 - leg)
    memory.started = 1.0


_SHARED = ("late_angle", "late_rate", "length", "velocity", "late_force", "bifemsh_length", "tib_ant_length", "load")
LEAN_ONLY = "The speed command of v1/voluntary only sets its lean, and can be wrong by 0.3 m/s."
VOLUNTARY = Controller(
    name="v1/voluntary",
    step=step,
    speed_notes=lambda commands, _: [LEAN_ONLY] if any(commands) else [],
    outputs={"stimulation": Port(each(MUSCLES))},
    sensors={
        "time": Port("time"),
        "angle": Port(each(JOINTS)),
        "rate": Port(each(JOINTS, "_u")),
        **{name: SENSORS[name] for name in (*_SHARED, "lean", "lean_rate")},
        "trunk_angle": Port(TRUNK),
        "trunk": Port(["trunk.pos_x", "trunk.pos_z"]),
        "pelvis_velocity": Port(["pelvis_tx_u", "pelvis_tz_u"]),
        "foot_x": Port("{leg}.pos_x"),
        "foot_z": Port("{leg}.pos_z"),
        "ground": Port("ground.height"),
        "obstacle": Port([f"obstacle.{field}" for field in ("near", "far", "top", "left", "right")]),
    },
    parameters=(*stance.PARAMETERS, *SPEED, *placement.PARAMETERS, *avoidance.PARAMETERS, *goals.PARAMETERS),
    memory={
        **dict.fromkeys(("started", "swing_leg", "phase", "deadline", "plan_age", "hip_target", "roll_target"), ()),
        **dict.fromkeys(("trunk", "trunk_velocity", "trunk_angle", "trunk_rate"), 2),
        **dict.fromkeys(("goal", "goal_rate", "goal_acceleration", "wanted", "arrival", "correction"), 4),
        "rate": (2, 4),
        "acceleration": (2, 4),
        "plan": (4, 3),
        "change": len(avoidance.CHANGES),
        **inverse.MEMORY,
        **swing.MEMORY,
    },
    recorded={
        "swing_leg": Port("swing.leg"),
        "phase": Port("swing.phase"),
        "goal": Port([f"swing.goal_{joint}" for joint in JOINTS]),
    },
    pathways=stance.MODULES,
    sided=True,
    prepare=inverse.learn_body,
    patterns=(),
)
