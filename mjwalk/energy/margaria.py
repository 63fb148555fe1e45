"""Margaria (1968): the fibres' positive work at an efficiency of 25 %, and their negative work at one of -120 %.

Holding a force costs nothing.
"""

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.energy.activity import Activity

POSITIVE, NEGATIVE = 0.25, -1.2


def power(muscle: Record, now: Activity) -> Floats:
    work = -now.active * now.speed
    return np.maximum(work / POSITIVE, work / NEGATIVE)
