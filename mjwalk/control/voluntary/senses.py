"""What the walker senses, with the delays of the paper's Table 1, and what it makes of that."""

from mjwalk.arrays import Record
from mjwalk.control.controller import Port, Shape
from mjwalk.control.voluntary import stance
from mjwalk.control.voluntary.internal_model import MODELLED
from mjwalk.control.voluntary.layout import ANGLE_LAG, BALANCE_DELAY, MUSCLES, RATE_LAG, STATE_DELAY, TRUNK, blend, each
from mjwalk.jit import jitable

SENSORS = {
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
}
MEMORY: dict[str, Shape] = {"started": (), **dict.fromkeys(("trunk", "trunk_velocity", "trunk_angle", "trunk_rate"), 2)}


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
