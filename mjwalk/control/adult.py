"""A rhythmic drive with reflexes on top, for the body `adult`. It is no paper's: docs/adult.md has the reasons.

    stimulation = floor(drive(clock) + sum of gain x gate x (sensed value - its usual value))

A leg's clock runs from 0 at its own foot strike, through 1/2 at the other foot's, to 1. Every strike sets both clocks,
and they wait for one that is late. The drive is a straight line between knots. Nothing jumps, not even at a strike, so
a small change of a parameter makes a small change of the gait, and a search can follow the slope.
"""

import math
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Record
from mjwalk.control.controller import LEFT, Controller, Parameter, Port
from mjwalk.jit import jitable

HIP, KNEE, ANKLE, TRUNK, SPEED = 0.01, 0.02, 0.035, 0.01, 0.1  # s, the delays of whole loops
MUSCLES = {
    "hamstrings": HIP, "bifemsh": KNEE, "glut_max": HIP, "iliopsoas": HIP, "rect_fem": HIP, "vasti": KNEE,
    "gastroc": ANKLE, "soleus": ANKLE, "tib_ant": ANKLE,
}  # fmt: skip
KNOTS = 12
STRIKE_LOAD, EARLIEST_STRIKE = 0.1, 0.6  # body weights; and the share of a step before which a contact is a scuff
HANDOVER = 0.08  # of a step, over which a strike's change of stimulation is spread
SOFT = 0.02  # the width of the corner in which stimulation levels off towards zero
SMOOTHING = 0.15  # s, of each of the two lags that make the pace from the speed
WIDEST = 40  # spreads that a gain may have
# The gates: from a foot's strike to the other's, the rest of its stride, while it bears weight, and by that weight.
STANCE, SWING, CONTACT, LOAD = range(4)


class Source(NamedTuple):
    signal: str
    delay: float
    usual: float
    unit: str  # of a gain on it
    meaning: str


_USUAL_LENGTHS = {"glut_max": 0.8, "iliopsoas": 0.9, "vasti": 0.8}
SOURCES = {
    "lean": Source("pelvis_tilt", TRUNK, -0.1, "1/rad", "the trunk's backward lean"),
    "lean_rate": Source("pelvis_tilt_u", TRUNK, 0.0, "s/rad", "the rate of the trunk's backward lean"),
    "speed": Source("pelvis_tx_u", SPEED, 0.0, "s/m", "the pelvis's speed"),
    "pace": Source("pelvis_tx_u", SPEED, 0.0, "s/m", "the pelvis's speed, smoothed over a step"),
    "hip_rate": Source("hip_flexion_{side}_u", HIP, 0.0, "s/rad", "the rate of the hip's flexion"),
    "knee": Source("knee_angle_{side}", KNEE, -0.2, "1/rad", "the knee's extension"),
    "knee_rate": Source("knee_angle_{side}_u", KNEE, 0.0, "s/rad", "the rate of the knee's extension"),
}
for _name, _delay in MUSCLES.items():
    _signal, _usual = f"{_name}_{{side}}", _USUAL_LENGTHS.get(_name, 1.0)
    SOURCES |= {
        f"{_name}.force": Source(f"{_signal}.mtu_force_norm", _delay, 0.0, "1/maximum force", f"the force of {_name}"),
        f"{_name}.length": Source(
            f"{_signal}.fiber_length_norm", _delay, _usual, "1/optimal length", f"the length of {_name}"
        ),
    }


class Reflex(NamedTuple):
    target: str
    source: str
    gate: int
    gain: float
    spread: float
    sign: int = 1
    """That which the gain keeps, or 0 for either."""

    @property
    def name(self) -> str:
        gate = ("stance", "swing", "contact", "load")[self.gate]
        return f"{self.target}_{gate}_{self.source.removeprefix(self.target + '.').replace('.', '_')}"

    @property
    def parameter(self) -> Parameter:
        source = SOURCES[self.source]
        when = ("in stance", "in swing", "on the ground", "times the leg's load")[self.gate]
        low, high = -WIDEST * self.spread * (self.sign < 1), WIDEST * self.spread * (self.sign > -1)
        meaning = f"Stimulates {self.target} by {source.meaning}, {when}"
        return Parameter(self.name, self.gain, self.spread, low, high, source.unit, "reflex", meaning=meaning)


