"""Tables whose labels are the names of curves, as reports print them: `knee`, or `Left knee flexion (deg)`."""

import re
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.bodies.legs import LEGS
from mjwalk.formats import names, units
from mjwalk.formats.tables import Table

# The names that published tables use, beside our own.
ALIASES = {
    "hip_flexion_deg": "hip", "knee_flexion_deg": "knee", "ankle_dorsiflexion_deg": "ankle",
    "hip_adduction_deg": "hip_adduction", "hip_extension_moment_nmkg": "hip_moment",
    "hip_abduction_moment_nmkg": "hip_abductor_moment",
    "knee_extension_moment_nmkg": "knee_moment", "ankle_plantarflexion_moment_nmkg": "ankle_moment",
    "grf_vertical_bw": "grf_vertical", "grf_anterior_bw": "grf_anterior", "emg_tibialis_anterior": "tib_ant",
    "emg_soleus": "soleus", "emg_gastrocnemius_medialis": "gastroc", "emg_rectus_femoris": "rect_fem",
    "emg_vastus_medialis": "vasti", "emg_biceps_femoris": "hamstrings", "emg_gluteus_maximus": "glut_max",
}  # fmt: skip
PER_WEIGHT = 12.0  # under this, a force, moment or power without a unit is for each kilogram or body weight
_LABEL = re.compile(r"(?:(r|l|right|left)_)?(.+?)(?:_(r|l|right|left))?(_mean|_sd|_std)?")


def _plain(text: str) -> str:
    return re.sub(r"[\s,-]+", "_", text.lower())


_NAMES = {_plain(q.label): name for name, q in QUANTITIES.items()} | {name: name for name in QUANTITIES} | ALIASES
_NAMES |= {f"{joint}_angle": joint for joint in ("hip", "knee", "ankle")}


class Curve(NamedTuple):
    name: str
    side: str  # r, l or nothing
    spread: bool
    unit: str


def curve_of(label: str) -> Curve | None:
    text, unit = units.split(label)
    if len(text) > 200 or not (match := _LABEL.fullmatch(_plain(text))):
        return None
    name = _NAMES.get(match[2]) or _NAMES.get(f"{match[2]}_deg")
    return Curve(name, (match[1] or match[3] or "")[:1], match[4] in ("_sd", "_std"), unit) if name else None


def relabel(table: Table) -> None:
    """Give such columns a recording's names and signs. One without a side is the right leg's."""
    known = [names.canonical(label)[0] for label in table.labels]
    curves = {
        k: curve._replace(side=curve.side or "r")
        for k, label in enumerate(table.labels[: table.values.shape[1]])
        if (curve := curve_of(label)) and not curve.spread and not (curve.side and names.is_understood(known[k]))
    }
    knees = {known[k]: k for k in range(len(known))} | {_column(curve): k for k, curve in curves.items()}
    sideless = False
    for k, curve in curves.items():
        quantity, column, values = QUANTITIES[curve.name], _column(curve), table.values[:, k]
        largest = np.abs(values[np.isfinite(values)]).max(initial=0)
        small, emg = largest <= PER_WEIGHT, quantity.unit == "activation"
        if column in known or (emg and not (curve.unit in units.FACTORS["share"] or (largest <= 1 and not curve.unit))):
            continue
        table.info |= {"emg": True} if emg else {}
        if quantity.unit == "W/kg":
            column = column.replace(".moment", ".power") + "_per_kg" * (small and not curve.unit)
        elif quantity.unit == "N m/kg":
            values *= quantity.scale
            column += "_per_kg" * (small and not curve.unit)
            if curve.name == "knee_moment" and f"knee_angle_{curve.side}" in knees:
                angle = np.nan_to_num(table.values[:, knees[f"knee_angle_{curve.side}"]])
                values *= -1 if angle.max() > -angle.min() else 1  # It will be turned round with its angle.
        elif quantity.unit == "body weights" and (curve.unit or not small):
            column = column.replace("grf_norm", "grf")
        sideless |= curve != curve_of(table.labels[k])
        table.labels[k] = f"{column} ({curve.unit})" if curve.unit else column
    if sideless:
        table.notes.append("Curves that name no side were taken as the right leg's.")


def _column(curve: Curve) -> str:
    return QUANTITIES[curve.name].column.format(side=curve.side, leg=LEGS[curve.side])
