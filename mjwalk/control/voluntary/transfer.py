"""Stance under load, and the transfer of weight between the legs, after Song and Geyer (2015).

A leg balances the trunk in proportion to its load. As the leading leg takes the weight, the trailing one lets go of
its hip and knee and keeps its calf's reflexes. Each is also stimulated in proportion to the other's load.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary import stance, step_changes
from mjwalk.control.voluntary.layout import COUNT, GAS, MUSCLES, blend
from mjwalk.jit import jitable

LOAD_LAG = 0.02  # s
_LEADING = {"glut_med": 0.05, "glut_max": 0.05, "hamstrings": 0.05, "vasti": 0.1, "tib_ant": 0.1}
_TRAILING = {"add_mag": 0.0, "iliopsoas": 0.3, "rect_fem": 0.0, "bifemsh": 0.0, "gastroc": 0.0, "soleus": 0.0}
PARAMETERS = (
    Parameter(
        "balance_by_load", 0.7, 0.1, 0.0, 1.0, "share",
        meaning="How much of a leg's balancing of the trunk is gated by its load; the paper has 0",
    ),
    Parameter(
        "letting_go", 1.5, 0.3, 0.0, 10.0, "1/body weight",
        meaning="How fast the trailing hip and knee let go, as the other leg is loaded",
    ),
    *(
        Parameter(
            f"{role}_{muscle}", starts.get(muscle, 0.0), 0.04 * (muscle in starts), -0.5, 1.0, "1/body weight", role,
            meaning=f"Stimulates {muscle} of the {role} leg by the other leg's load; the paper has 0",
        )
        for role, starts in (("leading", _LEADING), ("trailing", _TRAILING))
        for muscle in MUSCLES
    ),
)  # fmt: skip
MEMORY = {"load": 2}


@jitable
def feel_loads(gains: Record, senses: Record, memory: Record) -> None:
    for leg in range(2):
        memory.load[leg] += blend(LOAD_LAG, gains.timestep) * (min(max(senses.load[leg], 0.0), 1.2) - memory.load[leg])


@jitable
def drive_stance(gains: Record, senses: Record, memory: Record, s: Floats, leg: int) -> None:
    """Set the stimulations of a leg on the ground. Those of a swinging leg must be set already."""
    trailing, other = leg == memory.swing_leg, memory.load[1 - leg]
    stance.support(gains, senses, s, leg, 1.0 + memory.change[step_changes.PUSH])
    kept = max(1.0 - gains.letting_go * other, 0.0) if trailing else 1.0
    for m in range(COUNT):
        s[leg, m] = s[leg, m] * (kept if m < GAS else 1.0) + other * (
            gains.trailing[m] if trailing else gains.leading[m]
        )
    lean, sway = gains.trunk_lean + memory.change[step_changes.LEAN], memory.change[step_changes.SWAY]
    share = 1.0 + gains.balance_by_load * (memory.load[leg] - 1.0)
    stance.balance(gains, memory, s, leg, lean, (1.0 - 2.0 * memory.swing_leg) * sway, share)
    if not memory.pushing:
        stance.compensate(gains, s, leg)
