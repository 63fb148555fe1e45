"""The order of muscles and of a leg's joints, and the filter, that all parts of the controller share."""

from mjwalk.jit import jitable

MUSCLES = (
    "glut_med",
    "add_mag",
    "iliopsoas",
    "glut_max",
    "hamstrings",
    "rect_fem",
    "vasti",
    "bifemsh",
    "gastroc",
    "soleus",
    "tib_ant",
)
HAB, HAD, HFL, GLU, HAM, RF, VAS, BFSH, GAS, SOL, TA = range(11)
COUNT = len(MUSCLES)
JOINTS = ("hip_adduction", "hip_flexion", "knee_angle", "ankle_angle")
ROLL, HIP, KNEE, ANKLE = range(4)
TRUNK = ("pelvis_rotation", "pelvis_tilt", "pelvis_list")
YAW, TILT, LIST = range(3)
EARLY, LATE = range(2)  # the phases of swing
STATE_DELAY = 0.01  # s, into the internal model
BALANCE_DELAY, REFLEX_DELAY = 0.1, 0.0025  # s
ANGLE_LAG, RATE_LAG = 0.01, 0.025  # s, the filters on the trunk's angles and rates


def each(names: tuple[str, ...], signal: str = "") -> list[str]:
    """A port's names for both legs."""
    return [f"{name}_{{side}}{signal}" for name in names]


@jitable
def blend(lag: float, timestep: float) -> float:
    """The share of the way to its input that a first-order low-pass filter goes in one step."""
    return min(1.0, timestep / (lag + 0.5 * timestep))