REFLEXES = (
    Reflex("soleus", "soleus.force", CONTACT, 0.6, 0.1),
    Reflex("soleus", "soleus.length", STANCE, 0.0, 0.1),
    Reflex("soleus", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("gastroc", "gastroc.force", CONTACT, 0.6, 0.1),
    Reflex("gastroc", "gastroc.length", STANCE, 0.0, 0.1),
    Reflex("gastroc", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("tib_ant", "tib_ant.length", STANCE, 0.3, 0.1),
    Reflex("tib_ant", "tib_ant.length", SWING, 0.3, 0.1),
    Reflex("tib_ant", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("vasti", "vasti.force", STANCE, 0.3, 0.1),
    Reflex("vasti", "vasti.length", STANCE, 0.5, 0.1),
    Reflex("vasti", "knee_rate", STANCE, -0.03, 0.006, -1),
    Reflex("vasti", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("vasti", "vasti.length", SWING, 0.0, 0.05),
    Reflex("bifemsh", "bifemsh.length", SWING, 0.0, 0.1),
    Reflex("bifemsh", "knee_rate", SWING, 0.03, 0.006),
    Reflex("bifemsh", "knee", STANCE, 0.0, 0.1),
    Reflex("bifemsh", "speed", SWING, 0.0, 0.05, 0),
    Reflex("vasti", "speed", SWING, 0.0, 0.05, 0),
    Reflex("gastroc", "knee", STANCE, 0.0, 0.1),
    Reflex("hamstrings", "lean", LOAD, -1.0, 0.2, -1),
    Reflex("hamstrings", "lean_rate", LOAD, -0.15, 0.03, -1),
    Reflex("hamstrings", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("hamstrings", "hamstrings.length", SWING, 0.2, 0.1),
    Reflex("hamstrings", "knee_rate", SWING, 0.01, 0.006),
    Reflex("hamstrings", "hip_rate", SWING, 0.0, 0.01),
    Reflex("iliopsoas", "hip_rate", SWING, 0.0, 0.01, -1),
    Reflex("hamstrings", "speed", SWING, 0.0, 0.05, 0),
    Reflex("glut_max", "lean", LOAD, -1.0, 0.2, -1),
    Reflex("glut_max", "lean_rate", LOAD, -0.15, 0.03, -1),
    Reflex("glut_max", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("glut_max", "glut_max.length", SWING, 0.0, 0.1),
    Reflex("iliopsoas", "lean", LOAD, 1.0, 0.2),
    Reflex("iliopsoas", "lean_rate", LOAD, 0.15, 0.03),
    Reflex("iliopsoas", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("iliopsoas", "iliopsoas.length", SWING, 0.5, 0.1),
    Reflex("iliopsoas", "hamstrings.length", SWING, -0.2, 0.1, -1),
    Reflex("iliopsoas", "lean", SWING, -0.5, 0.2, -1),
    Reflex("iliopsoas", "speed", SWING, 0.1, 0.05, 0),
    *(Reflex(muscle, "pace", gate, 0.0, 0.1, 0) for muscle in MUSCLES for gate in (STANCE, SWING)),
    Reflex("rect_fem", "lean", LOAD, 0.0, 0.2),
    Reflex("rect_fem", "rect_fem.length", SWING, 0.0, 0.1),
)
_DRIVES = {
    "hamstrings": [10, 5, 0, 0, 0, 0, 0, 0, 0, 0, 3, 10],
    "bifemsh": [2, 0, 0, 0, 0, 0, 2, 5, 10, 3, 3, 3],
    "glut_max": [8, 10, 4, 0, 0, 0, 0, 0, 0, 0, 0, 3],
    "iliopsoas": [0, 0, 0, 0, 3, 10, 15, 20, 12, 5, 0, 0],
    "rect_fem": [2, 2, 0, 0, 0, 2, 5, 5, 2, 0, 0, 0],
    "vasti": [8, 10, 5, 0, 0, 0, 0, 0, 0, 0, 0, 4],
    "gastroc": [0, 0, 2, 5, 10, 12, 0, -5, 0, 0, 0, 0],
    "soleus": [0, 0, 2, 5, 10, 15, 5, -5, 0, 0, 0, 0],
    "tib_ant": [20, 8, 0, 0, 0, 0, 0, 8, 12, 10, 10, 15],
}
_USED = list(dict.fromkeys(reflex.source for reflex in REFLEXES))
COUNT, SPEED_SOURCE, PACE_SOURCE, RATE = len(MUSCLES), _USED.index("speed"), _USED.index("pace"), len(REFLEXES)
USUAL = np.array([SOURCES[name].usual for name in _USED])
OF_SPEED = np.array([int(name in ("speed", "pace")) for name in _USED])
WIRES = np.array([(list(MUSCLES).index(r.target), _USED.index(r.source), r.gate) for r in REFLEXES])


@jitable
def _keep_time(gains: Record, senses: Record, memory: Record) -> None:
    """`memory.step` is the share of a step that has gone by, and `memory.left` is 1 if the left foot began it."""
    if not memory.started:
        memory.started, memory.step = 1.0, 2.0 * gains.first_phase
        memory.pace[0], memory.pace[1] = gains.first_speed, gains.first_pace
    speed = senses.value[0, SPEED_SOURCE]
    memory.pace[0] += gains.timestep / SMOOTHING * (speed - memory.pace[0])
    memory.pace[1] += gains.timestep / SMOOTHING * (memory.pace[0] - memory.pace[1])
    swinging, since = senses.load[0] if memory.left else senses.load[1], 1.0
    if swinging > STRIKE_LOAD and memory.step > EARLIEST_STRIKE:  # It struck this share of a time step ago.
        since = min((swinging - STRIKE_LOAD) / max(swinging - memory.swinging, 1e-6), 1.0)
        memory.left, memory.step = 1.0 - memory.left, 0.0
    memory.swinging = swinging
    rate = gains.step_rate + gains.rate_per_speed * (speed - gains.usual_speed)
    rate += gains.rate_per_pace * (memory.pace[1] - gains.usual_speed)
    rate *= gains.leg_pathway[1, RATE] if memory.left else gains.leg_pathway[0, RATE]
    memory.step = min(memory.step + since * gains.timestep * max(rate, 0.0), 1.0)


@jitable
def _drive(gains: Record, memory: Record, out: Record) -> None:
    half = KNOTS // 2
    for k in range(half + 1):
        memory.blend[k] = max(1.0 - abs(memory.step * half - k), 0.0)
    for m in range(COUNT):
        stance = swing = left = 0.0
        for k in range(half + 1):
            early, late = KNOTS * m + k, KNOTS * m + (half + k) % KNOTS
            stance += memory.blend[k] * gains.drive[early]
            swing += memory.blend[k] * gains.drive[late]
            left += memory.blend[k] * (gains.left_drive[early] if memory.left else gains.left_drive[late])
        out.stimulation[0, m] = swing if memory.left else stance
        out.stimulation[1, m] = left + (stance if memory.left else swing)


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    before = memory.left
    _keep_time(gains, senses, memory)
    _drive(gains, memory, out)
    for leg in range(2):
        leading, load = 1.0 if memory.left == leg else 0.0, senses.load[leg]
        gates = (leading, 1.0 - leading, min(load / STRIKE_LOAD, 1.0), min(load, 1.0))
        memory.clock[leg] = 0.5 * (memory.step + 1.0 - leading)
        for r in range(len(WIRES)):
            target, source, gate = WIRES[r, 0], WIRES[r, 1], WIRES[r, 2]
            sensed = memory.pace[1] if source == PACE_SOURCE else senses.value[leg, source]
            sensed -= gains.usual_speed if OF_SPEED[source] else USUAL[source]
            out.stimulation[leg, target] += gains.leg_pathway[leg, r] * gains.reflex[r] * gates[gate] * sensed
        for m in range(COUNT):
            asked = out.stimulation[leg, m]
            if memory.left != before:
                memory.jump[leg, m] = memory.asked[leg, m] - asked
            memory.asked[leg, m] = asked = asked + memory.jump[leg, m] * max(1.0 - memory.step / HANDOVER, 0.0)
            out.stimulation[leg, m] = 0.5 * (asked + math.sqrt(asked * asked + SOFT * SOFT))


def _knots(left: bool) -> list[Parameter]:
    return [
        Parameter(
            f"{LEFT * left}{muscle}_drive_{k}", 0.0 if left else percent / 100, 0.02, -1.0, 1.5, "stimulation",
            "left_drive" if left else "drive",
            meaning=f"{'Added on the left to the' if left else 'The'} drive of {muscle} at {k / KNOTS:.0%} of a stride",
        )
        for muscle in MUSCLES
        for k, percent in enumerate(_DRIVES[muscle])
    ]  # fmt: skip


ADULT = Controller(
    name="adult",
    step=step,
    outputs={"stimulation": Port([f"{muscle}_{{side}}" for muscle in MUSCLES])},
    sensors={
        "value": Port([SOURCES[name].signal for name in _USED], [SOURCES[name].delay for name in _USED]),
        "load": Port("{leg}.grf_norm_y", HIP),
    },
    parameters=(
        Parameter("step_rate", 1.8, 0.03, 0.3, 5.0, "1/s", meaning="The clock's steps a second, at the usual speed"),
        Parameter("rate_per_speed", 0.5, 0.1, -2.0, 4.0, "1/m", meaning="Adds to that rate, for more speed"),
        Parameter("rate_per_pace", 0.0, 0.1, -4.0, 4.0, "1/m", meaning="The same for the smoothed speed"),
        Parameter("usual_speed", 1.25, 0.02, 0.0, 6.0, "m/s", meaning="From which both speeds are counted"),
        Parameter("first_phase", 0.2, 0.0, 0.0, 0.5, "stride", meaning="Where the right leg's clock begins"),
        Parameter("first_speed", 1.25, unit="m/s", meaning="Where the first lag of the smoothed speed begins"),
        Parameter("first_pace", 1.25, unit="m/s", meaning="Where the smoothed speed begins"),
        *(reflex.parameter for reflex in REFLEXES),
        *_knots(left=False),
        *_knots(left=True),
    ),
    memory={
        **dict.fromkeys(("started", "step", "left", "swinging"), ()),
        **{"clock": 2, "pace": 2, "blend": KNOTS // 2 + 1},
        **dict.fromkeys(("asked", "jump"), (2, COUNT)),
    },
    recorded={"clock": Port("{leg}.drive_clock"), "pace": Port(["pelvis.lagged_speed", "pelvis.smoothed_speed"])},
    pathways=(*(reflex.name for reflex in REFLEXES), "clock"),
    sided=True,
    recalibrates=True,
    first_values={
        "first_phase": "leg1_r.drive_clock", "first_speed": "pelvis.lagged_speed", "first_pace": "pelvis.smoothed_speed"
    },
)  # fmt: skip
