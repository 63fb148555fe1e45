"""Column names of OpenSim and of spreadsheets, turned into SCONE's, which recordings use."""

import re

from mjwalk.formats import units

_ANGULAR = re.compile(
    r"(swing\.goal_)?(pelvis_(tilt|list|rotation)|lumbar(_(extension|bending|rotation))?|hip_(flexion|adduction|rotation)"
    r"|(knee|ankle|subtalar|mtp)_angle|arm_(flex|add|rot)|elbow_flex|pro_sup|wrist_(flex|dev))(_[rl])?(_beta)?(_u)?"
)
LOAD_PARTS = {"force_v": "grf", "force_p": "cop", "torque_": "grm"}
FORCE_PLATE = {
    f"{prefix}ground_{theirs}{axis}": f"{leg}.{ours}_{axis}"
    for prefix, leg in (("", "leg1_r"), ("l_", "leg0_l"))
    for theirs, ours in LOAD_PARTS.items()
    for axis in "xyz"
}
_RULES = (
    (r"/jointset/\w+/(\w+)/value", r"\1"),
    (r"/jointset/\w+/(\w+)/speed", r"\1_u"),
    (r"(?:/forceset/)?(\w+)/(\w+)", r"\1.\2"),
    (r"(\w+_[rl]|pelvis_(?:tilt|list|rotation))_moment", r"\1.moment"),
    (r"knee_flexion_([rl])", r"knee_angle_\1"),
    (r"ankle_dorsiflexion_([rl])", r"ankle_angle_\1"),
    (r"t|time_?(s|sec|stamps?)|seconds", "time"),
    (r"(frames?|samples?)(_?(#|no\.?|number))?", "frame"),
    (
        r"(%|per_?cent(age)?|pct)(_?(of_)?(gait_?)?(cycle|stride|gc|gait)?)|(gait_?)?(cycle|stride)_?(%|per_?cent|pct)",
        "percent",
    ),
)
# The ways in which a force file names a foot or a plate. Each gives the owner, the part and the axis.
_LOADS = (
    re.compile(r"(?:(?P<owner>[rl]|right|left|\d+)_)?ground_(?P<part>force_[vpm]|torque_|moment_)(?P<axis>[xyz])"),
    re.compile(
        r"ground_(?P<part>force|torque|moment)_?(?P<owner>(?:calcn_)?[rl]|right|left|\d+)_(?P<more>[vpm]?)(?P<axis>[xyz])"
    ),
    re.compile(r"(?:fp|plate)_?(?P<owner>\d+)[._](?P<part>force|cop|torque|moment|[fpm])_?(?P<axis>[xyz])"),
    re.compile(r"(?:(?:force|moment)[._])?(?P<part>[fm])(?P<axis>[xyz])_?(?P<owner>\d+)"),
)
_KINDS = {
    r"time": ("time",),
    r"pelvis_t[xyz]|.*\.(pos|cop|heel|toe)_[xyz]|com_[xyz]|.*\.(clearance|drop_depth)|ground\.height": ("length",),
    r"pelvis_t[xyz]_u|.*\.(slip|belt_speed|belt_change)|com\.velocity_[xyz]": ("speed",),
    r".*\.grf_[xyz]": ("force", "weights"),
    r".*\.grf_norm_[xyz]": ("weights",),
    r"push\.force_[xyz]|.*\.(mean_grf|obstacle_force)_[xyz]|pelvis_t[xyz]_force|.*\.cord_force": ("force",),
    r".*\.moment": ("moment", "moment per kg"),
    r".*\.moment_per_kg": ("moment per kg",),
    r".*\.(mean_)?grm_[xyz]|.*[._]torque": ("moment",),
    r"(.*\.)?metabolic_power|metabolic_power\.[a-z]+|device\.power": ("power",),
    r".*_[rl]\.power": ("power", "power per kg"),
    r".*\.power_per_kg": ("power per kg",),
    r"body_mass": ("mass",),
    r".*\.(activation|excitation)": ("share",),
}
_OTHERS = re.compile(
    r"frame|percent|swing\..*|push\.cue|obstacle\.(touches|near)|belt\.travel|gait\.switches|device\.work|muscles\.\w+_work"
    r"|.*\.(\w+_norm|stance|state|\w+_clock|(lagged|smoothed)_speed|course|interneuron|predictor|neuron|landing|command"
    r"|remainder_velocity|slip_friction)|angular_momentum_[xyz]"
)


def is_angular(name: str) -> bool:
    """Whether a column is a joint angle or its rate."""
    return bool(_ANGULAR.fullmatch(name))


def kinds(name: str) -> tuple[str, ...]:
    """Return the kinds of unit in `units.FACTORS` in which a column may be given."""
    if is_angular(name):
        return ("rate",) if name.endswith("_u") else ("angle",)
    return next((found for pattern, found in _KINDS.items() if re.fullmatch(pattern, name)), ())


def is_understood(name: str) -> bool:
    return bool(kinds(name) or _OTHERS.fullmatch(name))


def _load(name: str) -> str | None:
    """A foot's or a numbered plate's column. A bare name is the right foot's, as in OpenSim's examples."""
    match = next(filter(None, (pattern.fullmatch(name) for pattern in _LOADS)), None)
    if match is None:
        return None
    letter = (match.groupdict().get("more") or match["part"].removeprefix("force_"))[0]
    part = "grf" if letter in "vf" else "cop" if letter in "pc" else "grm"
    owner = (match["owner"] or "r").removeprefix("calcn_")
    owner = f"plate{int(owner)}" if owner.isdecimal() else "leg1_r" if owner[0] == "r" else "leg0_l"
    return f"{owner}.{part}_{match['axis']}"


def canonical(label: str) -> tuple[str, str]:
    """A label's name in a recording, and the unit that it states, if any."""
    name, unit = units.split(label)
    name = re.sub(r"\s+", "_", name)
    if unit.startswith("%") and name in ("time", "t", "cycle", "gait_cycle", "stride", "phase"):
        return "percent", ""
    if len(name) > 200:
        return name, unit
    for pattern, replacement in _RULES:
        if match := re.fullmatch(pattern, name):
            name = match.expand(replacement)
            break
    if is_angular(name.replace("-", "_")):
        name = name.replace("-", "_")
    return _load(name) or name, unit
