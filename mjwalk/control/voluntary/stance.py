"""The five stance modules of Song and Geyer (2015), which Ramadan et al. (2021) use."""

from collections.abc import Sequence

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary.layout import BFSH, COUNT, GAS, GLU, HAB, HAD, HAM, HFL, MUSCLES, RF, SOL, TA, VAS
from mjwalk.jit import jitable

MODULES = ("springy_leg", "knee_guard", "trunk_balance", "swing_compensation", "ankle_flexion")
DELAYS = (0.0025,) * 6 + (0.005,) * 2 + (0.01,) * 3  # s, from each muscle's sensors
_BASAL = (0.00506, 0.00188, 0.00047, 0.00467, 0.04128, 0.00016, 0.06064, 0.00229, 0.00574, 0.00211, 0.00938)
Gain = tuple[float, float, float]  # its value, spread and upper bound


def _force(muscle: str, value: float, spread: float, high: float) -> Parameter:
    meaning = f"Stimulates {muscle} in stance by its own force"
    return Parameter(f"{muscle}_force", value, spread, 0.0, high, "1/maximum force", meaning=meaning)


def _trunk(muscle: str, way: str, stiffness: Gain, damping: Gain) -> list[Parameter]:
    return [
        Parameter(f"{muscle}_{kind}", value, spread, 0.0, high, unit, meaning=f"Stimulates {muscle} by {what} {way}")
        for kind, unit, what, (value, spread, high) in (
            ("stiffness", "1/rad", "the trunk's lean", stiffness),
            ("damping", "s/rad", "the rate of the trunk's lean", damping),
        )
    ]


def _copy(name: str, target: str, source: str, value: float, spread: float, high: float) -> Parameter:
    meaning = f"Stimulates {target} in stance by {source}"
    return Parameter(name, value, spread, 0.0, high, "factor", meaning=meaning)


def _length(name: str, offset_name: str, does: str, gain: Sequence[float], offset: Sequence[float]) -> list[Parameter]:
    return [
        Parameter(name, gain[0], gain[1], gain[2], gain[3], "1/optimal length", meaning=does),
        Parameter(
            offset_name, offset[0], offset[1], offset[2], offset[3], "optimal length",
            meaning=f"The length beyond which {name} acts",
        ),
    ]  # fmt: skip


# The starts are the values of the authors' released model.
PARAMETERS = (
    *(
        Parameter(f"{name}_basal", basal, 0.015, 0.0, 0.5, "stimulation", "basal", meaning=f"Of {name} in stance")
        for name, basal in zip(MUSCLES, _BASAL, strict=True)
    ),
    _force("glut_max", 0.4267, 0.1, 3.0),
    _force("vasti", 4.6739, 0.5, 8.0),
    _force("soleus", 1.0814, 0.08, 3.0),
    _force("glut_med", 0.2197, 0.08, 3.0),
    _force("hamstrings", 0.2678, 0.08, 3.0),
    _force("gastroc", 2.1301, 0.2, 4.0),
    *_length(
        "vasti_guard", "vasti_guard_offset", "Inhibits vasti by the length of bifemsh, as the knee straightens",
        (0.0825, 0.5, 0.0, 20.0), (1.8457, 0.05, 0.5, 2.5),
    ),
    *_length(
        "bifemsh_guard", "bifemsh_guard_offset", "Stimulates bifemsh by its length, as the knee straightens",
        (1.1698, 0.3, 0.0, 10.0), (0.7838, 0.06, 0.3, 1.5),
    ),
    Parameter("trunk_lean", 0.12775, 0.02, -0.1, 0.4, "rad", meaning="The forward lean that the stance leg holds"),
    *_trunk("iliopsoas", "backward", (0.1599, 0.2, 10.0), (0.1304, 0.04, 2.0)),
    *_trunk("glut_max", "forward", (0.4862, 0.2, 10.0), (0.1286, 0.04, 2.0)),
    _copy("hamstrings_balance", "hamstrings", "what glut_max gets for the lean", 1.2961, 0.2, 4.0),
    *_trunk("glut_med", "towards the other leg", (3.5628, 0.4, 12.0), (0.6275, 0.08, 2.0)),
    *_trunk("add_mag", "away from the other leg", (0.3571, 0.2, 10.0), (0.1134, 0.05, 2.0)),
    _copy("iliopsoas_from_glut_max", "iliopsoas", "the swing leg's glut_max", 0.0448, 0.06, 2.0),
    _copy("iliopsoas_from_hamstrings", "iliopsoas", "the swing leg's hamstrings", 0.0121, 0.06, 2.0),
    _copy("glut_max_from_iliopsoas", "glut_max", "the swing leg's iliopsoas", 0.0198, 0.04, 2.0),
    _copy("glut_max_from_rect_fem", "glut_max", "the swing leg's rect_fem", 0.0577, 0.04, 2.0),
    _copy("hamstrings_compensation", "hamstrings", "what glut_max gets from the swing leg", 1.3038, 0.2, 4.0),
    _copy("glut_med_compensation", "glut_med", "the swing leg's glut_med", 1.295, 0.2, 4.0),
    _copy("add_mag_compensation", "add_mag", "the swing leg's add_mag", 0.0061, 0.06, 2.0),
    *_length(
        "tib_ant_length", "tib_ant_offset", "Stimulates tib_ant in stance by its length",
        (-0.1361, 0.15, -1.0, 4.0), (0.1442, 0.08, 0.0, 1.0),
    ),
    Parameter("tib_ant_soleus", 0.9568, 0.15, 0.0, 4.0, "1/maximum force", meaning="Inhibits it by soleus's force"),
)  # fmt: skip


