"""The pelvis's three angles in either order of rotation.

Ours turns first, then tilts, then lists, so that the tilt is the forward lean whatever the heading. OpenSim tilts,
lists and then turns. A recording that is in OpenSim's order says so in `info["pelvis_order"]`.
"""

from collections.abc import Mapping

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.formats.recording import Recording

OURS, OPENSIM = "rotation tilt list", "tilt list rotation"
AXES = {"list": "X", "rotation": "Y", "tilt": "Z"}


def reordered(columns: Mapping[str, Floats], old: str, new: str) -> dict[str, Floats]:
    """The pelvis's angles, and their rates if all are given, in another order. Nothing for a planar motion."""
    sources, targets = ([f"pelvis_{name}" for name in order.split()] for order in (old, new))
    if old == new or not all(name in columns for name in sources):
        return {}
    from scipy.spatial.transform import Rotation  # It is slow to import, and most recordings need no change.

    before, after = ("".join(AXES[name] for name in order.split()) for order in (old, new))

    def axes(order: str, angles: Floats) -> Floats:
        """Return each sample's three axes of rotation in the world, as the columns of a matrix."""
        turned = [Rotation.from_euler(order, angles * (np.arange(3) < k)) for k in range(3)]
        return np.stack(
            [turn.as_matrix()[:, :, "XYZ".index(axis)] for turn, axis in zip(turned, order, strict=True)], 2
        )

    angles = np.column_stack([columns[name] for name in sources])
    others = np.unwrap(Rotation.from_euler(before, angles).as_euler(after), axis=0)
    turn = targets.index("pelvis_rotation")  # Keep the count of whole turns.
    others[:, turn] += np.round((columns["pelvis_rotation"][0] - others[0, turn]) / (2 * np.pi)) * 2 * np.pi
    result = dict(zip(targets, others.T, strict=True))
    if all(f"{name}_u" in columns for name in sources):
        spin = axes(before, angles) @ np.column_stack([columns[f"{name}_u"] for name in sources])[:, :, None]
        rates = np.linalg.solve(axes(after, others), spin)[:, :, 0]
        result |= {f"{name}_u": rate for name, rate in zip(targets, rates.T, strict=True)}
    return result


def in_our_order(recording: Recording) -> dict[str, Floats]:
    """Return those of the pelvis's columns that a recording has in another order, in ours."""
    return reordered(recording, recording.info.get("pelvis_order", OURS), OURS)


def attitude(recording: Recording) -> tuple[Floats | None, Floats | None]:
    """The pelvis's heading to the left of x, and its backward lean along that heading."""
    ours = in_our_order(recording)
    heading, tilt = (ours.get(name, recording.get(name)) for name in ("pelvis_rotation", "pelvis_tilt"))
    return heading, tilt
