"""Measures of a gait, taken over its steady strides."""

import cmath
import functools
import math
from bisect import bisect_left
from statistics import fmean

import numpy as np

from mjwalk.analysis import human, scans
from mjwalk.analysis.contact_checks import overlaps
from mjwalk.analysis.events import find_events
from mjwalk.analysis.human import PHASE, Cycle, Reference
from mjwalk.analysis.quantities import series
from mjwalk.analysis.strides import load_of
from mjwalk.arrays import Floats, Ints, Numbers, mean, rms
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS, is_planar
from mjwalk.formats.pelvis import attitude
from mjwalk.formats.recording import Recording, stacked
from mjwalk.results import Likeness

AT_THE_END = 0.05  # s of a stride that may belong to the next contact
LOADED = (5, 85)  # per cent of a stride from which, and of its stance up to which, a joint surely has a moment
TREADMILL_SPEED = 0.2  # m/s; a slower pelvis says nothing of the gait's speed


class Analysis:
    """One recording's strides, and what follows from them. Each part is worked out when first asked for."""

    def __init__(self, recording: Recording, reference: Reference | None = None, steady: bool = True) -> None:
        """Find the strides. With `steady` false, a simulation's irregular and disturbed strides count too."""
        self.source, self._reference = recording, reference
        self.events = events = find_events(recording, steady)
        self.recording, self.time, self.contacts = events.recording, events.recording.time, events.contacts
        self.strides = events.strides
        """The start and end of each stride, by side."""
        self._curves: dict[tuple[str, str], Floats | None] = {}

    _alone = False

    def of_side(self, side: str) -> "Analysis":
        """Return an analysis of one leg's strides only."""
        alone = object.__new__(Analysis)
        shared = ("source", "events", "recording", "time", "contacts", "_reference", "_curves", "kind", "reference")
        alone.__dict__.update(
            {name: getattr(self, name) for name in shared}, strides={side: self.strides[side]}, _alone=True
        )
        return alone

    def over(self, strides: dict[str, Floats]) -> "Analysis":
        """Return an analysis of other strides in this recording."""
        other = object.__new__(Analysis)
        shared = ("source", "events", "recording", "time", "contacts", "_reference", "kind", "reference")
        other.__dict__.update({name: getattr(self, name) for name in shared}, strides=strides, _curves={})
        return other

    @functools.cached_property
    def spans(self) -> Floats:
        """The start and end of each unbroken run of steady strides or, without any, of the whole recording."""
        rows = max(self.strides.values(), key=len, default=self.time[[[0, -1]]])
        if len(breaks := np.flatnonzero(rows[1:, 0] != rows[:-1, 1])):
            return np.column_stack([rows[np.append(0, breaks + 1), 0], rows[np.append(breaks, -1), 1]])
        return np.array([[rows[0, 0], rows[-1, 1]]])

    @functools.cached_property
    def window(self) -> tuple[float, float]:
        """The times at which the first steady stride starts and the last one ends."""
        return float(self.spans[0, 0]), float(self.spans[-1, 1])

    @functools.cached_property
    def steady(self) -> slice | Ints:
        """The samples in those spans."""
        rows = self.time.searchsorted(self.spans).tolist()
        return slice(*rows[0]) if len(rows) == 1 else np.concatenate([np.arange(*each) for each in rows])

    @functools.cached_property
    def stride_time(self) -> float | None:
        return fmean([end - start for rows in self.strides.values() for start, end in rows.tolist()] or [0.0]) or None

    @functools.cached_property
    def speed(self) -> float | None:
        """The pelvis's speed over the ground, negative backwards.

        Whole strides leave out the sway, and follow a turn.
        """
        if "pelvis_tx" not in self.recording or len(self.time) < 2 or self.recording.info.get("timeless"):
            return None
        rows = max(self.strides.values(), key=len) if self.strides else np.array([self.window])
        speed = self.way(rows) / float(np.add.reduce(rows[:, 1] - rows[:, 0]))
        return None if self.strides and not self.recording.settings and abs(speed) < TREADMILL_SPEED else speed

    def way(self, spans: Floats) -> float:
        """How far the pelvis goes in straight lines over some spans of time. Against its heading counts as back."""
        places, sideways = self._at("pelvis_tx", spans), self.recording.get("pelvis_tz")
        forward = places[:, 1] - places[:, 0]
        if "pelvis_rotation" not in self.recording and (sideways is None or not sideways.any()):
            return float(np.add.reduce(forward))
        right = 0.0 if is_planar(self.recording) else np.subtract(*self._at("pelvis_tz", spans).T[::-1])
        lengths = np.hypot(forward, right)
        if self.attitude[0] is None:
            return float(lengths.sum())
        heading = self.headings(spans)
        return float(np.copysign(lengths.sum(), (forward * np.cos(heading) - right * np.sin(heading)).sum()))

    @functools.cached_property
    def attitude(self) -> tuple[Floats | None, Floats | None]:
        return attitude(self.recording)

    def headings(self, spans: Floats) -> Floats:
        """The pelvis's mean heading in each span or, without it, the direction in which the pelvis went."""
        if (heading := self.attitude[0]) is not None:
            times = spans[:, :1] + np.diff(spans) * PHASE[::10]
            return np.angle(np.interp(times, self.time, np.exp(1j * heading)).sum(axis=1))
        if "pelvis_tx" in self.recording and not is_planar(self.recording) and self.speed:
            return np.angle(np.diff(self._at("pelvis_tx", spans) - 1j * self._at("pelvis_tz", spans))[:, 0])
        return np.zeros(len(spans))

    def _at(self, column: str, times: Numbers) -> Floats:
        return np.interp(times, self.time, self.recording[column])

    # A search measures every rollout, and there are few events in each. So these use lists, which beat NumPy then.

    @functools.cached_property
    def support(self) -> tuple[float, float, float] | None:
        """The shares of time on no foot, on one and on both."""
        if len(self.contacts) < 2 or not self.strides or self.events.kind == "hop" or self.stance is None:
            return None
        if not self.recording.settings and (self.step_phase is None or abs(self.step_phase - 0.5) < 0.2):
            return self._support_by_steps()
        events = [(time, 1) for contacts in self.contacts.values() for time in contacts.strikes.tolist()]
        events += [(time, -1) for contacts in self.contacts.values() for time in contacts.lifts.tolist()]
        times = [0.0, 0.0, 0.0]
        for start, end in self.spans.tolist():
            feet, since = 0, start
            for time, change in sorted([*events, (end, 0)]):
                if time > since:
                    times[min(feet, 2)] += min(time, end) - since
                    since = min(time, end)
                feet += change
        return times[0] / sum(times), times[1] / sum(times), times[2] / sum(times)

    def _support_by_steps(self) -> tuple[float, float, float] | None:
        """Return the shares of support from the handovers between feet, so that a missed contact is no flight."""
        flight = double = 0.0
        for side, other in (LEGS, reversed(LEGS)):
            ours, theirs = self.contacts[side], self.contacts[other]
            period = self.stride_time or 0.0
            following = np.append(theirs.strikes, np.inf)[np.searchsorted(theirs.strikes, ours.strikes, "right")]
            seen = np.isfinite(ours.lifts) & (following < ours.strikes + 0.8 * period)
            seen &= overlaps(following - period, ours.strikes + 0.6 * period, self.spans)
            seen &= ours.lifts - ours.strikes < period
            measured = seen & ~np.isin(ours.strikes, list(self.events.estimated))
            measured &= ~np.isin(following, list(self.events.estimated))
            if not (rows := measured if measured.any() else seen).any():
                return None
            both = (ours.lifts[rows] - following[rows]) / period
            flight, double = flight + np.maximum(-both, 0).mean(), double + np.maximum(both, 0).mean()
        if self.events.estimated:  # Estimated events cannot outweigh the kind that the motion shows.
            flight, double = flight * (self.events.kind != "walk"), double * (self.events.kind != "run")
        return (float(flight), float(1 - flight - double), float(double)) if flight + double <= 1 else None

    def _on_plates(self, side: str) -> Floats:
        """Return a side's strides whose force is measured or, failing that, its last whole step on a plate."""
        rows, estimated = self.strides[side], list(self.events.estimated)
        disputed = overlaps(rows[:, 0], rows[:, 1] - AT_THE_END, self.events.disputed.get(side, np.empty((0, 2))))
        if len(measured := rows[~(np.isin(rows[:, 0], estimated) | disputed)]) or side in self.events.disputed:
            return measured
        strikes, lifts, _ = self.contacts[side]
        last = strikes[np.isfinite(lifts - strikes) & ~np.isin(strikes, estimated)][-1:]
        return np.column_stack([last, last + np.diff(rows).mean()])  # The file ends during its swing.

    @functools.cached_property
    def stance(self) -> float | None:
        shares: dict[bool, list[float]] = {False: [], True: []}  # by whether they are estimated
        for side, rows in self.strides.items():
            if side in self.contacts:
                lifts = dict(zip(self.contacts[side].strikes.tolist(), self.contacts[side].lifts.tolist(), strict=True))
                for start, end in rows.tolist():
                    if lifts[start] < math.inf:
                        shares[start in self.events.estimated].append((min(lifts[start], end) - start) / (end - start))
        found = shares[False] or (shares[True] if self.events.estimates_stance else [])
        return fmean(found) if found else None

    @functools.cached_property
    def step_phase(self) -> float | None:
        """Where in the right stride the left foot strikes: 0.5 for even steps, near 0 or 1 for a hop."""
        if "r" not in self.strides or "l" not in self.contacts or not len(self.contacts["l"].strikes):
            return None
        left, turns = self.contacts["l"].strikes.tolist(), 0j
        for start, end in self.strides["r"].tolist():
            following = left[min(bisect_left(left, start), len(left) - 1)]
            turns += cmath.rect(1.0, math.tau * (following - start) / (end - start))
        return cmath.phase(turns) / math.tau % 1.0

    @functools.cached_property
    def kind(self) -> str | None:
        """`walk`, `run`, `hop` or `other`: by the motion if contacts were estimated, and otherwise by those."""
        if self.events.kind and self.strides:
            return self.events.kind
        if self.stance is None:
            return None
        flight = self.support[0] if self.support else max(0.0, 1 - 2 * self.stance)
        if self.step_phase is None or abs(self.step_phase - 0.5) < 0.2:
            return "run" if flight > 0.02 else "walk"
        return "hop" if flight > 0.02 and abs(self.step_phase - 0.5) > 0.4 else "other"

    def stride_curves(self, values: Floats, side: str, part: slice = slice(None)) -> Floats:
        """Return `values` over each stride of a side, as a row with each per cent or a `part` of them."""
        return scans.cycles(self.time, values, self.strides[side], PHASE[part])

    def _curves_of(self, name: str, side: str) -> Floats | None:
        if (name, side) not in self._curves:
            values = series(self.recording, name, side) if side in self.strides else None
            rows, needs_force = self.strides.get(side), name.startswith("grf") or name.endswith(("moment", "power"))
            partly = needs_force and (self.events.estimated or self.events.disputed)
            if values is not None and partly and load_of(self.recording, LEGS[side]) is not None:
                rows = self._on_plates(side)
            curves = None if values is None or rows is None else scans.cycles(self.time, values, rows, PHASE)
            if curves is not None and rows is not None and name == "grf_anterior":
                sideways, turn = self.recording.get(f"{LEGS[side]}.grf_norm_z"), self.source.info.get("force_turn", 0.0)
                if sideways is None:
                    curves = curves * math.cos(turn)
                else:
                    heading = self.headings(rows)[:, None] + turn
                    curves = curves * np.cos(heading) - scans.cycles(self.time, sideways, rows, PHASE) * np.sin(heading)
            if curves is not None and name == "pelvis_rotation":  # About each stride's own heading.
                curves = np.unwrap(curves, period=360.0)
                curves -= curves.mean(axis=1, keepdims=True)
            if curves is not None and name.endswith(("moment", "power")) and not self.recording.settings:
                loaded = slice(LOADED[0], round(LOADED[1] * (self.stance or 0.3)))
                curves = curves[curves[:, loaded].all(axis=1)]  # Off the plates, a laboratory has none.
            self._curves[name, side] = curves if curves is not None and len(curves) else None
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

    def likeness(self, name: str) -> Likeness | None:
        pair = self.beside_people(name)
        return pair and human.likeness(pair[0], *pair[1])

    @functools.cached_property
    def cost_of_transport(self) -> float | None:
        """Metabolic energy above the basal rate, in J/(kg m)."""
        return self.cost_by("metabolic_power")

    def cost_by(self, power: str) -> float | None:
        """Return the cost of transport from any column of power."""
        if not (power in self.recording and self.recording.info.get("mass") and self.speed and self.strides):
            return None
        return float(mean(self.recording[power][self.steady]) / self.recording.info["mass"] / abs(self.speed))

    def gain(self, total: str) -> float | None:
        """How much a running total grows over the steady strides."""
        return float(np.diff(self._at(total, self.spans)).sum()) if total in self.recording else None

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
    def activated(self) -> list[str]:
        """The columns of activation."""
        others = tuple(f"_{side}.activation" for side in LEGS if self._alone and side not in self.strides)
        return [name for name in self.recording.ending(".activation") if not name.endswith(others)]

    @functools.cached_property
    def activations(self) -> Floats | None:
        """The activations over the steady strides, with a row for each muscle."""
        return stacked(self.recording, self.activated, self.steady) if self.activated and self.strides else None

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
            names, tilt = (
                [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle")],
                self.attitude[1],
            )
            if tilt is not None and all(name in self.recording for name in names):
                before = np.maximum(self.time.searchsorted(rows[:, 0], "right") - 1, 0)
                pitches.append(sum((self.recording[name][before] for name in names), tilt[before]))
        return np.concatenate(pitches) if pitches else None