@jitable
def support(gains: Record, senses: Record, s: Floats, leg: int, push: float) -> None:
    """Set a leg's stimulations `s` by the modules that carry the body. `push` scales the calf's force feedback."""
    force = senses.late_force
    for m in range(COUNT):
        s[leg, m] = gains.basal[m]

    weight = gains.leg_pathway[leg, 0]  # M1: positive force feedback makes a springy leg
    s[leg, GLU] += weight * gains.glut_max_force * force[leg, GLU]
    s[leg, VAS] += weight * gains.vasti_force * force[leg, VAS]
    s[leg, SOL] += push * weight * gains.soleus_force * force[leg, SOL]
    s[leg, HAB] += weight * gains.glut_med_force * force[leg, HAB]

    weight = gains.leg_pathway[leg, 1]  # M2: keep the knee from overextending
    s[leg, HAM] += weight * gains.hamstrings_force * force[leg, HAM]
    s[leg, GAS] += push * weight * gains.gastroc_force * force[leg, GAS]
    s[leg, VAS] -= weight * gains.vasti_guard * max(senses.bifemsh_length[leg] - gains.vasti_guard_offset, 0.0)
    s[leg, BFSH] += weight * gains.bifemsh_guard * max(senses.bifemsh_length[leg] - gains.bifemsh_guard_offset, 0.0)

    stretch = gains.tib_ant_length * max(senses.tib_ant_length[leg] - gains.tib_ant_offset, 0.0)  # M5: flex the ankle
    s[leg, TA] += gains.leg_pathway[leg, 4] * (stretch - gains.tib_ant_soleus * force[leg, SOL])


@jitable
def balance(gains: Record, memory: Record, s: Floats, leg: int, lean: float, sway: float, share: float) -> None:
    """M3: hold the trunk at `lean` forward and `sway` to the right."""
    weight, side = share * gains.leg_pathway[leg, 2], 1.0 - 2.0 * leg
    pitch, pitch_rate = -memory.trunk_angle[0] - lean, -memory.trunk_rate[0]
    roll, roll_rate = side * (memory.trunk_angle[1] - sway), side * memory.trunk_rate[1]
    extension = weight * max(gains.glut_max_stiffness * pitch + gains.glut_max_damping * pitch_rate, 0.0)
    s[leg, HFL] += weight * max(-gains.iliopsoas_stiffness * pitch - gains.iliopsoas_damping * pitch_rate, 0.0)
    s[leg, GLU] += extension
    s[leg, HAM] += gains.hamstrings_balance * extension
    s[leg, HAB] += weight * max(-gains.glut_med_stiffness * roll - gains.glut_med_damping * roll_rate, 0.0)
    s[leg, HAD] += weight * max(gains.add_mag_stiffness * roll + gains.add_mag_damping * roll_rate, 0.0)


@jitable
def compensate(gains: Record, s: Floats, leg: int) -> None:
    """M4: cancel the swing leg's reaction on the trunk. That leg's stimulations must be set already."""
    weight, swing = gains.leg_pathway[leg, 3], 1 - leg
    extension = weight * (gains.glut_max_from_iliopsoas * s[swing, HFL] + gains.glut_max_from_rect_fem * s[swing, RF])
    s[leg, HFL] += weight * (
        gains.iliopsoas_from_glut_max * s[swing, GLU] + gains.iliopsoas_from_hamstrings * s[swing, HAM]
    )
    s[leg, GLU] += extension
    s[leg, HAM] += gains.hamstrings_compensation * extension
    s[leg, HAB] += weight * gains.glut_med_compensation * s[swing, HAB]
    s[leg, HAD] += weight * gains.add_mag_compensation * s[swing, HAD]
