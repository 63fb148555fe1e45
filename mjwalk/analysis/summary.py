"""An analysis as plain numbers, for both legs together and for each, with notes on what is missing."""

import math

import numpy as np

from mjwalk.analysis import energetics, human
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import QUANTITIES, TRUNK, series
from mjwalk.analysis.references import read_reference
from mjwalk.analysis.stability import balance
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS, SIDES, is_planar
from mjwalk.files import PathLike
from mjwalk.formats.recording import Recording
from mjwalk.results import CrossingMeasures, CycleMeasures, Measures, SideMeasures, StepMeasures, StrideMeasures
from mjwalk.world import footholds

SATURATED = 0.9  # activation
STRAIGHT = math.radians(5)  # of knee flexion
PATH_PIECE = 0.5  # s, unless there are steps
STANDING = 0.1  # m/s


def analyze(recording: Recording, reference: PathLike | None = None) -> Measures:
    """Return a recording's measures, with its likeness to people's curves or to those in the file `reference`."""
    return summarise(Analysis(recording, read_reference(reference) if reference else None))


def summarise(analysis: Analysis) -> Measures:
    """Return all measures, in SI units. docs/data.md defines them."""
    source, shared = analysis.source, _of_strides(analysis)
    stance, (flight, _, double) = analysis.stance, analysis.support or (None, None, None)
    steps = {side: steps_of(analysis, side) for side in analysis.strides}
    lengths = [length for each in steps.values() if (length := each["step_length"]) is not None]
    widths = [width for each in steps.values() if (width := each["step_width"]) is not None]
    half = abs(shared["stride_length"]) / 2 if shared["stride_length"] and analysis.kind != "hop" else None
    golden = stance and stance < 1 and double and analysis.kind == "walk"
    misses = footholds.misses(source) if source.settings and source.settings.world.footholds else None
    return {
        "gait": source.name,
        "fell": analysis.events.fell,
        "duration": None if source.info.get("timeless") else source.duration,
        "timestep": source.info.get("timestep"),
        "mass": source.info.get("mass"),
        "carried_mass": source.info.get("carried_mass") or None,
        "distance": _distance(analysis),
        "kind": analysis.kind,
        **shared,
        "step_length": float(np.mean(lengths)) if len(lengths) == 2 else half,
        "step_width": float(np.mean(widths)) if widths else None,
        "double_support_share": double,
        "flight_share": flight,
        "step_phase": analysis.step_phase,
        "asymmetry": analysis.asymmetry,
        "trunk_lean": None if (lean := analysis.mean_cycle(TRUNK)) is None else float(lean.mean()),
        "golden_ratios": [1 / stance, stance / (1 - stance), (1 - stance) / double]
        if golden and stance and double
        else None,
        "cost_of_transport": analysis.cost_of_transport,
        "energy": source.info.get("energy"),
        "costs": energetics.costs(analysis),
        "muscle_power": energetics.muscle_power(analysis),
        "energy_imbalance": energetics.imbalance(analysis),
        "obstacle_touched": bool(source["obstacle.touches"][-1]) if "obstacle.touches" in source else None,
        "crossing": _crossing(analysis),
        "footholds_trodden": None if misses is None else int((misses <= footholds.NEAR).sum()),
        "foothold_misses": None if misses is None else misses.round(4).tolist(),
        "device_work": float(source["device.work"][-1]) if "device.work" in source else None,
        "balance": balance(analysis),
        "reference": analysis.reference.name if analysis.reference and shared["likeness"] else None,
        "sides": {SIDES[side]: _of_side(analysis.of_side(side), found) for side, found in steps.items()},
        "notes": [
            *source.notes,
            *analysis.events.notes,
            *(analysis.reference.notes if analysis.reference else ()),
            *_missing(analysis),
        ],
    }


def stride_measures(analysis: Analysis) -> StrideMeasures:
    stride = None if analysis.source.info.get("timeless") else analysis.stride_time
    speed = None if _stands(analysis) else analysis.speed
    active, knees, pitches = analysis.activations, analysis.stance_knees, analysis.landing_pitches
    force = analysis.mean_cycle("grf_vertical")
    if active is not None:
        active = active[present] if any(present := _present(analysis)) else None
    return {
        "speed": speed,
        "strides": max(map(len, analysis.strides.values()), default=0),
        "stride_time": stride,
        "stride_length": speed * stride if stride and speed is not None else None,
        "cadence": (60 if analysis.kind == "hop" else 120) / stride if stride else None,
        "stance_share": analysis.stance,
        "mean_activation": None if active is None else float(active.mean()),
        "saturated_share": None if active is None else float((active > SATURATED).mean()),
        "peak_force": None if force is None else float(force.max()),
        "straight_knee_share": None if knees is None else float((knees < STRAIGHT).mean()),
        "heel_first_share": None if pitches is None else float((pitches > 0).mean()),
    }


def _present(analysis: Analysis) -> list[bool]:
    """Return whether the body has the muscle of each row of activations. An absent muscle has no length."""
    lengths = (analysis.recording.get(name.replace(".activation", ".fiber_length_norm")) for name in analysis.activated)
    return [length is None or bool(length.any()) for length in lengths]


def _crossing(analysis: Analysis) -> CrossingMeasures | None:
    if not analysis.events.crossing:
        return None
    over = analysis.over(analysis.events.crossing)
    return {**stride_measures(over), "cost_of_transport": over.cost_of_transport}


def _of_strides(analysis: Analysis) -> CycleMeasures:
    cycles = {name: curve for name in QUANTITIES if (curve := analysis.mean_cycle(name)) is not None}
    likeness = {name: found for name in cycles if (found := analysis.likeness(name))}
    return {
        **stride_measures(analysis),
        "peaks": {name: [float(curve.min()), float(curve.max())] for name, curve in cycles.items()},
        "likeness": likeness,
        "overall_likeness": human.overall(likeness),
    }


