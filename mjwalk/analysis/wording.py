"""Measures as rows of text, for the terminal and for pages."""

import math
from collections.abc import Sequence

from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.arrays import Fields
from mjwalk.results import FitResult, PerturbCondition

_MOMENTS = {"at_strike": "at foot strike", "in_stance": "in mid-stance", "in_swing": "in mid-swing"}
LABELS = {
    "kind": "Kind", "fell": "Fell", "duration": "Duration (s)", "mass": "Body mass (kg)",
    "carried_mass": "Carried mass (kg)",
    "step_time": "Step time (s)", "distance": "Distance (m)", "speed": "Speed (m/s)",
    "strides": "Steady strides", "stride_time": "Stride time (s)", "stride_length": "Stride length (m)",
    "cadence": "Cadence (steps/min)", "step_length": "Step length (m)", "step_width": "Step width (m)",
    "stance_share": "Stance share", "double_support_share": "Double-support share", "flight_share": "Flight share",
    "asymmetry": "Left-right difference (deg)", "trunk_lean": "Forward lean of the trunk (deg)",
    "golden_ratios": "Golden ratios",
    "cost_of_transport": "Cost of transport (J/(kg m))", "energy": "Energy model",
    "energy_imbalance": "Energy imbalance (share)", "mean_activation": "Mean activation",
    "saturated_share": "Share of activations over 0.9", "peak_force": "Peak of the mean vertical force (weights)",
    "straight_knee_share": "Share of stance on a straight knee", "heel_first_share": "Share of strikes heel first",
    "obstacle_touched": "Touched an obstacle", "footholds_trodden": "Footholds trodden on, within 6 cm",
    "push_off": "Peak plantarflexor moment (N m/kg)", "device_power": "Device power (W)",
    "push_off_power": "Push-off power, with any device (W/kg)",
    "push_off_work": "Push-off work, with any device (J/kg)",
    "muscle_power": "Metabolic power of the muscles (W)",
    "device_work": "Device work (J)", "reference": "Compared with",
    "largest_push": "Largest push survived (N)",
    **{
        f"{joint}_{moment}": f"{QUANTITIES[joint].label} {when} (deg)"
        for joint in ("hip", "knee", "ankle")
        for moment, when in _MOMENTS.items()
    },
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
    "footholds_trodden",
    "device_work",
)
SUMMARY = (
    "kind", "fell", "speed", "cadence", "stride_length", "stance_share", "asymmetry", "trunk_lean", "peak_force",
    "cost_of_transport", "obstacle_touched", "footholds_trodden", "device_work",
)  # fmt: skip
CROSSING_HEADER = ("Measure", "Steady strides", "Over the obstacle")
_FIRST_STEP = {
    "forward": "Foot forward (mm)", "side": "Foot right (mm)", "time": "Step time (ms)",
    "margin_forward": "Forward margin (mm)", "margin_side": "Side margin (mm)",
}  # fmt: skip
MAIN_CURVES = ("hip", "knee", "ankle", "grf_vertical")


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


def _balance_values(balance: Fields) -> dict[str, object]:
    """Return the measures of balance by their labels."""
    values = {f"Margin of stability, {way} (m)": balance[f"margin_{way}"] for way in ("forward", "side")}
    for axis in ("pitch", "roll", "yaw"):
        values[f"Peak angular momentum in {axis} (normalised)"] = (balance["angular_momentum"] or {}).get(axis)
    for way, fit in balance["placement"].items():
        label = f"Foot placement, {way}: gains on place and velocity (s), R squared"
        values[label] = fit and [fit["place"], fit["velocity"], fit["r_squared"]]
    for key, spread in balance["variability"].items():
        values[LABELS[key].replace(" (", ", standard deviation (")] = spread and round(spread, 4)
    return values


def measure_rows(results: Sequence[Fields], brief: bool = False) -> list[list[str]]:
    """A row for each measure that any of the results has: its label, then each result's value."""
    keys = [key for key in (BRIEF if brief else LABELS) if any(result.get(key) is not None for result in results)]
    keys = [key for key in keys if key != "muscle_power"]  # It is a table here.
    rows = [[LABELS[key], *(words(result.get(key)) for result in results)] for key in keys]
    if "cost_of_transport" in keys:
        models = dict.fromkeys(name for result in results for name, x in (result.get("costs") or {}).items() if x)
        after = keys.index("cost_of_transport") + 1
        rows[after:after] = [
            [f"  by {name}", *(words((result.get("costs") or {}).get(name)) for result in results)] for name in models
        ]
    if not brief and all("balance" in result for result in results):
        found = [_balance_values(result["balance"]) for result in results]
        rows += [[key, *(words(each[key]) for each in found)] for key in found[0] if any(each[key] for each in found)]
    curves = {"All curves": [result["overall_likeness"] for result in results]}
    curves |= {f"{q.label} ({q.unit})": [r["likeness"].get(name) for r in results] for name, q in QUANTITIES.items()}
    return rows + [[label, *map(_likeness, found)] for label, found in curves.items() if any(found) and not brief]


