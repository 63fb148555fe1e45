"""The walker of Ramadan et al. (2021): reflexes in stance, planned and voluntary movement in swing.

phases -> goals (placement, steering, avoidance, or the user's) -> plan -> inverse models -> stretch reflex

The delays are those of the paper's Table 1. The stretch reflex's three equal ones are one delay on its output.
"""

import dataclasses

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Port
from mjwalk.control.voluntary import (
    avoidance,
    goals,
    inverse,
    phases,
    placement,
    plan,
    stance,
    steering,
    step_changes,
    stretch,
    transfer,
)
from mjwalk.control.voluntary.internal_model import MODELLED
from mjwalk.control.voluntary.layout import (
    ANGLE_LAG,
    BALANCE_DELAY,
    JOINTS,
    MUSCLES,
    RATE_LAG,
    REFLEX_DELAY,
    STATE_DELAY,
    TRUNK,
    blend,
    each,
)
from mjwalk.jit import jitable

# Where a search needs other values, spreads or bounds than those of the authors' released model.
_RETUNED = {
    "early_duration": (0.2, 0.01, 0.1, 0.4), "late_duration": (0.22, 0.01, 0.1, 0.4),
    "early_ankle_rate": (0.0, 0.4, -20, 20), "late_ankle_rate": (0.0, 0.3, -20, 20),
    "early_ankle_acceleration": (0.0, 5.0, -200, 200), "late_ankle_acceleration": (0.0, 5.0, -200, 200),
    "vasti_force": (1.0, 0.15, 0, 8), "gastroc_force": (1.0, 0.12, 0, 4), "soleus_force": (1.1, 0.05, 0, 3),
    "vasti_guard": (8.0, 2.0, 0, 60), "vasti_guard_offset": (1.0, 0.015, 0.5, 2.5),
    "bifemsh_guard": (2.0, 1.0, 0, 30), "bifemsh_guard_offset": (1.0, 0.02, 0.3, 1.5),
}  # fmt: skip
_PARTS = (stance, transfer, placement, phases, plan, stretch, steering, avoidance, goals)


@jitable
def perceive(gains: Record, senses: Record, memory: Record) -> None:
    """Differentiate and filter what the sensors give of the trunk."""
    dt, started = gains.timestep, memory.started
    for k in range(2):
        velocity = (senses.trunk[k] - memory.trunk[k]) / dt
        if not started or senses.time < BALANCE_DELAY + dt:  # The delayed trunk has not yet begun to move.
            memory.trunk_velocity[k] = velocity = senses.pelvis_velocity[k]
        memory.trunk_velocity[k] += blend(RATE_LAG, dt) * (velocity - memory.trunk_velocity[k])
        memory.trunk[k] = senses.trunk[k]
        memory.trunk_angle[k] += (blend(ANGLE_LAG, dt) if started else 1.0) * (senses.lean[k] - memory.trunk_angle[k])
        memory.trunk_rate[k] += blend(RATE_LAG, dt) * (senses.lean_rate[k] - memory.trunk_rate[k])


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    perceive(gains, senses, memory)
    transfer.feel_loads(gains, senses, memory)
    steering.track_speed(gains, senses, memory)
    phases.switch_phase(gains, senses, memory)
    leg = int(memory.swing_leg)
    phases.set_goals(gains, senses, memory, leg)
    if memory.pushing:
        transfer.drive_stance(gains, senses, memory, out.stimulation, leg)
    else:
        if gains.hold or gains.goal_time > senses.time:
            goals.adopt_goal(gains, senses, memory)
        plan.estimate(gains, senses, memory, leg)
        plan.follow_plan(gains, senses, memory)
        stretch.drive_swing(gains, senses, memory, out.stimulation, leg)
    transfer.drive_stance(gains, senses, memory, out.stimulation, 1 - leg)
    memory.started = 1.0


VOLUNTARY = Controller(
    name="voluntary",
    step=step,
    speed_notes=steering.speed_notes,
    outputs={"stimulation": Port(each(MUSCLES), REFLEX_DELAY)},
    sensors={
        "time": Port("time"),
        "late_angle": Port(MODELLED, STATE_DELAY),
        "late_rate": Port([f"{joint}_u" for joint in MODELLED], STATE_DELAY),
        "late_length": Port(each(MUSCLES, ".fiber_length_norm"), STATE_DELAY),
        "length": Port(each(MUSCLES, ".fiber_length_norm")),
        "velocity": Port(each(MUSCLES, ".fiber_velocity_norm")),
        "late_force": Port(each(MUSCLES, ".mtu_force_norm"), stance.DELAYS),
        "bifemsh_length": Port("bifemsh_{side}.fiber_length_norm", 0.005),
        "tib_ant_length": Port("tib_ant_{side}.fiber_length_norm", 0.01),
        "load": Port("{leg}.grf_norm_y", 0.005),
        "lean": Port(TRUNK[1:], 0.0175),
        "lean_rate": Port([f"{joint}_u" for joint in TRUNK[1:]], 0.0025),
        "trunk_angle": Port(TRUNK, STATE_DELAY),
        "trunk": Port(["trunk.pos_x", "trunk.pos_z"], BALANCE_DELAY),
        "pelvis": Port(["pelvis_tx", "pelvis_ty"], BALANCE_DELAY),
        "pelvis_velocity": Port(["pelvis_tx_u", "pelvis_tz_u"], BALANCE_DELAY),
        "foot_x": Port("{leg}.pos_x", BALANCE_DELAY),
        "foot_z": Port("{leg}.pos_z", BALANCE_DELAY),
        "ankle_x": Port("{leg}.pos_x", STATE_DELAY),
        "ankle_z": Port("{leg}.pos_z", STATE_DELAY),
        "ground": Port("ground.height"),
        "obstacle": Port([f"obstacle.{field}" for field in ("near", "far", "top", "left", "right")]),
    },
    parameters=[
        dataclasses.replace(p, **dict(zip(("value", "spread", "low", "high"), _RETUNED.get(p.name, ()), strict=False)))  # type: ignore[arg-type]
        for part in _PARTS
        for p in part.PARAMETERS
    ],
    memory={
        "started": (),
        **dict.fromkeys(("trunk", "trunk_velocity", "trunk_angle", "trunk_rate"), 2),
        "change": step_changes.COUNT,
        **{name: shape for part in (*_PARTS, inverse) for name, shape in getattr(part, "MEMORY", {}).items()},
    },
    recorded={
        "swing_leg": Port("swing.leg"),
        "phase": Port("swing.phase"),
        "goal": Port([f"swing.goal_{joint}" for joint in JOINTS]),
    },
    pathways=stretch.PATHWAYS,
    sided=True,
    prepare=inverse.learn_body,
    patterns=(),
)