def _of_side(alone: Analysis, steps: StepMeasures) -> SideMeasures:
    curves = {name: curve.round(4).tolist() for name in QUANTITIES if (curve := alone.mean_cycle(name)) is not None}
    return {**_of_strides(alone), "curves": curves, **steps}


def steps_of(analysis: Analysis, side: str) -> StepMeasures:
    """The step that ends with this foot's strike, and the double support that follows it."""
    recording, rows, other = analysis.recording, analysis.strides[side], "l" if side == "r" else "r"
    found = StepMeasures(step_time=None, step_length=None, step_width=None, double_support_share=None)
    if other not in analysis.contacts or analysis.kind == "hop":
        return found
    strikes, lifts, _ = analysis.contacts[other]
    before = np.searchsorted(strikes, rows[:, 1]) - 1
    seen = (before >= 0) & (np.append(strikes, -np.inf)[before] > rows[:, 0])
    if not seen.any():
        return found
    (start, end), strikes, lifts = rows[seen].T, strikes[before[seen]], lifts[before[seen]]
    if not recording.info.get("timeless"):
        found["step_time"] = float(np.mean(end - strikes))
    if analysis.stance is not None and (ended := np.isfinite(lifts)).any():
        share = float(np.mean((np.maximum(lifts - end, 0) / (end - start))[ended]))
        found["double_support_share"] = share if share <= 1 else None
    if analysis.speed and all(f"{leg}.pos_{axis}" in recording for leg in LEGS.values() for axis in "xz"):

        def place(leg: str, times: Floats) -> Floats:
            path = recording[f"{LEGS[leg]}.pos_x"] + 1j * recording[f"{LEGS[leg]}.pos_z"]
            return np.asarray(np.interp(times + 0.2 * (end - start), recording.time, path))  # The foot is flat by then.

        stride, step = place(side, end) - place(side, start), place(side, end) - place(other, strikes)
        if (whole := (end + 0.2 * (end - start) <= recording.time[-1]) & (stride != 0)).any():
            along = step[whole] * np.abs(stride[whole]) / stride[whole]
            found["step_length"] = float(along.real.mean())
            found["step_width"] = None if is_planar(recording) else float(np.abs(along.imag).mean())
    return found


def _pieces(analysis: Analysis, period: float) -> Floats:
    first, last = analysis.source.time[[0, -1]]
    edges = np.linspace(first, last, min(max(round((last - first) / period), 1), len(analysis.source.time)) + 1)
    return np.column_stack([edges[:-1], edges[1:]])


def _distance(analysis: Analysis) -> float | None:
    """Along the path, in pieces of about a step."""
    if "pelvis_tx" not in analysis.source or (analysis.strides and analysis.speed is None):
        return None
    if analysis.recording is not analysis.source:
        return (analysis.speed or 0.0) * analysis.source.duration
    return analysis.way(_pieces(analysis, analysis.stride_time / 2 if analysis.stride_time else PATH_PIECE))


def _stands(analysis: Analysis) -> bool:
    """Whether a file without strides has the pelvis at rest for a quarter of its time, so that it has no one speed."""
    if analysis.strides or analysis.source.settings or analysis.speed is None:
        return False
    spans = _pieces(analysis, PATH_PIECE)
    return bool(np.mean([abs(analysis.way(span[None])) < STANDING * np.ptp(span) for span in spans]) > 0.25)


def _is_underpriced(analysis: Analysis) -> bool:
    """Whether its columns of power are from before format 4, on a body whose muscles have a `rho`."""
    source = analysis.source
    if not analysis.cost_of_transport or "height" in source.info:  # Only later recordings have that.
        return False
    return (
        bool(source.settings and source.settings.body in ("geyer", "song"))
        or abs(energetics.imbalance(analysis) or 0) > 0.02
    )


def _missing(analysis: Analysis) -> list[str]:
    source, several = analysis.source, len(analysis.source.time) > 1
    angles = any(series(source, "hip", side) is not None for side in LEGS)
    newtons = [name for name in source if name.endswith((".moment", ".grf_y"))]
    forces = any(name.endswith((".grf_y", ".grf_norm_y")) for name in source)
    timed = "pelvis_tx" in source and several and not source.info.get("timeless")
    problems = {
        "There is a single row, so nothing can be measured over time.": not several,
        "There are no joint angles (such as hip_flexion_r).": not angles,
        "There is neither ground force nor a leg angle from which to find strides.": not (forces or angles),
        "There is no whole stride that is steady.": several and (forces or angles) and not analysis.strides,
        "Only one leg has a whole stride.": len(analysis.strides) == 1,
        "There is no pelvis_tx, so speed and lengths are unknown.": "pelvis_tx" not in source,
        "The pelvis hardly advances, as on a treadmill, so speed and lengths are unknown.": timed
        and analysis.speed is None,
        "The pelvis stands still for part of the file, so it has no one speed.": _stands(analysis),
        "Nothing here gives the body mass, so curves of force, moment and power are left out; give --mass.": newtons
        and not source.info.get("mass"),
        "The feet's contacts do not add up to a gait, so flight and double support are left out.": analysis.support
        is None
        and len(analysis.strides) == len(analysis.contacts) == 2
        and analysis.stance is not None,
        "These angles do not show when the feet lift, so stance is unknown.": analysis.strides
        and analysis.stance is None,
        "An earlier mjwalk saved it, whose costs lacked a part of the muscles' work. Run its gait again for them.": (
            _is_underpriced(analysis)
        ),
    }
    return [note for note, applies in problems.items() if applies]
