"""A helping hand on the trunk, which a search fades out. No shipped gait uses it."""

import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.jit import jitable, records

# Joint: stiffness and damping at full support. The forward one pulls towards the target speed.
_GAINS = {
    "pelvis_tx": (0.0, 500.0),
    "pelvis_tilt": (1000.0, 100.0),
    "pelvis_tz": (0.0, 1000.0),
    "pelvis_list": (2000.0, 200.0),
    "pelvis_rotation": (300.0, 40.0),
}
TILT = -0.1  # rad, at which the trunk is held
SUPPORT = np.dtype([("joint", "i8"), ("stiffness", "f8"), ("damping", "f8"), ("angle", "f8"), ("rate", "f8")])


def support_rows(joints: list[str], sagittal: float, sideways: float, speed: float) -> Rows:
    """The springs and dampers for given shares of the full support."""
    rows = []
    for name, (stiffness, damping) in _GAINS.items():
        share = sagittal if name in ("pelvis_tx", "pelvis_tilt") else sideways
        if share and name in joints:
            angle, rate = TILT * (name == "pelvis_tilt"), speed * (name == "pelvis_tx")
            rows.append((joints.index(name), share * stiffness, share * damping, angle, rate))
    return np.array(rows, dtype=records(SUPPORT, 0).dtype)


@jitable
def apply_support(support: Rows, signals: Record, applied: Floats) -> None:
    for i in range(len(support)):
        row = support[i]
        applied[row.joint] += row.stiffness * (row.angle - signals.angle[row.joint])
        applied[row.joint] += row.damping * (row.rate - signals.rate[row.joint])
