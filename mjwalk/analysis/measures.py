"""Measures of a gait, taken over its steady strides."""

import cmath
import functools
import itertools
import math
from bisect import bisect_left
from statistics import fmean

import numpy as np

from mjwalk.analysis import human
from mjwalk.analysis.human import PHASE, Cycle, Reference
from mjwalk.analysis.quantities import QUANTITIES, series
from mjwalk.analysis.strides import find_contacts
from mjwalk.arrays import Floats, Json, Numbers, mean, rms
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.files import PathLike
from mjwalk.formats.recording import Recording

SETTLING = 5.0  # s, or a third of the recording, left out if three strides remain
STUMBLE = 1.5  # s before a fall that are left out
SATURATED = 0.9  # activation
STRAIGHT = math.radians(5)  # of knee flexion
TREADMILL_SPEED = 0.2  # m/s; a slower pelvis says nothing of the gait's speed


class Analysis:
    """One recording's strides, and what follows from them. Each part is worked out when first asked for."""

    def __init__(self, recording: Recording, reference: Reference | None = None) -> None:
        self.recording, self.time = recording, recording.time
        self._reference = reference
        self.contacts, self.notes = find_contacts(recording)
        self.strides = {side: self._steady(contacts.strikes) for side, contacts in self.contacts.items()}
        """For each side, one row (start, end) a stride."""
        self.strides = {side: rows for side, rows in self.strides.items() if len(rows)} or self._single_cycle()
        self._curves: dict[tuple[str, str], Floats | None] = {}

    def _steady(self, strikes: Floats) -> Floats:
        first, last = float(self.time[0]), float(self.time[-1])
        inside = [strike for strike in strikes.tolist() if first < strike <= last - STUMBLE * self.recording.fell]
        late = [strike for strike in inside if strike >= first + min(SETTLING, (last - first) / 3)]
        return np.array(list(itertools.pairwise(late if len(late) > 3 else inside))).reshape(-1, 2)

    def _single_cycle(self) -> Json:
        """A file that ends in the pose in which it began is one stride."""
        hip, knee = (series(self.recording, name, "r") for name in ("hip", "knee"))
        if self.recording.settings or hip is None or knee is None or np.ptp(hip) < 15:
            return {}
        if any(abs(angle[-1] - angle[0]) > 0.05 * np.ptp(angle) for angle in (hip, knee)):
            return {}
        self.notes.append("The file ends in its first pose, so it was taken as one stride from right foot strike.")
        self.contacts = {}
        return {"r": np.array([[self.time[0], self.time[-1]]])}

    @functools.cached_property
    def window(self) -> tuple[float, float]:
        """The span of one leg's steady strides or, without any, of the recording."""
        rows = max(self.strides.values(), key=len, default=[[self.time[0], self.time[-1]]])
        return float(rows[0][0]), float(rows[-1][1])

    @functools.cached_property
    def steady(self) -> slice:
        return slice(*self.time.searchsorted(self.window).tolist())

    @functools.cached_property
    def stride_time(self) -> float | None:
        return float(np.diff(np.concatenate(list(self.strides.values()))).mean()) if self.strides else None

    @functools.cached_property
    def speed(self) -> float | None:
        """Of the pelvis over the ground, negative backwards."""
        if "pelvis_tx" not in self.recording or len(self.time) < 2:
            return None
        times: tuple[float, ...] = self.window
        if self.strides:  # whole strides leave out the sway, and follow a turn
            rows = max(self.strides.values(), key=len)
            times = (*rows[:, 0].tolist(), times[1])
        places = self._at("pelvis_tx", times)
        if "pelvis_tz" not in self.recording and "pelvis_rotation" not in self.recording:
            return float((places[-1] - places[0]) / (times[-1] - times[0]))
        forward, right = (
            np.diff(places),
            np.diff(self._at("pelvis_tz", times)) if "pelvis_tz" in self.recording else 0.0,
        )
        heading = self._at("pelvis_rotation", times[1:]) if "pelvis_rotation" in self.recording else 0.0
        ahead = np.sign(forward * np.cos(heading) - right * np.sin(heading))
        return float((ahead * np.hypot(forward, right)).sum() / (times[-1] - times[0]))

    def _at(self, column: str, times: Numbers) -> Floats:
        return np.interp(times, self.time, self.recording[column])

    # A search measures every rollout, and there are few events in each. So these use lists, which beat NumPy then.

    @functools.cached_property
    def support(self) -> tuple[float, float, float] | None:
        """The shares of time on no foot, on one and on both."""
        if len(self.contacts) < 2 or not self.strides:
            return None
        start, end = self.window
        events = [(time, 1) for contacts in self.contacts.values() for time in contacts.strikes.tolist()]
        events += [(time, -1) for contacts in self.contacts.values() for time in contacts.lifts.tolist()]
        shares, feet, since = [0.0, 0.0, 0.0], 0, start
        for time, change in sorted([*events, (end, 0)]):
            if time > since:
                shares[min(feet, 2)] += (min(time, end) - since) / (end - start)
                since = min(time, end)
            feet += change
        return shares[0], shares[1], shares[2]

    @functools.cached_property
    def stance(self) -> float | None:
        shares = []
        for side, rows in self.strides.items():
            if side in self.contacts:
                lifts = dict(zip(self.contacts[side].strikes.tolist(), self.contacts[side].lifts.tolist(), strict=True))
                shares += [(min(lifts[start], end) - start) / (end - start) for start, end in rows.tolist()]
        return fmean(shares) if shares else None

    @functools.cached_property
    def step_phase(self) -> float | None:
        """Where in the right stride the left foot strikes: 0.5 for even steps, near 0 or 1 for a hop."""
        if len(self.strides) < 2:
            return None
        left, turns = self.contacts["l"].strikes.tolist(), 0j
        for start, end in self.strides["r"].tolist():
            following = left[min(bisect_left(left, start), len(left) - 1)]
            turns += cmath.rect(1.0, math.tau * (following - start) / (end - start))
        return cmath.phase(turns) / math.tau % 1.0

    @functools.cached_property
    def kind(self) -> str | None:
        """`walk`, `run`, `hop` or `other`, by the contacts."""
        if self.stance is None:
            return None
        flight = self.support[0] if self.support else max(0.0, 1 - 2 * self.stance)
        if self.step_phase is None or abs(self.step_phase - 0.5) < 0.2:
            return "run" if flight > 0.02 else "walk"
        return "hop" if flight > 0.02 and abs(self.step_phase - 0.5) > 0.4 else "other"

    @functools.cached_property
    def _phase_times(self) -> dict[str, Floats]:
        return {side: rows[:, :1] + (rows[:, 1:] - rows[:, :1]) * PHASE for side, rows in self.strides.items()}

    def stride_curves(self, values: Floats, side: str, part: slice = slice(None)) -> Floats:
        """One row for each stride of a side, at each per cent or at a part of them."""
        return np.interp(self._phase_times[side][:, part], self.time, values)

    def _curves_of(self, name: str, side: str) -> Floats | None:
        if (name, side) not in self._curves:
            values = series(self.recording, name, side) if side in self.strides else None
            self._curves[name, side] = None if values is None else self.stride_curves(values, side)
        return self._curves[name, side]

    def _pooled(self, name: str) -> Floats | None:
        curves = [rows for side in self.strides if (rows := self._curves_of(name, side)) is not None]
        return np.concatenate(curves) if curves else None

    def mean_cycle(self, name: str) -> Floats | None:
        rows = self._pooled(name)
        return None if rows is None else mean(rows)

    def cycle(self, name: str) -> Cycle | None:
        """A quantity's mean and standard deviation over the strides of both legs."""
        rows = self._pooled(name)
        return None if rows is None else Cycle(mean(rows), rows.std(0))

    @functools.cached_property
    def reference(self) -> Reference | None:
        """The human curves to compare with. We ship none for hopping or for going backwards."""
        speed = self.speed if self.speed and abs(self.speed) > TREADMILL_SPEED else None
        if self._reference or self.kind in ("hop", "other") or (speed or 0) < 0:
            return self._reference
        return human.shipped_reference(self.kind or "walk", speed)

    def beside_people(self, name: str) -> tuple[Floats, Cycle] | None:
        """A quantity's mean cycle, and the reference for it."""
        ours, reference = self.mean_cycle(name), self.reference
        return (
            None
            if ours is None or reference is None or name not in reference.cycles
            else (ours, reference.cycles[name])
        )

    def likeness(self, name: str) -> Json | None:
        pair = self.beside_people(name)
        return pair and human.likeness(pair[0], *pair[1])

    @functools.cached_property
    def cost_of_transport(self) -> float | None:
        """Metabolic energy above the basal rate, in J/(kg m)."""
        if not (
            "metabolic_power" in self.recording and self.recording.info.get("mass") and self.speed and self.strides
        ):
            return None
        return float(
            mean(self.recording["metabolic_power"][self.steady]) / self.recording.info["mass"] / abs(self.speed)
        )

    @functools.cached_property
    def asymmetry(self) -> float | None:
        """The RMS difference in degrees between the right and the left leg's mean hip and knee angles."""
        gaps = []
        for name in ("hip", "knee"):
            right, left = (self._curves_of(name, side) for side in LEGS)
            if right is None or left is None:
                return None
            gaps.append(mean(right) - mean(left))
        return rms(np.concatenate(gaps))

    @functools.cached_property
    def activations(self) -> Floats | None:
        """Over the steady strides: (muscle, sample)."""
        columns = [self.recording[name][self.steady] for name in self.recording if name.endswith(".activation")]
        return np.array(columns) if columns and self.strides else None

    @functools.cached_property
    def stance_knees(self) -> Floats | None:
        """The knee's flexion in each steady sample of stance, of both legs (rad)."""
        recording, angles = self.recording, []
        for side, leg in LEGS.items():
            if side in self.strides and f"{leg}.grf_norm_y" in recording and f"knee_angle_{side}" in recording:
                loaded = recording[f"{leg}.grf_norm_y"][self.steady] > CONTACT_LOAD
                angles.append(-recording[f"knee_angle_{side}"][self.steady][loaded])
        return np.concatenate(angles) if any(map(len, angles)) else None

    @functools.cached_property
    def landing_pitches(self) -> Floats | None:
        """How far the toes are above the heel in the last sample before each steady strike (rad)."""
        pitches = []
        for side, rows in self.strides.items():
            names = ["pelvis_tilt", *(f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle"))]
            if all(name in self.recording for name in names):
                before = np.maximum(self.time.searchsorted(rows[:, 0], "right") - 1, 0)
                pitches.append(sum(self.recording[name][before] for name in names))
        return np.concatenate(pitches) if pitches else None

    def _steps(self) -> tuple[float | None, float | None]:
        """The mean distance between the feet at foot strike: along the heading, and across it."""
        if len(self.strides) < 2 or not all(
            f"{leg}.pos_{axis}" in self.recording for leg in LEGS.values() for axis in "xz"
        ):
            return (
                abs(self.speed) * self.stride_time / 2
                if self.speed and self.stride_time and self.kind != "hop"
                else None
            ), None
        rows = self.strides["r"]
        stances = {side: self.strides[side] @ [0.8, 0.2] for side in LEGS}  # the foot is flat by then
        right, left = (
            self._at(f"{leg}.pos_x", stances[side]) + 1j * self._at(f"{leg}.pos_z", stances[side])
            for side, leg in LEGS.items()
        )
        following = np.searchsorted(stances["l"], rows[:-1] @ [0.9, 0.1])
        valid = following < len(left)
        strides = np.diff(right)[valid]
        if not (len(strides) and np.abs(strides).all()):
            return None, None
        width = np.abs(((left[following[valid]] - right[:-1][valid]) * np.abs(strides) / strides).imag).mean()
        return (None if self.kind == "hop" else float(np.abs(strides).mean() / 2)), (
            float(width) if "pelvis_tz" in self.recording else None
        )

    def measures(self) -> Json:
        """All measures, in SI units, as plain numbers. docs/analysis.md defines them."""
        recording, stride, stance = self.recording, self.stride_time, self.stance
        flight, _, double = self.support or (None, None, None)
        step_length, step_width = self._steps()
        golden = (
            [1 / stance, stance / (1 - stance), (1 - stance) / double]
            if stance and stance < 1 and double and self.kind == "walk"
            else None
        )
        active, knees, pitches = self.activations, self.stance_knees, self.landing_pitches
        cycles = {name: cycle for name in QUANTITIES if (cycle := self.cycle(name))}
        likeness = {name: found for name in cycles if (found := self.likeness(name))}
        return {
            "gait": recording.name,
            "fell": recording.info.get("fell"),
            "duration": recording.duration,
            "timestep": recording.info.get("timestep"),
            "distance": float(recording["pelvis_tx"][-1] - recording["pelvis_tx"][0])
            if "pelvis_tx" in recording
            else None,
            "speed": self.speed,
            "kind": self.kind,
            "strides": max(map(len, self.strides.values()), default=0),
            "stride_time": stride,
            "stride_length": self.speed * stride if stride and self.speed is not None else None,
            "cadence": (60 if self.kind == "hop" else 120) / stride if stride else None,
            "step_length": step_length,
            "step_width": step_width,
            "stance_share": stance,
            "double_support_share": double,
            "flight_share": flight,
            "step_phase": self.step_phase,
            "asymmetry": self.asymmetry,
            "golden_ratios": golden,
            "cost_of_transport": self.cost_of_transport,
            "mean_activation": None if active is None else float(active.mean()),
            "saturated_share": None if active is None else float((active > SATURATED).mean()),
            "peak_force": float(cycles["grf_vertical"].mean.max()) if "grf_vertical" in cycles else None,
            "straight_knee_share": None if knees is None else float((knees < STRAIGHT).mean()),
            "heel_first_share": None if pitches is None else float((pitches > 0).mean()),
            "obstacle_touched": bool(recording["obstacle.touches"][-1]) if "obstacle.touches" in recording else None,
            "device_work": float(recording["device.work"][-1]) if "device.work" in recording else None,
            "peaks": {name: [float(cycle.mean.min()), float(cycle.mean.max())] for name, cycle in cycles.items()},
            "reference": self.reference.name if self.reference and likeness else None,
            "likeness": likeness,
            "overall_likeness": human.overall(likeness),
            "notes": [*recording.notes, *self.notes, *self._missing()],
        }

    def _missing(self) -> list[str]:
        recording = self.recording
        angles = any(series(recording, "hip", side) is not None for side in LEGS)
        moments = any(name.endswith(".moment") for name in recording)
        problems = {
            "There is a single row, so nothing can be measured over time.": len(self.time) == 1,
            "There are no joint angles (such as hip_flexion_r).": not angles,
            "There is neither ground force nor a leg angle from which to find strides.": not self.contacts
            and not angles,
            "There is less than one whole stride.": len(self.time) > 1 and bool(self.contacts) and not self.strides,
            "There is no pelvis_tx, so speed and lengths are unknown.": "pelvis_tx" not in recording,
            "The pelvis hardly advances, as on a treadmill, so speed and lengths are not those of the gait.": (
                self.speed is not None and abs(self.speed) < TREADMILL_SPEED and recording.settings is None
            ),
            "The body mass is unknown, so moments and powers are left out; give it with --mass.": moments
            and not recording.info.get("mass"),
        }
        return [note for note, applies in problems.items() if applies]


def analyze(recording: Recording, reference: PathLike | None = None) -> Json:
    """A recording's measures, compared with the shipped human curves or with those in the file `reference`."""
    return Analysis(recording, human.read_reference(reference) if reference else None).measures()
