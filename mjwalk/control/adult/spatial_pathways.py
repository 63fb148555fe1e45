"""The reflexes that the adult gains in 3D, with untuned gains. Their sources are mostly in `spatial_senses`."""

import itertools
from collections.abc import Sequence

from mjwalk.control.adult.pathways import ALWAYS, ANKLE, HIP, LOAD, MUSCLES, STANCE, SWING, Reflex, Source

SOURCES = {
    "rotation": Source("hip_rotation_{side}", HIP, 0.0, "1/rad", "the hip's internal rotation"),
    "rotation_rate": Source("hip_rotation_{side}_u", HIP, 0.0, "s/rad", "the rate of the hip's internal rotation"),
    "inversion": Source("subtalar_angle_{side}", ANKLE, 0.0, "1/rad", "the foot's inversion"),
    "inversion_rate": Source("subtalar_angle_{side}_u", ANKLE, 0.0, "s/rad", "the rate of the foot's inversion"),
    "glut_med.force": Source("glut_med_{side}.mtu_force_norm", HIP, 0.0, "1/maximum force", "the force of glut_med"),
}
SPREADS = {"gap": 0.3, "tipping": 0.4, "tone": 0.02, "drift": 0.06, "turn": 0.06, "haste": 0.08, "slowness": 0.08}
SPREADS |= {"if_over": 0.8, "if_away": 0.8, "if_fast": 0.25, "if_slow": 0.25, "reach": 0.12, "lift": 0.4}
ANGLE_SPREAD, RATE_SPREAD, FOOT_RATE_SPREAD = 0.2, 0.025, 0.005
BACK = ("ercspn", "intobl", "extobl")

_ABDUCTOR = {
    LOAD: {"tone": 0.3, "roll": -4.0, "roll_rate": -0.5, "bend": 0.0},
    SWING: {"gap": 1.8, "thigh_rate": -0.22},
}
_GAINS: dict[str, dict[int, dict[str, float]]] = {
    "glut_med": _ABDUCTOR,
    "glut_min": {
        LOAD: _ABDUCTOR[LOAD] | {"yaw": 2.0, "yaw_rate": 0.3, "rotation": -0.5},
        SWING: _ABDUCTOR[SWING] | {"toe_in": -2.0, "rotation_rate": -0.1},
    },
    "add_mag": {LOAD: {"tone": -0.15, "roll": 1.5, "roll_rate": 0.2}, SWING: {"gap": -2.5, "thigh_rate": 0.3}},
    "quad_fem": {
        LOAD: {"yaw": -2.0, "yaw_rate": 0.0, "rotation": 0.0},
        SWING: {"toe_in": 2.0},
        ALWAYS: {"rotation_rate": 0.15},
    },
    "tib_post": {LOAD: {"tipping": 4.0, "inversion": -1.0, "inversion_rate": -0.05}, SWING: {"inversion": -0.1}},
    "per_long": {LOAD: {"tipping": -2.5, "inversion": 2.0, "inversion_rate": 0.02}, SWING: {"inversion": 0.3}},
    "ercspn": {
        ALWAYS: {"lean": -0.5, "lean_rate": -0.1, "back": -2.0, "back_rate": -0.05}
        | {"roll": -0.3, "roll_rate": -0.05, "bend": -1.0, "bend_rate": -0.03}
    },
    "intobl": {
        ALWAYS: {"lean": 0.3, "lean_rate": 0.08, "back": 1.5, "back_rate": 0.04}
        | {"roll": -0.3, "roll_rate": -0.05, "bend": -1.0, "bend_rate": -0.03, "twist": 0.5, "twist_rate": 0.0}
    },
    "extobl": {
        ALWAYS: {"lean": 0.3, "lean_rate": 0.08, "back": 1.5, "back_rate": 0.04}
        | {"roll": -0.3, "roll_rate": -0.05, "bend": -1.0, "bend_rate": -0.03, "twist": -0.5, "twist_rate": 0.0}
    },
}
# These begin at 0. The hips follow the back, the back follows the hips' pull, and the swinging leg its own foot.
_LINKS = (
    (("hamstrings", "glut_max", "iliopsoas", "rect_fem"), ("back",), (LOAD, SWING)),
    (BACK, ("hamstrings.force", "glut_max.force", "iliopsoas.force", "glut_med.force"), (ALWAYS,)),
    (("hamstrings", "bifemsh", "glut_max", "iliopsoas", "rect_fem", "vasti", "tib_ant"), ("reach", "lift"), (SWING,)),
)


def _spread(source: str) -> float:
    if source.endswith("_rate"):
        return FOOT_RATE_SPREAD if source == "inversion_rate" else RATE_SPREAD
    return SPREADS.get(source, ANGLE_SPREAD)


def reflexes_of(muscles: Sequence[str]) -> list[Reflex]:
    """Return those of these muscles. Each also has gains of 0 on the whole body's senses, in stance and in swing."""
    gains = [
        (muscle, source, gate, gain)
        for muscle in muscles
        for gate, sources in _GAINS.get(muscle, {}).items()
        for source, gain in sources.items()
    ]
    for muscle in muscles:
        sources = [] if muscle in BACK else ["drift", "turn"]
        sources += ["haste", "slowness"] if muscle in (*MUSCLES, "glut_med") else []
        sources += ["if_over", "if_away", "if_fast", "if_slow"] if muscle in MUSCLES else ["if_over", "if_away"]
        gains += [(muscle, source, gate, 0.0) for source in sources for gate in (STANCE, SWING)]
    gains += [(muscle, source, gate, 0.0) for link in _LINKS for muscle, source, gate in itertools.product(*link)]
    return [
        Reflex(muscle, source, gate, gain, _spread(source), 0)
        for muscle, source, gate, gain in gains
        if muscle in muscles and ("." not in source or source.partition(".")[0] in muscles)
    ]