def summary_rows(results: Sequence[Fields]) -> list[list[str]]:
    """The few that most readers want."""
    values = {LABELS[key]: [result.get(key) for result in results] for key in SUMMARY}
    for name in MAIN_CURVES:
        found = (result["likeness"].get(name) for result in results)
        values[f"Likeness, R: {QUANTITIES[name].label.lower()}"] = [
            each and f"{each['unshifted_R']:.2f}" for each in found
        ]
    return [[label, *map(words, row)] for label, row in values.items() if any(x is not None for x in row)]


def side_rows(result: Fields) -> list[list[str]]:
    """Return the table of measures with a column for each leg."""
    return measure_rows(list(result["sides"].values())) if result["sides"] else []


def crossing_rows(result: Fields) -> list[list[str]]:
    """Return a row for each measure of the strides over obstacles, with that of the steady strides beside it."""
    keys = ("speed", "stride_time", "stride_length", "peak_force", "mean_activation", "cost_of_transport")
    return [[LABELS[key], words(result[key]), words(result["crossing"][key])] for key in keys if result["crossing"]]


def _likeness(found: Fields | None) -> str:
    if not found:
        return "-"
    text = f"R {found['unshifted_R']:.2f}"
    if found["within_sd"] is not None:
        text += f", {100 * found['within_sd']:.0f} % within 1 SD"
    if "rms" in found:
        text += f", RMS {found['rms']:.2g}; R {found['R']:.2f} if shifted {found['shift']:+.0f} %"
    return text


def condition_table(conditions: Sequence[PerturbCondition], size: str) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows of a study's conditions, without the columns that are empty."""

    def cells(each: PerturbCondition) -> dict[str, object]:
        low, high = (f"{100 * end:.0f}" for end in each["fall_interval"])
        found = {"Gait": each["gait"], size: each["size"], "Direction": each["direction"], "At": each["at"]}
        found |= {"Falls": f"{each['falls']} of {each['repeats']}", "95 % interval": f"{low} to {high} %"}
        found |= {name.title(): count for name, count in (each["strategies"] or {}).items()}
        for key, label in _FIRST_STEP.items():
            found[label] = None if (x := each["first_step"][key]) is None else f"{1000 * x:+z.0f}"
        return dict(found)

    rows = list(map(cells, conditions))
    header = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    return header, [[words(row[key]) for key in header] for row in rows]


def fit_tables(result: FitResult) -> list[tuple[list[str], list[list[str]]]]:
    """Return the header and rows of a fit's tables: its errors, its pace, and any impairments that were found."""
    errors = [
        [
            joint.replace("_", " ").capitalize(),
            *(f"{found[side]:.1f}" if side in found else "-" for side in ("left", "right")),
        ]
        for joint, found in result["rms"].items()
    ]
    pace = [[LABELS[key], words(x), words(result["measures"][key])] for key, x in result["recorded"].items()]
    pace.append([LABELS["cost_of_transport"], "-", words(result["measures"]["cost_of_transport"])])
    found = [
        [
            each["meaning"].capitalize(),
            f"{name}={each['value']:g}",
            f"{each['low']:g} to {each['high']:g}",
            f"{100 * each['seeds']:.0f} %",
            *map(words, (each["decided"], each["used"])),
        ]
        for name, each in result["alter"].items()
    ]
    tables = [
        (["RMS error (deg)", "Left", "Right"], errors),
        (["Measure", "Recording", "Model"], pace),
        (["Impairment", "Estimate", "Range", "Seeds", "Decided", "In the body"], found),
    ]
    return [(header, rows) for header, rows in tables if rows]


def fit_verdict(result: FitResult) -> str:
    if result["poor"]:
        return f"The fit is poor: {'; '.join(result['poor'])}."
    return (
        f"The fit has a mean error of {result['mean_rms']:.1f} degrees, "
        f"and lasts from {result['jittered_starts']} of 20 disturbed starts."
    )
