"""Compares a sweep's rows from the batch engine with the same runs on MuJoCo."""

import math
from collections.abc import Sequence

from mjwalk.arrays import Json
from mjwalk.errors import listed
from mjwalk.studies.steady import MEASURES

ROWS, AGREEMENT = 8, 0.02  # that MuJoCo runs again, and the share within which a measure agrees
NEAR_ZERO = {"asymmetry": 0.5, "device_power": 0.05, "energy_imbalance": 0.002, "heel_first_share": 0.1}
"""Differences that agree whatever their share."""


def differences(ours: Json, theirs: Json) -> list[str]:
    """The columns in which two rows disagree."""

    def agree(key: str) -> bool:
        if ours[key] is None or theirs[key] is None:
            return ours[key] is theirs[key]
        return math.isclose(ours[key], theirs[key], rel_tol=AGREEMENT, abs_tol=NEAR_ZERO.get(key, 0.0))

    keys = ("fell", *MEASURES) if ours["fell"] == theirs["fell"] else ("fell",)
    return [key for key in keys if not agree(key)]


def trusted(found: Sequence[Sequence[str]]) -> bool:
    """A few rows may differ, as any two disturbed runs do near a fall."""
    return 2 * sum(map(bool, found)) < len(found)


def note(found: Sequence[Sequence[str]], count: int) -> str:
    """Return a note on `count` rows of the batch engine, given the differences in those that MuJoCo ran again."""
    keys, agreed = list(dict.fromkeys(key for row in found for key in row)), sum(not row for row in found)
    if not trusted(found):
        return (
            f"Using MuJoCo, since only {agreed} of {len(found)} rows of the batch engine agreed with it. "
            f"The others differed in {listed(keys)}."
        )
    return (
        f"{count} rows are from the batch engine. MuJoCo ran {len(found)} of them again, and {agreed} agree in falling "
        f"or not, and within {100 * AGREEMENT:g} % in every measure. "
        + f"The others differ in {listed(keys)}. " * bool(keys)
        + "--engine mujoco runs them all there."
    )
