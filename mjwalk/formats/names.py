"""Column names of OpenSim and of spreadsheets, turned into SCONE's, which recordings use."""

import re

_ANGULAR = re.compile(
    r"(swing\.goal_)?(pelvis_(tilt|list|rotation)|lumbar(_(extension|bending|rotation))?|hip_(flexion|adduction|rotation)"
    r"|(knee|ankle|subtalar|mtp)_angle|arm_(flex|add|rot)|elbow_flex|pro_sup|wrist_(flex|dev))(_[rl])?(_beta)?(_u)?"
)
FORCE_PLATE = {
    f"{prefix}ground_force_{theirs}{axis}": f"{leg}.{ours}_{axis}"
    for prefix, leg in (("", "leg1_r"), ("l_", "leg0_l"))
    for theirs, ours in (("v", "grf"), ("p", "cop"))
    for axis in "xyz"
}
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|_(deg|rad))")
_RULES = (
    (r"/jointset/\w+/(\w+)/value", r"\1"),
    (r"/jointset/\w+/(\w+)/speed", r"\1_u"),
    (r"/forceset/(\w+)/(\w+)", r"\1.\2"),
    (r"(\w+_[rl]|pelvis_(?:tilt|list|rotation))_moment", r"\1.moment"),
    (r"(?:r_|right_)(ground_force_[vp][xyz])", r"\1"),
    (r"(?:1_|left_)(ground_force_[vp][xyz])", r"l_\1"),
    (r"ground_force_r_([vp][xyz])", r"ground_force_\1"),
    (r"ground_force_l_([vp][xyz])", r"l_ground_force_\1"),
    (r"knee_flexion_([rl])", r"knee_angle_\1"),
    (r"ankle_dorsiflexion_([rl])", r"ankle_angle_\1"),
    (r"t|time_s", "time"),
)


def is_angular(name: str) -> bool:
    """Whether a column is a joint angle or its rate."""
    return bool(_ANGULAR.fullmatch(name))


def canonical(label: str) -> tuple[str, str]:
    """A label's name in a recording, and the unit that it states, if any."""
    name, unit = label.strip().lower(), ""
    if len(name) < 200 and (match := _UNIT.fullmatch(name)):
        name, unit = match[1], (match[2] or match[3] or "").strip()
    name = re.sub(r"\s+", "_", name)
    for pattern, replacement in _RULES:
        if match := re.fullmatch(pattern, name):
            name = match.expand(replacement)
            break
    if is_angular(name.replace("-", "_")):
        name = name.replace("-", "_")
    return FORCE_PLATE.get(name, name), unit
