"""The measures by which studies compare runs: single numbers, of steady strides only."""

from mjwalk.analysis import energetics
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import steps_of, stride_measures
from mjwalk.arrays import Fields, Json
from mjwalk.formats.recording import Recording
from mjwalk.results import Number
from mjwalk.studies.checks import keeps_going

MEASURES = (
    "speed", "cost_of_transport", "cadence", "stride_time", "stride_length", "stance_share", "double_support_share",
    "step_width", "asymmetry", "mean_activation", "peak_force", "heel_first_share", "push_off", "device_power",
    "energy_imbalance",
)  # fmt: skip
COLUMNS = (
    "*.activation",
    "*.moment",
    "*_u",
    "*.pos_[yz]",
    "trunk.pos_x",
    "com_[yz]",
    "*.grf_norm_[xz]",
    "muscles.*_work",
    "*.fiber_*",
    "push.*",
)
"""Those that they need, of the columns that the batch engine records only when asked."""


SIDE_MEASURES = (
    "stance_share",
    "step_time",
    "step_length",
    "mean_activation",
    "peak_force",
    "push_off",
    "push_off_power",
    "push_off_work",
    "muscle_power",
)


def side_measures(recording: Recording, side: str) -> dict[str, Number]:
    """One leg's. `muscle_power` is the metabolic power of its muscles, in W."""
    analysis = Analysis(recording)
    if not (keeps_going(analysis) and side in analysis.strides):
        return dict.fromkeys(SIDE_MEASURES)
    alone, powers = analysis.of_side(side), energetics.muscle_power(analysis) or {}
    peak, work = energetics.push_off(analysis, side) or (None, None)
    pushing = {"push_off": _push_off(alone), "push_off_power": peak, "push_off_work": work}
    found: Fields = {**stride_measures(alone), **steps_of(analysis, side), **pushing}
    power = sum(watts for muscle, watts in powers.items() if muscle.endswith(f"_{side}"))
    return {key: found.get(key, power) for key in SIDE_MEASURES}


def _push_off(analysis: Analysis) -> Number:
    ankle = analysis.mean_cycle("ankle_moment")
    return None if ankle is None else float(ankle.max())


def steady_measures(recording: Recording) -> Json:
    """Each is None for a run that does not keep going."""
    analysis = Analysis(recording)
    if not keeps_going(analysis):
        return dict.fromkeys(MEASURES)
    found = stride_measures(analysis) | {
        "cost_of_transport": analysis.cost_of_transport,
        "double_support_share": analysis.support and analysis.support[2],
        "step_width": steps_of(analysis, next(iter(analysis.strides)))["step_width"]
        if "pelvis_tz" in recording and analysis.strides
        else None,
        "asymmetry": analysis.asymmetry,
        "push_off": _push_off(analysis),
        "device_power": energetics.device_power(analysis),
        "energy_imbalance": energetics.imbalance(analysis),
    }
    return {key: found[key] for key in MEASURES}


def outcome(recording: Recording | None) -> Json:
    if recording is None:  # It diverged.
        return dict.fromkeys(("fell", "duration", *MEASURES))
    return {"fell": recording.fell, "duration": round(recording.duration, 6)} | steady_measures(recording)
