"""One simulated trial of a candidate, with what several terms need to know of it."""

import dataclasses
import functools
from collections.abc import Callable

import numpy as np

from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.schema import Tracked


@dataclasses.dataclass
class Rollout:
    """A recording with the duration and the speed that it was meant to have. Terms take one."""

    recording: Recording
    horizon: float
    target: float  # m/s
    twin: Callable[[], Recording | None] | None = None
    """A function that repeats the rollout from another jittered start."""
    cadence: float | None = None
    """The target cadence in steps a minute."""
    step_width: float | None = None
    """The target step width in metres."""

    @functools.cached_property
    def analysis(self) -> Analysis:
        return Analysis(self.recording, steady=False)

    @property
    def tracked(self) -> Tracked:
        """The curves that a fit follows, which are empty for other gaits."""
        return (self.recording.settings and self.recording.settings.tuning.tracked) or Tracked()

    @functools.cached_property
    def match(self) -> tracking.Match | None:
        return tracking.match(self.analysis, self.tracked)

    @functools.cached_property
    def share(self) -> float:
        """The share of the horizon for which the rollout lasted."""
        return min(1.0, self.recording.duration / self.horizon + 1e-3 * (not self.recording.fell))

    @functools.cached_property
    def distance(self) -> float:
        """The distance covered by the hindmost of the feet and the centre of mass, so that a dive gains nothing."""
        direction = -1.0 if self.target < 0 else 1.0
        places = [self.recording[name] for name in ("com_x", "leg1_r.pos_x", "leg0_l.pos_x")]
        first, last = (min(direction * place.item(row) for place in places) for row in (0, -1))
        return float(last - first)

    @property
    def pace(self) -> float:
        """The pelvis's mean speed from start to end."""
        places = self.recording["pelvis_tx"]
        return (places.item(-1) - places.item(0)) / max(self.recording.duration, 1e-3)

    def load(self, leg: str) -> Floats:
        """Return a foot's vertical force, as a share of the weight of the body and all that it carries."""
        force, info = self.recording[f"{leg}.grf_norm_y"], self.recording.info
        return force / (1 + info["carried_mass"] / info["mass"]) if info.get("carried_mass") else force

    @functools.cached_property
    def support(self) -> Floats:
        """The shares of the samples with no foot, one foot and both feet on the ground."""
        right, left = (self.recording[f"{leg}.grf_norm_y"] > CONTACT_LOAD for leg in LEGS.values())
        return np.bincount(right.astype(int) + left, minlength=3) / len(right)
