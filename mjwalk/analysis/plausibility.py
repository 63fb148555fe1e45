"""The marks of a plausible forward walk near 1.3 m/s. They allow for bodies without toes or arms."""

import math
from typing import NamedTuple, cast

from mjwalk.results import MarkResult, Measures, Plausibility

SPEEDS = (1.1, 1.5)  # m/s, at which the marks apply


class Mark(NamedTuple):
    low: float
    high: float
    people: str

    def __str__(self) -> str:
        if self.low == -math.inf:
            return f"at most {self.high:g}"
        return f"at least {self.low:g}" if self.high == math.inf else f"{self.low:g} to {self.high:g}"


MARKS = {
    "cost_of_transport": Mark(-math.inf, 4.5, "about 2.2"),
    "mean_activation": Mark(-math.inf, 0.15, "about 0.1"),
    "saturated_share": Mark(-math.inf, 0.005, "none"),
    "peak_force": Mark(-math.inf, 1.4, "1.1"),
    "double_support_share": Mark(0.15, 0.32, "0.25"),
    "cadence": Mark(95, 135, "107"),
    "straight_knee_share": Mark(-math.inf, 0.45, "none in the mean curve"),
    "step_width": Mark(0.06, 0.2, "0.12"),
    "heel_first_share": Mark(1, math.inf, "all"),
}


def plausibility(measures: Measures, planar: bool) -> Plausibility:
    """Return each mark that applies with its value, and whether all are met, which is None if they do not apply."""
    names = [name for name in MARKS if not (planar and name == "step_width")]
    marks: dict[str, MarkResult] = {
        name: {
            "value": (value := cast("float | None", measures.get(name))),
            "mark": str(MARKS[name]),
            "people": MARKS[name].people,
            "met": None if value is None else MARKS[name].low <= value <= MARKS[name].high,
        }
        for name in names
    }
    if measures["fell"] or not measures["strides"]:
        return {"plausible": False, "marks": {}, "notes": ["It has no steady strides to measure."]}
    if measures["kind"] != "walk" or not SPEEDS[0] <= (measures["speed"] or 0.0) <= SPEEDS[1]:
        note = f"The marks of a plausible gait are for a forward walk at {SPEEDS[0]} to {SPEEDS[1]} m/s."
        return {"plausible": None, "marks": {}, "notes": [note]}
    verdicts = [mark["met"] for mark in marks.values()]
    missing = [name for name, mark in marks.items() if mark["met"] is None]
    return {
        "plausible": False if False in verdicts else None if missing else True,
        "marks": marks,
        "notes": [f"This gait has no {', '.join(missing)}."] if missing else [],
    }
