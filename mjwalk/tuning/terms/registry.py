"""What a term is, and how one is named and evaluated."""

from collections.abc import Callable
from typing import NamedTuple

from mjwalk.tuning.rollout import Rollout

Measure = Callable[[Rollout], float | None]


class Term(NamedTuple):
    measure: Measure
    worst: float | None
    """The cap of a term that needs steady strides, which is also its value when there are none."""
    needs_speed: bool
    columns: tuple[str, ...] = ()
    """The patterns among `OPTIONAL_COLUMNS` that the term reads."""


TERMS: dict[str, Term] = {}
OPTIONAL_COLUMNS = (
    "*.excitation", "*.activation", "*.mtu_force_norm", "*.fiber_*", "*.moment", "*.limit_torque", "*.cop_?", "*_u",
    "*.grm_?", "push.*", "*.interneuron", "*.predictor", "*_clock", "*.neuron", "swing.*", "*.stance", "*.slip",
    "*.state", "*.clearance", "*.pos_[yz]", "trunk.pos_x", "com_[yz]", "*.grf_norm_[xz]", "muscles.*_work",
    "*.command", "*.remainder_velocity", "*.obstacle_force_?", "*.heel_?", "*.toe_?", "com.velocity_?",
    "angular_momentum_?", "metabolic_power",
)  # fmt: skip
"""Patterns of the columns that the batch engine records only for a term that asks."""


def term(
    worst: float | None = None, needs_speed: bool = False, columns: tuple[str, ...] = ()
) -> Callable[[Measure], Measure]:
    """Return a decorator that registers a function as a term, under its own name."""

    def register(measure: Measure) -> Measure:
        TERMS[measure.__name__] = Term(measure, worst, needs_speed, columns)
        return measure

    return register


def evaluate(name: str, rollout: Rollout) -> float:
    """Return a term's value for a rollout."""
    measure, worst, *_ = TERMS[name]
    if worst is None:
        return float(measure(rollout) or 0.0)
    value = measure(rollout) if rollout.share == 1.0 and len(rollout.analysis.strides) == 2 else None
    return worst if value is None else min(float(value), worst)
