"""The reflex walker of Geyer and Herr (2010), in the form of Dzeladini et al. (2014), sections 2.1 and 2.2.

interneurons = clip(W sensors, 0, 1)               (Eq. 1)
motoneurons = gates(leg states) interneurons + basal   (Eq. 2)
"""

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Controller, Parameter, Port, Shape
from mjwalk.jit import jitable

MUSCLES = ("soleus", "tib_ant", "gastroc", "vasti", "hamstrings", "glut_max", "iliopsoas")
SOL, TA, GAS, VAS, HAM, GLU, HFL = range(7)
HIP_DELAY, KNEE_DELAY, ANKLE_DELAY = 0.0025, 0.005, 0.01  # s, each way
DELAYS = (ANKLE_DELAY,) * 3 + (KNEE_DELAY,) + (HIP_DELAY,) * 3

STANCE, SWING, TRAILING, ALWAYS = range(4)  # when a pathway is open
# The interneurons of Table 1, named target first: the motoneuron, the sign and the gate of each.
PATHWAYS = {
    "soleus_force": (SOL, 1.0, STANCE),
    "tib_ant_soleus": (TA, -1.0, STANCE),
    "tib_ant_length": (TA, 1.0, ALWAYS),
    "gastroc_force": (GAS, 1.0, STANCE),
    "vasti_force": (VAS, 1.0, STANCE),
    "hamstrings_force": (HAM, 1.0, SWING),
    "iliopsoas_length": (HFL, 1.0, SWING),
    "glut_max_force": (GLU, 1.0, SWING),
    "iliopsoas_hamstrings": (HFL, -1.0, SWING),
    "iliopsoas_balance": (HFL, 1.0, STANCE),
    "hamstrings_balance": (HAM, 1.0, STANCE),
    "glut_max_balance": (GLU, 1.0, STANCE),
    "vasti_unloading": (VAS, -1.0, TRAILING),
    "iliopsoas_lean": (HFL, 1.0, SWING),
    "vasti_knee": (VAS, -1.0, STANCE),
}
MUSCLE_PATHWAYS = 9  # the first nine come from muscle sensors
COUNT, OWN_LENGTH = len(PATHWAYS), list(PATHWAYS).index("iliopsoas_length")
TARGET, SIGN, GATE = map(np.array, zip(*PATHWAYS.values(), strict=True))

STANCE_LOAD, SWING_LOAD = 0.1, 0.02  # body weights; with one threshold, a lightly loaded heel chatters
KNEE_LIMIT, KNEE_GAIN = -0.1745, 2.0  # the knee guard acts within 10 degrees of straight; 1/rad
GLUT_MAX_SHARE = 0.68  # of the trunk's proportional gain

_BY_FORCE, _BY_LENGTH = "1/maximum force", "1/optimal length"
# Each with its value, spread, bounds, unit and meaning.
_GAINS = (
    ("soleus_force", 1.2, 0.08, 0.5, 2.6, _BY_FORCE, "Stimulates soleus in stance by its own force"),
    ("tib_ant_soleus", 0.3, 0.08, 0.1, 1.8, _BY_FORCE, "Inhibits tib_ant in stance by soleus's force"),
    ("tib_ant_length", 1.1, 0.15, 0.5, 3.0, _BY_LENGTH, "Stimulates tib_ant by its own length"),
    ("gastroc_force", 1.1, 0.1, 0.0, 2.0, _BY_FORCE, "Stimulates gastroc in stance by its own force"),
    ("vasti_force", 1.15, 0.08, 0.5, 2.5, _BY_FORCE, "Stimulates vasti in stance by its own force"),
    ("hamstrings_force", 0.65, 0.08, 0.0, 1.5, _BY_FORCE, "Stimulates hamstrings in swing by its own force"),
    ("iliopsoas_length", 0.35, 0.08, 0.1, 2.0, _BY_LENGTH, "Stimulates iliopsoas in swing by its own length"),
    ("glut_max_force", 0.4, 0.08, 0.0, 1.5, _BY_FORCE, "Stimulates glut_max in swing by its own force"),
    ("iliopsoas_hamstrings", 4.0, 0.4, 0.0, 6.0, _BY_LENGTH, "Inhibits iliopsoas in swing by the length of hamstrings"),
    ("tib_ant_offset", 0.71, 0.03, 0.0, 1.0, "optimal length", "The length beyond which tib_ant_length acts"),
    ("iliopsoas_offset", 0.6, 0.05, 0.0, 1.0, "optimal length", "The length beyond which iliopsoas_length acts"),
    ("hamstrings_offset", 0.85, 0.04, 0.5, 1.5, "optimal length", "The length beyond which iliopsoas_hamstrings acts"),
    ("load_gain", 1.5, 0.1, 0.5, 3.0, "1/body weight", "Gates the trunk's balance and the trailing vasti by the loads"),
    ("trunk_stiffness", 1.91, 0.2, 0.5, 6.0, "1/rad", "Stimulates the stance hip by the error of the trunk's lean"),
    ("trunk_damping", 0.25, 0.04, 0.02, 1.0, "s/rad", "Stimulates the stance hip by the rate of that lean"),
    ("trunk_lean", 0.105, 0.02, -0.1, 0.35, "rad", "The forward lean that the stance leg holds"),
    ("swing_initiation", 0.25, 0.06, 0.0, 1.05, "stimulation", "Flexes the trailing hip in double support"),
    ("iliopsoas_lean", 1.15, 0.2, 0.0, 4.0, "1/rad", "Stimulates iliopsoas in swing by the lean's error at take-off"),
)
PARAMETERS = (
    *(Parameter(*gain[:6], meaning=gain[6]) for gain in _GAINS),
    *(
        Parameter(f"{muscle}_basal", basal, 0.012, 0.0, 0.3, "stimulation", "basal", meaning=f"Of {muscle}, always")
        for muscle, basal in zip(MUSCLES, (0.01, 0.01, 0.01, 0.09, 0.03, 0.03, 0.03), strict=True)
    ),
    Parameter(
        "iliopsoas_length_sign", 1.0, unit="1 or -1",
        meaning="That pathway excites, as in Geyer and Herr, or inhibits, as Dzeladini's Table 1 prints",
    ),
)  # fmt: skip
SENSORS = {
    "force": Port([f"{muscle}_{{side}}.mtu_force_norm" for muscle in MUSCLES[:HFL]], DELAYS[:HFL]),
    "tib_ant_length": Port("tib_ant_{side}.fiber_length_norm", ANKLE_DELAY),
    "hamstrings_length": Port("hamstrings_{side}.fiber_length_norm", HIP_DELAY),
    "iliopsoas_length": Port("iliopsoas_{side}.fiber_length_norm", HIP_DELAY),
    "knee": Port("knee_angle_{side}", KNEE_DELAY),
    "knee_rate": Port("knee_angle_{side}_u", KNEE_DELAY),
    "load": Port("{leg}.grf_norm_y", ANKLE_DELAY),
    "tilt": Port("pelvis_tilt", HIP_DELAY),
    "tilt_rate": Port("pelvis_tilt_u", HIP_DELAY),
}
OUTPUTS = {"stimulation": Port([f"{muscle}_{{side}}" for muscle in MUSCLES], DELAYS)}
MEMORY: dict[str, Shape] = {"stance": 2, "leading": (), "takeoff_lean": 2, "load": 2, "interneuron": (2, COUNT)}
RECORDED = {
    "stance": Port("{leg}.stance"),
    "interneuron": Port([f"{name}_{{side}}.interneuron" for name in PATHWAYS]),
}
LOAD_FILTER = 0.01  # s


