"""Umberger's model, with a heat of holding that grows faster than force, as Muralidhar et al. measured it in people.

In their isometric squats, cost follows torque to the power 1.64. Umberger's heat grows less than in proportion up to an
activation of 0.2, and is kept there. Above that, it grows by their power from its value at 0.2.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.energy import umberger
from mjwalk.energy.activity import Activity

EXPONENT, PROPORTIONAL_AT = 1.64, 0.2


def power(muscle: Record, now: Activity) -> Floats:
    pivot = umberger.holding_heat(PROPORTIONAL_AT, umberger.fast_share(muscle, PROPORTIONAL_AT))
    return umberger.power(muscle, now, pivot * (umberger.level_of(now) / PROPORTIONAL_AT) ** EXPONENT)
