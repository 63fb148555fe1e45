"""What an OpenSim muscle has beside its path: the constants that ours takes, and the ways in which ours differs."""

import math
from collections.abc import Iterator

import numpy as np

from mjwalk.importing.probe import Component, opensim
from mjwalk.muscles import millard, thelen

THELEN = {
    "Af": thelen.AF, "KshapeActive": thelen.ACTIVE_SHAPE, "KshapePassive": thelen.PASSIVE_SHAPE, "Flen": thelen.FLEN,
}  # fmt: skip
LEAST_DAMPING, MOST_DAMPING = 0.01, 1.0
NO_PASSIVE = 10.0  # the passive strain of a fibre that is to have no passive force
LEAST_ACTIVATION, CURVE_ERROR = 0.05, 0.03  # that count as a difference


def curves(muscle: Component) -> tuple[float, ...]:
    """The `curves` of a `Muscle`. Those of other kinds are left to our model."""
    if own := opensim().Thelen2003Muscle.safeDownCast(muscle):
        return own.get_FmaxTendonStrain(), 1.0, own.get_FmaxMuscleStrain()
    if own := opensim().Millard2012EquilibriumMuscle.safeDownCast(muscle):
        fibre, tendon = own.getFiberForceLengthCurve(), own.getTendonForceLengthCurve()
        start, end = fibre.getStrainAtZeroForce(), fibre.getStrainAtOneNormForce()
        return tendon.getStrainAtOneNormForce(), 1.0 + start, end - start
    if own := opensim().DeGrooteFregly2016Muscle.safeDownCast(muscle):
        passive = (
            NO_PASSIVE if own.get_ignore_passive_fiber_force() else own.get_passive_fiber_strain_at_one_norm_force()
        )
        return own.get_tendon_strain_at_one_norm_force(), 1.0, passive
    return ()


def damping(muscle: Component) -> tuple[float, ...]:
    """What follows the `curves` in a body of Millard's muscles."""
    own = opensim().Millard2012EquilibriumMuscle.safeDownCast(muscle)
    value = min(max(own.getFiberDamping(), LEAST_DAMPING), MOST_DAMPING) if own else millard.DAMPING
    return () if value == millard.DAMPING else (0.0, value)


def differences(muscle: Component, kind: str) -> Iterator[str]:
    """What it has that our muscle of this kind has not."""
    osim = opensim()
    own = (osim.Thelen2003Muscle if kind == "thelen" else osim.Millard2012EquilibriumMuscle).safeDownCast(muscle)
    if muscle.get_ignore_tendon_compliance():
        yield "a rigid tendon"
    if muscle.get_ignore_activation_dynamics():
        yield "no activation dynamics"
    if muscle.getMaxControl() < 1 or muscle.getMinControl() > LEAST_ACTIVATION:
        yield "limits on its excitation"
    if not own:
        yield f"the laws of {muscle.getConcreteClassName()}"
        return
    rates = (own.getActivationTimeConstant(), 0.01), (own.getDeactivationTimeConstant(), 0.04)
    if not all(math.isclose(*pair, rel_tol=0.01) for pair in rates):
        yield "other rates of activation"
    if own.getMinimumActivation() > LEAST_ACTIVATION:
        yield "a least activation"
    if kind == "thelen":
        same = all(math.isclose(getattr(own, f"get_{name}")(), x, rel_tol=0.01) for name, x in THELEN.items())
        if not same:
            yield "other curves"
    else:
        if not LEAST_DAMPING <= own.getFiberDamping() <= MOST_DAMPING:
            yield "a fibre damping outside 0.01 to 1"
        yield from _edited_curves(own)


def _edited_curves(muscle: Component) -> Iterator[str]:
    osim, (tendon, start, strain) = opensim(), curves(muscle)
    active, velocity, fibre, cord = usual = [
        osim.ActiveForceLengthCurve(), osim.ForceVelocityCurve(), osim.FiberForceLengthCurve(),
        osim.TendonForceLengthCurve(),
    ]  # fmt: skip
    active.setMinValue(0.0)
    fibre.setCurveStrains(start - 1, start - 1 + strain)
    cord.setStrainAtOneNormForce(tendon)
    spans = {active: (0.6, 1.5), velocity: (-0.9, 0.9), fibre: (start, start + strain), cord: (1.0, 1.0 + tendon)}
    for curve in usual:
        theirs = getattr(muscle, f"get{(name := curve.getConcreteClassName())}")()
        if max(abs(theirs.calcValue(x) - curve.calcValue(x)) for x in np.linspace(*spans[curve], 19)) > CURVE_ERROR:
            yield f"an edited {name}"
