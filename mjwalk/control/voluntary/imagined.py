"""The paper's own test of avoidance (Ramadan et al. 2021, section 3.2): one swing clears an obstacle that is not there.

The right leg's goals for mid-swing change by the linear map of Eq. 24, whose gains are those of `avoidance`.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Shape
from mjwalk.control.voluntary import avoidance
from mjwalk.jit import jitable

PARAMETERS = (
    Parameter("imagined_height", 0.0, unit="m", meaning="Once set, the next right swing lifts its foot this much more"),
    Parameter("imagined_width", 0.0, unit="m", meaning="The same for a shift of that foot, positive to the right"),
)
MEMORY: dict[str, Shape] = dict.fromkeys(("cleared_height", "cleared_width"), ())


@jitable
def plan_step(gains: Record, memory: Record, leg: int) -> None:
    """As a right swing begins, change its goals for an imagined obstacle whose size is new since the last one."""
    if leg == 0:
        height, width = gains.imagined_height, gains.imagined_width
        if height > 0.0 and height != memory.cleared_height:
            avoidance.apply_map(gains, memory, avoidance.LEAD, height - avoidance.USUAL_HEIGHT, 0.0)
        if width != 0.0 and width != memory.cleared_width:
            avoidance.apply_map(gains, memory, avoidance.OUTSIDE if width > 0.0 else avoidance.INSIDE, abs(width), 0.0)
        memory.cleared_height, memory.cleared_width = height, width