@jitable
def track_legs(gains: Record, senses: Record, memory: Record) -> None:
    """Note stance and swing, which leg landed last, and the trunk's lean error at each take-off."""
    blend = gains.timestep / (LOAD_FILTER + 0.5 * gains.timestep)
    for leg in range(2):
        memory.load[leg] += blend * (senses.load[leg] - memory.load[leg])
        stance = 1.0 if senses.load[leg] >= (SWING_LOAD if memory.stance[leg] else STANCE_LOAD) else 0.0
        if stance > memory.stance[leg]:
            memory.leading = leg
        elif stance < memory.stance[leg]:
            memory.takeoff_lean[leg] = -senses.tilt - gains.trunk_lean
        memory.stance[leg] = stance


@jitable
def _fire(drive: float) -> float:
    return min(max(drive, 0.0), 1.0)


@jitable
def fire_interneurons(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Eq. 1, in the order of `PATHWAYS`. The lean pathway keeps its sign, as in Geyer and Herr."""
    spring = gains.trunk_stiffness * (-senses.tilt - gains.trunk_lean)
    damper = gains.trunk_damping * -senses.tilt_rate
    load = gains.load_gain * memory.load[leg]
    rates = (
        _fire(gains.soleus_force * senses.force[leg, SOL]),
        _fire(gains.tib_ant_soleus * senses.force[leg, SOL]),
        _fire(gains.tib_ant_length * (senses.tib_ant_length[leg] - gains.tib_ant_offset)),
        _fire(gains.gastroc_force * senses.force[leg, GAS]),
        _fire(gains.vasti_force * senses.force[leg, VAS]),
        _fire(gains.hamstrings_force * senses.force[leg, HAM]),
        _fire(gains.iliopsoas_length * (senses.iliopsoas_length[leg] - gains.iliopsoas_offset)),
        _fire(gains.glut_max_force * senses.force[leg, GLU]),
        _fire(gains.iliopsoas_hamstrings * (senses.hamstrings_length[leg] - gains.hamstrings_offset)),
        _fire(-(spring + damper) * load),
        _fire((spring + damper) * load),
        _fire((GLUT_MAX_SHARE * spring + damper) * load),
        _fire(gains.load_gain * memory.load[1 - leg]),
        gains.iliopsoas_lean * memory.takeoff_lean[leg],
        _fire(KNEE_GAIN * (senses.knee[leg] - KNEE_LIMIT)) if senses.knee_rate[leg] > 0.0 else 0.0,
    )
    for k in range(COUNT):
        memory.interneuron[leg, k] = rates[k]


@jitable
def drive_motoneurons(gains: Record, memory: Record, interneuron: Floats, out: Record, leg: int) -> None:
    """Eq. 2, and the constant push that starts the trailing leg's swing."""
    stance = memory.stance[leg]
    trailing = stance * memory.stance[1 - leg] * (memory.leading != leg)
    gates = (stance, 1.0 - stance, trailing, 1.0)
    for muscle in range(len(MUSCLES)):
        out.stimulation[leg, muscle] = gains.basal[muscle]
    for k in range(COUNT):
        sign = gains.iliopsoas_length_sign if k == OWN_LENGTH else SIGN[k]
        out.stimulation[leg, TARGET[k]] += sign * gates[GATE[k]] * gains.leg_pathway[leg, k] * interneuron[leg, k]
    out.stimulation[leg, HFL] += trailing * gains.swing_initiation
    out.stimulation[leg, GLU] -= trailing * gains.swing_initiation


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    track_legs(gains, senses, memory)
    for leg in range(2):
        fire_interneurons(gains, senses, memory, leg)
        drive_motoneurons(gains, memory, memory.interneuron, out, leg)


REFLEX = Controller(
    "reflex", step, OUTPUTS, SENSORS, PARAMETERS, MEMORY, recorded=RECORDED, pathways=tuple(PATHWAYS), sided=True
)
