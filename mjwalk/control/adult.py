"""A rhythmic drive with reflexes on top, for the body `adult`. It is no paper's: docs/adult.md has the reasons.

    stimulation = drive(clock) + sum of gain x gate x (sensed value - its usual value)

A leg's clock runs from 0 at its own foot strike, through 1/2 at the other foot's, to 1. Every strike sets both clocks,
and they wait for one that is late. The drive is a straight line between knots.
"""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.jit import jitable

HIP, KNEE, ANKLE, TRUNK, SPEED = 0.01, 0.02, 0.035, 0.01, 0.1  # s, the delays of whole loops
MUSCLES = {
    "hamstrings": HIP, "bifemsh": KNEE, "glut_max": HIP, "iliopsoas": HIP, "rect_fem": HIP, "vasti": KNEE,
    "gastroc": ANKLE, "soleus": ANKLE, "tib_ant": ANKLE,
}  # fmt: skip
KNOTS = 12
STRIKE_LOAD, EARLIEST_STRIKE = 0.1, 0.6  # body weights; and the share of a step before which a contact is a scuff
LEAST_STIMULATION = 0.005
WIDEST = 15  # spreads that a gain may have
# The gates: from a foot's strike to the other's, the rest of its stride, while it bears weight, and by that weight.
STANCE, SWING, CONTACT, LOAD = range(4)
_SENSED = {
    "force": ("1/maximum force", "the force of {}"), "length": ("1/optimal length", "the length of {}"),
    "velocity": ("s/optimal length", "the velocity of {}"), "lean": ("1/rad", "the trunk's backward lean"),
    "lean_rate": ("s/rad", "the rate of that lean"), "speed": ("s/m", "the pelvis's speed"),
}  # fmt: skip


class Reflex(NamedTuple):
    target: str
    source: str  # a muscle's `force`, `length` or `velocity`, or one of `OTHER_SOURCES`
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
        muscle, _, kind = self.source.rpartition(".")
        unit, what = _SENSED[kind]
        when = ("in stance", "in swing", "on the ground", "times the leg's load")[self.gate]
        low, high = -WIDEST * self.spread * (self.sign < 1), WIDEST * self.spread * (self.sign > -1)
        meaning = f"Stimulates {self.target} by {what.format(muscle)}, {when}"
        return Parameter(self.name, self.gain, self.spread, low, high, unit, "reflex", meaning=meaning)


