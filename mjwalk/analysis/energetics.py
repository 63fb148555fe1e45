"""What a recording's muscles spend by each model of energy, and whether their work adds up."""

import numpy as np

from mjwalk.analysis.human import POINTS
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import of_device, series
from mjwalk.arrays import mean
from mjwalk.energy.metabolism import MODELS

AFTER_LIFT = 3  # per cent of the stride in which the ankle still extends


def costs(analysis: Analysis) -> dict[str, float | None] | None:
    """The cost of transport by every model. A recording from before there were several has only Wang's."""
    if analysis.cost_of_transport is None:
        return None
    found = {name: analysis.cost_by(f"metabolic_power.{name}") for name in MODELS}
    settings = analysis.source.settings
    return found | {settings.energy: analysis.cost_of_transport} if settings else found


def muscle_power(analysis: Analysis) -> dict[str, float] | None:
    """Return each muscle's mean metabolic power over the steady strides, in W."""
    recording, ending = analysis.recording, ".metabolic_power"
    names = recording.ending(ending) if analysis.strides else []
    return {name.removesuffix(ending): float(mean(recording[name][analysis.steady])) for name in names} or None


def imbalance(analysis: Analysis) -> float | None:
    """The muscles' work on the joints less that of the muscle-tendon units, over the units' positive work."""
    joints, units, positive = (analysis.gain(f"muscles.{part}_work") for part in ("joint", "unit", "positive"))
    return (joints - units) / positive if joints is not None and units is not None and positive else None


def device_power(analysis: Analysis) -> float | None:
    """The mean over the steady strides, in W."""
    work, duration = analysis.gain("device.work"), float(np.diff(analysis.spans).sum())
    return work / duration if work is not None and duration else None


def push_off(analysis: Analysis, side: str) -> tuple[float, float] | None:
    """The ankle's peak power (W/kg) and its positive work (J/kg) in late stance, with that of any device."""
    own, added = (curve(analysis.recording, "ankle_power", side) for curve in (series, of_device))
    alone = analysis.of_side(side)
    if own is None or not alone.stance or not alone.stride_time:
        return None
    late = slice(round(POINTS * alone.stance / 2), round(POINTS * alone.stance) + AFTER_LIFT)
    power = mean(analysis.stride_curves(own if added is None else own + added, side, late))
    return float(power.max()), float(np.maximum(power, 0.0).sum() * alone.stride_time / POINTS)
