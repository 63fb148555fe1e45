"""The controller that an imported body starts from, and the search that makes it walk."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

from msgspec.structs import replace

from mjwalk.arrays import Json
from mjwalk.errors import InputError
from mjwalk.gaitfile import toml_files
from mjwalk.gaitfile.gait import load
from mjwalk.gaitfile.reflex_tables import LEAST_STIMULATION, name_of
from mjwalk.gaitfile.schema import REFLEXES, Reflex, State
from mjwalk.importing.mjcf import GENERIC_LEG
from mjwalk.importing.model import Model

NEAREST = "phase-walk"
NEEDED = ("hamstrings", "glut_max", "iliopsoas", "vasti", "gastroc", "soleus", "tib_ant")
SPEED = 1.25  # m/s, for a leg of the generic length
STEADY = {"velocity": 1, "walking": 3, "periodicity": 3, "limp": 3, "drag": 0.4, "slip": 1, "toe_first": 5}
# For a 3D body with hip abductors and adductors: level the pelvis in stance, and step towards a sideways fall.
STANCE: tuple[State, ...] = ("early_stance", "late_stance")
SWING: tuple[State, ...] = ("liftoff", "swing", "landing")
SIDEWAYS = (  # the states, target, joint, KP, KV and C0
    (STANCE, "glut_med", "pelvis_list", 2.0, 0.4, 0.1),
    (STANCE, "add_mag", "pelvis_list", -1.0, -0.2, 0.02),
    (SWING, "glut_med", "hip_adduction", -1.5, -0.15, 0.03),
    (SWING, "add_mag", "hip_adduction", 1.5, 0.15, 0.03),
    (SWING, "glut_med", "pelvis_tz", 0.0, -0.4, 0.0),
    (SWING, "add_mag", "pelvis_tz", 0.0, 0.4, 0.0),
)
STANDING = {"survival": 10, "upright": 1, "standing_effort": 5}
EFFORT = {"survival": 10, "speed": 5, "effort": 1}


def natural_speed(model: Model) -> float:
    return round(SPEED * math.sqrt(model.leg_length / GENERIC_LEG), 2)


def _sideways() -> list[Reflex]:
    reflexes = [Reflex(target="glut_med", states=STANCE, delay=0.0125, KF=(0.5, 0.1, 0.0, 3.0))]
    for states, target, joint, stiffness, damping, tone in SIDEWAYS:
        of_pelvis = joint.startswith("pelvis")
        reflex = Reflex(target=target, joint=joint, states=states, mirrored=of_pelvis, KV=(damping, 0.06))
        gains = {"KP": (stiffness, 0.3), "C0": (tone, 0.03)} if stiffness else {}
        reflexes.append(replace(reflex, delay=0.05 if of_pelvis else 0.0125, **gains))
    return reflexes


def _on_its_legs(reflex: Reflex, muscles: set[str]) -> Reflex | None:
    """Restrict a reflex to the legs that have its muscles, which after an amputation may be one or none."""
    needed = {reflex.target, reflex.source or reflex.target}
    sides: list[Literal["r", "l"]] = [s for s in ("r", "l") if {f"{name}_{s}" for name in needed} <= muscles]
    return replace(reflex, side=sides[0], name=name_of(reflex)) if len(sides) == 1 else reflex if sides else None


def nearest_controller(model: Model, notes: list[str]) -> Json:
    """The reflexes of `phase-walk` whose muscles the model has. Without its main muscles, only a resting tone."""
    names = {muscle.name for muscle in model.muscles}
    paired = sorted(name[:-2] for name in names if name.endswith("_r") and f"{name[:-2]}_l" in names)
    shipped = load(NEAREST).settings
    start = shipped.start | {"pelvis_tx_u": shipped.start["pelvis_tx_u"] * natural_speed(model) / SPEED}
    if missing := [name for name in NEEDED if not {f"{name}_r", f"{name}_l"} & names]:
        if not paired:
            raise InputError("The model needs muscles in pairs, with names that end in _r and _l.")
        notes.append(f"No shipped controller fits a model without {', '.join(missing)}. Add your own reflexes.")
        return {
            "controller": REFLEXES,
            "start": start,
            "reflexes": [{"target": name, "C0": LEAST_STIMULATION} for name in paired],
        }
    fitted = [_on_its_legs(reflex, names) for reflex in shipped.reflexes]
    kept = list(filter(None, fitted))
    dropped = tuple(f"{name_of(reflex)}." for reflex, found in zip(shipped.reflexes, fitted, strict=True) if not found)
    notes.append(f"The controller has {len(kept)} of the {len(shipped.reflexes)} reflexes of {NEAREST}.")
    joints = {joint.name for joint in model.joints()}
    if {"glut_med", "add_mag"} <= set(paired) and {"pelvis_list", "pelvis_tz", "hip_adduction_r"} <= joints:
        kept += _sideways()
        start |= {"pelvis_list": 0.0, "pelvis_tz_u": 0.1, "hip_adduction_r": 0.03, "hip_adduction_l": 0.0}
        notes.append("Untuned reflexes for sideways balance were added.")
    if idle := sorted(set(paired) - {reflex.target for reflex in kept}):
        notes.append(f"No reflex drives {', '.join(idle)}.")
    parameters = {name: value for name, value in shipped.parameters.items() if not name.startswith(dropped)}
    tables = {"parameters": parameters, "start": start, "gait_states": shipped.gait_states, "reflexes": kept}
    return {"controller": REFLEXES, **toml_files.plain(tables)}


def stages(model: Model, objective: Mapping[str, float], speed: float, free: Sequence[str]) -> list[Json]:
    """Find any walk, with a helping hand that fades; then minimise the objective over disturbed runs."""
    jittered = {"jitter": 1.5}
    unsteady = {"objective": dict.fromkeys(("periodicity", "limp"), 0)}
    pushed = [jittered | unsteady | {"push": [force, 0, 0.2]} for force in (25, -25)]
    scale = 10 / objective["survival"]
    shared = {"speed": speed, "free": list(free), "population": 32}
    finding: Json = {
        "objective": {"survival": 10, "velocity": 2, "clock": 5, "upright": 3, "walking": 2},
        "trials": [jittered],
    }
    finding |= {"generations": 250, "sigma": 1.0, "duration": 8, "grow_from": 3, "support": 0.3}
    refining: Json = {
        "objective": {term: round(weight / scale, 6) for term, weight in STEADY.items()} | dict(objective)
    }
    refining |= {"generations": 300, "sigma": 0.4, "duration": 15, "trials_per_generation": 2}
    refining["trials"] = [
        jittered,
        pushed[0],
        jittered | {"half_step": True},
        pushed[1],
        jittered,
        pushed[0] | {"timestep": 0.0005},
    ]
    if not model.planar:
        finding |= {"side_support": 0.5, "generations": 900, "population": 64}
        refining["objective"] |= {"heading": 2 / scale, "step_width": 2 / scale}
    return [shared | finding, shared | refining]


def standing(free: Sequence[str]) -> list[Json]:
    """Find a stance that lasts; then ease it, under small pushes and at two time steps."""
    shared, jittered = {"objective": STANDING, "free": list(free), "population": 32, "duration": 12}, {"jitter": 2.0}
    trials = [jittered | {"half_step": True}, *(jittered | {"push": [force, 0, 0.2]} for force in (10, -10))]
    finding = {"generations": 200, "sigma": 1.0, "grow_from": 2, "trials": [jittered]}
    return [shared | finding, shared | {"generations": 200, "sigma": 0.3, "trials": trials}]