# Each with its signal, delay and usual value.
OTHER_SOURCES = {
    "lean": ("pelvis_tilt", TRUNK, -0.1),
    "lean_rate": ("pelvis_tilt_u", TRUNK, 0.0),
    "speed": ("pelvis_tx_u", SPEED, 0.0),
}
_OF_MUSCLES = {
    "force": ("mtu_force_norm", 0.0),
    "length": ("fiber_length_norm", 1.0),
    "velocity": ("fiber_velocity_norm", 0.0),
}
_USUAL_LENGTHS = {
    "hamstrings": 1.0,
    "bifemsh": 1.0,
    "glut_max": 0.8,
    "iliopsoas": 0.9,
    "rect_fem": 1.0,
    "vasti": 0.8,
    "tib_ant": 1.0,
    "soleus": 1.0,
    "gastroc": 1.0,
}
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
    Reflex("vasti", "vasti.velocity", STANCE, 0.02, 0.01),
    Reflex("vasti", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("vasti", "vasti.length", SWING, 0.0, 0.05),
    Reflex("bifemsh", "bifemsh.length", SWING, 0.0, 0.1),
    Reflex("bifemsh", "bifemsh.velocity", SWING, 0.0, 0.01),
    Reflex("hamstrings", "lean", LOAD, -1.0, 0.2, -1),
    Reflex("hamstrings", "lean_rate", LOAD, -0.15, 0.03, -1),
    Reflex("hamstrings", "speed", STANCE, 0.0, 0.05, 0),
    Reflex("hamstrings", "hamstrings.length", SWING, 0.2, 0.1),
    Reflex("hamstrings", "hamstrings.velocity", SWING, 0.01, 0.01),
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


def _source(name: str) -> tuple[str, float, float]:
    if name in OTHER_SOURCES:
        return OTHER_SOURCES[name]
    muscle, _, kind = name.partition(".")
    signal, usual = _OF_MUSCLES[kind]
    return f"{muscle}_{{side}}.{signal}", MUSCLES[muscle], _USUAL_LENGTHS[muscle] * usual


_SOURCES = list(dict.fromkeys(reflex.source for reflex in REFLEXES))
_SIGNALS, _DELAYS, _USUAL = zip(*map(_source, _SOURCES), strict=True)
COUNT, SPEED_SOURCE, USUAL = len(MUSCLES), _SOURCES.index("speed"), np.array(_USUAL)
WIRES = np.array([(list(MUSCLES).index(r.target), _SOURCES.index(r.source), r.gate) for r in REFLEXES])
FIRST_DRIVE = len(REFLEXES)  # among the pathways, each muscle's in stance and then in swing
RATE = FIRST_DRIVE + 2 * COUNT


@jitable
def _keep_time(gains: Record, senses: Record, memory: Record) -> None:
    """`memory.step` is the share of a step that has gone by, and `memory.left` is 1 if the left foot began it."""
    if not memory.started:
        memory.started, memory.step = 1.0, gains.first_phase
    swinging = senses.load[0] if memory.left else senses.load[1]
    if swinging > STRIKE_LOAD and memory.step > EARLIEST_STRIKE:
        memory.left, memory.step = 1.0 - memory.left, 0.0
    rate = gains.step_rate + gains.rate_per_speed * (senses.value[0, SPEED_SOURCE] - gains.usual_speed)
    rate *= gains.leg_pathway[1, RATE] if memory.left else gains.leg_pathway[0, RATE]
    memory.step = min(memory.step + gains.timestep * max(rate, 0.0), 1.0)


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    _keep_time(gains, senses, memory)
    half = KNOTS // 2
    for k in range(half + 1):
        memory.blend[k] = max(1.0 - abs(memory.step * half - k), 0.0)
    for m in range(COUNT):
        stance = swing = 0.0
        for k in range(half + 1):
            stance += memory.blend[k] * gains.drive[KNOTS * m + k]
            swing += memory.blend[k] * gains.drive[KNOTS * m + (half + k) % KNOTS]
        for leg in range(2):
            weights, first = gains.leg_pathway[leg], FIRST_DRIVE + 2 * m
            out.stimulation[leg, m] = weights[first] * stance if memory.left == leg else weights[first + 1] * swing
    for leg in range(2):
        leading, load = 1.0 if memory.left == leg else 0.0, senses.load[leg]
        gates = (leading, 1.0 - leading, min(load / STRIKE_LOAD, 1.0), min(load, 1.0))
        memory.clock[leg] = 0.5 * (memory.step + 1.0 - leading)
        for r in range(len(WIRES)):
            target, source, gate = WIRES[r, 0], WIRES[r, 1], WIRES[r, 2]
            sensed = senses.value[leg, source] - (gains.usual_speed if source == SPEED_SOURCE else USUAL[source])
            out.stimulation[leg, target] += gains.leg_pathway[leg, r] * gains.reflex[r] * gates[gate] * sensed
        for m in range(COUNT):
            out.stimulation[leg, m] = max(out.stimulation[leg, m], LEAST_STIMULATION)


ADULT = Controller(
    name="adult",
    step=step,
    outputs={"stimulation": Port([f"{muscle}_{{side}}" for muscle in MUSCLES])},
    sensors={"value": Port(_SIGNALS, _DELAYS), "load": Port("{leg}.grf_norm_y", HIP)},
    parameters=(
        Parameter("step_rate", 1.8, 0.03, 0.5, 5.0, "1/s", meaning="The clock's steps a second, at the usual speed"),
        Parameter("rate_per_speed", 0.5, 0.1, -2.0, 4.0, "1/m", meaning="Adds to that rate, for more speed"),
        Parameter("usual_speed", 1.25, 0.02, 0.0, 6.0, "m/s", meaning="From which the pelvis's speed is counted"),
        Parameter("first_phase", 0.4, 0.02, 0.0, 1.0, "step", meaning="Where the clock begins"),
        *(reflex.parameter for reflex in REFLEXES),
        *(
            Parameter(
                f"{muscle}_drive_{k}", percent / 100, 0.02, -0.3, 1.5, "stimulation", "drive",
                meaning=f"The drive of {muscle} at {100 * k / KNOTS:.0f} % of the stride",
            )
            for muscle in MUSCLES
            for k, percent in enumerate(_DRIVES[muscle])
        ),
    ),
    memory={"started": (), "step": (), "left": (), "clock": 2, "blend": KNOTS // 2 + 1},
    recorded={"clock": Port("{leg}.drive_clock")},
    pathways=(
        *(reflex.name for reflex in REFLEXES),
        *(f"{muscle}_{half}_drive" for muscle in MUSCLES for half in ("stance", "swing")),
        "clock",
    ),
    sided=True,
)  # fmt: skip
