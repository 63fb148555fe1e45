"""The adult's spinal pathways and the untuned drives of its muscles. A body gets those that its muscles allow."""

from collections.abc import Sequence
from typing import NamedTuple

from mjwalk.control.controller import LEFT, Parameter

HIP, KNEE, ANKLE, TRUNK, SPEED = 0.01, 0.02, 0.035, 0.01, 0.1  # s, the delays of whole loops
MUSCLES = {
    "hamstrings": HIP, "bifemsh": KNEE, "glut_max": HIP, "iliopsoas": HIP, "rect_fem": HIP, "vasti": KNEE,
    "gastroc": ANKLE, "soleus": ANKLE, "tib_ant": ANKLE,
}  # fmt: skip
KNOTS = 12
WIDEST = 40  # spreads that a gain may have
# The gates: from a foot's strike to the other's, the rest of its stride, while it bears weight, by that weight, none.
STANCE, SWING, CONTACT, LOAD, ALWAYS = range(5)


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
    """The sign that the gain must keep, or 0 for either."""

    @property
    def name(self) -> str:
        gate = ("stance", "swing", "contact", "load", "always")[self.gate]
        return f"{self.target}_{gate}_{self.source.removeprefix(self.target + '.').replace('.', '_')}"

    def parameter(self, source: Source) -> Parameter:
        when = ("in stance", "in swing", "on the ground", "times the leg's load", "always")[self.gate]
        low, high = -WIDEST * self.spread * (self.sign < 1), WIDEST * self.spread * (self.sign > -1)
        meaning = f"Stimulates {self.target} by {source.meaning}, {when}"
        return Parameter(self.name, self.gain, self.spread, low, high, source.unit, "reflex", meaning=meaning)


_OF_OTHERS = (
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
)
_OF_RECTUS = (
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
    "glut_med": [10, 5, 2, 2, 2, 2, 2, 2, 2, 2, 4, 8],
    "ercspn": [6] * KNOTS,
    **{muscle: [3] * KNOTS for muscle in ("glut_min", "quad_fem", "tib_post", "per_long", "intobl", "extobl")},
}


def reflexes_of(muscles: Sequence[str]) -> list[Reflex]:
    """Return the reflexes between these muscles. Every muscle has those to the pace."""
    paces = (Reflex(muscle, "pace", gate, 0.0, 0.1, 0) for muscle in muscles for gate in (STANCE, SWING))
    return [
        reflex
        for reflex in (*_OF_OTHERS, *paces, *_OF_RECTUS)
        if reflex.target in muscles and ("." not in reflex.source or reflex.source.partition(".")[0] in muscles)
    ]


def knots_of(muscles: Sequence[str], left: bool) -> list[Parameter]:
    """Return the parameters of the drives, or of what the left leg adds to them."""
    return [
        Parameter(
            f"{LEFT * left}{muscle}_drive_{k}", 0.0 if left else percent / 100, 0.02, -1.0, 1.5, "stimulation",
            "left_drive" if left else "drive",
            meaning=f"{'Added on the left to the' if left else 'The'} drive of {muscle} at {k / KNOTS:.0%} of a stride",
        )
        for muscle in muscles
        for k, percent in enumerate(_DRIVES.get(muscle, [0] * KNOTS))
    ]  # fmt: skip
