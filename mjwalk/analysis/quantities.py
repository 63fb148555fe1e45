"""The curves that gait labs plot, with their signs and units, and the columns that they come from."""

import math
from typing import NamedTuple

from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS, SIDES
from mjwalk.formats import pelvis
from mjwalk.formats.recording import Recording

DEGREES = 180.0 / math.pi


class Quantity(NamedTuple):
    label: str
    unit: str
    column: str
    scale: float = 1.0


_JOINTS = {"hip": "hip_flexion", "knee": "knee_angle", "ankle": "ankle_angle"}
_MUSCLES = {
    "glut_max": "Gluteus", "iliopsoas": "Hip flexors", "hamstrings": "Hamstrings", "rect_fem": "Rectus femoris",
    "vasti": "Vasti", "bifemsh": "Biceps femoris, short head", "gastroc": "Gastrocnemius", "soleus": "Soleus",
    "tib_ant": "Tibialis anterior",
}  # fmt: skip
_ONLY_IN_3D = {
    "glut_med": "Hip abductors", "glut_min": "Gluteus minimus", "add_mag": "Hip adductors",
    "quad_fem": "Outward rotators of the hip", "tib_post": "Tibialis posterior", "per_long": "Peronei",
    "ercspn": "Erector spinae", "intobl": "Internal oblique", "extobl": "External oblique",
}  # fmt: skip
QUANTITIES = {
    "hip": Quantity("Hip flexion", "deg", "hip_flexion_{side}", DEGREES),
    "knee": Quantity("Knee flexion", "deg", "knee_angle_{side}", -DEGREES),
    "ankle": Quantity("Ankle dorsiflexion", "deg", "ankle_angle_{side}", DEGREES),
    "grf_vertical": Quantity("Vertical ground force", "body weights", "{leg}.grf_norm_y"),
    "hip_moment": Quantity("Hip extensor moment", "N m/kg", "hip_flexion_{side}.moment", -1.0),
    "knee_moment": Quantity("Knee extensor moment", "N m/kg", "knee_angle_{side}.moment"),
    "ankle_moment": Quantity("Plantarflexor moment", "N m/kg", "ankle_angle_{side}.moment", -1.0),
    "grf_anterior": Quantity("Forward ground force", "body weights", "{leg}.grf_norm_x"),
    **{
        f"{name}_power": Quantity(f"{name.title()} power", "W/kg", f"{joint}_{{side}}.moment")
        for name, joint in _JOINTS.items()
    },
    "hip_adduction": Quantity("Hip adduction", "deg", "hip_adduction_{side}", DEGREES),
    "hip_rotation": Quantity("Internal hip rotation", "deg", "hip_rotation_{side}", DEGREES),
    "hip_abductor_moment": Quantity("Hip abductor moment", "N m/kg", "hip_adduction_{side}.moment", -1.0),
    **{name: Quantity(label, "activation", f"{name}_{{side}}.activation") for name, label in _MUSCLES.items()},
}
TRUNK = "trunk"
MIRRORED = {
    "pelvis_roll": Quantity("Pelvis roll, this side up", "deg", "pelvis_list", -DEGREES),
    "pelvis_rotation": Quantity("Pelvis rotation, this side ahead", "deg", "pelvis_rotation", DEGREES),
    "back_bend": Quantity("Bend of the back to this side", "deg", "lumbar_bending", DEGREES),
    "back_twist": Quantity("Twist of the back, this side ahead", "deg", "lumbar_rotation", DEGREES),
}
"""Angles that both legs share. The left leg's curve has the other sign, so that the two compare."""
CURVES = {
    TRUNK: Quantity("Forward lean of the trunk", "deg", "pelvis_tilt", -DEGREES),
    **QUANTITIES,
    **MIRRORED,
    "inversion": Quantity("Foot inversion", "deg", "subtalar_angle_{side}", DEGREES),
    "shoulder": Quantity("Shoulder flexion", "deg", "arm_flex_{side}", DEGREES),
    **{name: Quantity(label, "activation", f"{name}_{{side}}.activation") for name, label in _ONLY_IN_3D.items()},
}
"""The curves that can be drawn. Measures and tables of curves have only the `QUANTITIES` among them."""
_COLUMNS = {
    (name, side): quantity.column.format(side=side, leg=leg)
    for name, quantity in CURVES.items()
    for side, leg in LEGS.items()
}


def muscle_label(name: str) -> str:
    """Return a muscle's name in words, such as `Soleus, right` for `soleus_r`."""
    pair, _, side = name.rpartition("_")
    pair, leg = (pair, f", {SIDES[side]}") if side in SIDES else (name, "")
    return (_MUSCLES | _ONLY_IN_3D).get(pair, pair.replace("_", " ").capitalize()) + leg


def series(recording: Recording, name: str, side: str) -> Floats | None:
    """Return one leg's quantity over time, or None if the recording lacks the columns for it."""
    quantity, column = CURVES[name], _COLUMNS[name, side]
    if name == TRUNK:  # A planar body's trunk is fixed to the pelvis. A person's needs the angle of the back.
        back = recording.get("lumbar_extension", 0.0 if "trunk.pos_x" in recording else None)
        return None if back is None or column not in recording else quantity.scale * (recording[column] + back)
    if name in MIRRORED and column in recording:
        angles = pelvis.in_our_order(recording).get(column, recording[column])
        return (quantity.scale if side == "r" else -quantity.scale) * angles
    if quantity.unit == "W/kg":
        power, mass = column.replace(".moment", ".power"), recording.info.get("mass")
        if f"{power}_per_kg" in recording:
            return recording[f"{power}_per_kg"]
        if power in recording and mass:
            return recording[power] / float(mass)
    if f"{column}_per_kg" in recording:
        values = quantity.scale * recording[f"{column}_per_kg"]
    elif column not in recording or (quantity.unit.endswith("/kg") and not recording.info.get("mass")):
        return None
    else:
        values = quantity.scale * recording[column]
        values = values / recording.info["mass"] if quantity.unit.endswith("/kg") else values
    if quantity.unit == "W/kg":
        rate = column.removesuffix(".moment") + "_u"
        return values * recording[rate] if rate in recording else None
    return values


def of_device(recording: Recording, name: str, side: str) -> Floats | None:
    """What the devices add to a joint's moment or power, in its units. None if none acts on that joint."""
    quantity, column = CURVES[name], _COLUMNS[name, side]
    joint, mass = column.removesuffix(".moment"), recording.info.get("mass")
    if joint == column or f"{joint}.device_torque" not in recording or not mass:
        return None
    torque = quantity.scale * recording[f"{joint}.device_torque"] / float(mass)
    return torque * recording[f"{joint}_u"] if quantity.unit == "W/kg" else torque
