"""Measures as rows of text, for the terminal and for pages."""

import math
from collections.abc import Sequence

from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.arrays import Json

_LABELS = {
    "kind": "Kind", "fell": "Fell", "duration": "Duration (s)", "distance": "Distance (m)", "speed": "Speed (m/s)",
    "strides": "Steady strides", "stride_time": "Stride time (s)", "stride_length": "Stride length (m)",
    "cadence": "Cadence (steps/min)", "step_length": "Step length (m)", "step_width": "Step width (m)",
    "stance_share": "Stance share", "double_support_share": "Double-support share", "flight_share": "Flight share",
    "asymmetry": "Left-right difference (deg)", "golden_ratios": "Golden ratios",
    "cost_of_transport": "Cost of transport (J/(kg m))", "obstacle_touched": "Touched an obstacle",
    "device_work": "Device work (J)", "reference": "Compared with",
}  # fmt: skip
BRIEF = (
    "fell",
    "duration",
    "distance",
    "speed",
    "stride_time",
    "stride_length",
    "cost_of_transport",
    "obstacle_touched",
    "device_work",
)


def words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and not math.isfinite(value):
        return "never" if math.isinf(value) else "-"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if isinstance(value, list | tuple):
        return ", ".join(map(words, value))
    return "-" if value is None else str(value)


def measure_rows(results: Sequence[Json], brief: bool = False) -> list[list[str]]:
    """A row for each measure that any of the results has: its label, then each result's value."""
    keys = [key for key in (BRIEF if brief else _LABELS) if any(result[key] is not None for result in results)]
    rows = [[_LABELS[key], *(words(result[key]) for result in results)] for key in keys]
    for name, quantity in () if brief else QUANTITIES.items():
        found = [result["likeness"].get(name) for result in results]
        if any(found):
            cells = [f"R {f['R']:.3f}, shift {f['shift']:+.0f} %, RMS {f['rms']:.2g}" if f else "-" for f in found]
            rows.append([f"{quantity.label} ({quantity.unit})", *cells])
    return rows
