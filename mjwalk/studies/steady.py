"""The measures by which studies compare runs: single numbers, of steady strides only."""

from mjwalk.analysis import energetics
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import steps_of, stride_measures
from mjwalk.arrays import Json
from mjwalk.formats.recording import Recording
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
)
"""Those that they need, of the columns that the batch engine records only when asked."""


def steady_measures(recording: Recording) -> Json:
    """Each is None for a run that fell or stopped stepping."""
    analysis = Analysis(recording)
    if not keeps_going(analysis):
        return dict.fromkeys(MEASURES)
    ankle = analysis.mean_cycle("ankle_moment")
    found = stride_measures(analysis) | {
        "cost_of_transport": analysis.cost_of_transport,
        "double_support_share": analysis.support and analysis.support[2],
        "step_width": steps_of(analysis, next(iter(analysis.strides)))["step_width"]
        if "pelvis_tz" in recording
        else None,
        "asymmetry": analysis.asymmetry,
        "push_off": None if ankle is None else float(ankle.max()),
        "device_power": energetics.device_power(analysis),
        "energy_imbalance": energetics.imbalance(analysis),
    }
    return {key: found[key] for key in MEASURES}
