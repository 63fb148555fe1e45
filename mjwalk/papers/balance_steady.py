"""How people keep their balance in undisturbed walking, beside a gait under motor noise."""

import contextlib

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import series
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims

NOISE, DURATION, SEEDS = 0.05, 120.0, range(3)  # and s
ANKLE_DELAY, ANKLE_PHASES = 0.1, (0.3, 0.4, 0.5, 0.6, 0.7)  # s, and shares of stance
TOLERANCE = 0.35  # of people's value
SIZES = {  # people's mean and standard deviation
    "Ankle moment on the place of the centre of mass (N/kg)": (8.1, 0.0),
    "Ankle moment on its speed (N s/kg)": (1.1, 0.0),
    "Sideways foot placement on the place of the centre of mass": (2.32, 0.24),
    "Sideways foot placement on its speed (s)": (0.52, 0.07),
    "Share of sideways placement that those explain": (0.93, 0.03),
    "Sideways margin of stability (cm)": (1.8, 0.9),
    "Step width (cm)": (11.6, 1.6),
}
MOMENTA = {"pitch": 0.05, "roll": 0.03, "yaw": 0.01}  # that people's peaks stay under
GUIDED = {"adult-walk-3d": ("Sideways foot placement", "Share of sideways placement", "Step width")}
"""How the rows begin whose values on people were in view while a gait was made."""


def _ankle_gains(analysis: Analysis) -> Floats:
    """Return the gains of the ankle's moment on the delayed place and speed of the centre of mass, in mid-stance.

    They are fitted at each phase, as by Afschrift et al. (2021), and so include the muscles' own stiffness.
    """
    recording, found = analysis.recording, []
    for side, leg in LEGS.items():
        strikes, lifts, _ = analysis.contacts[side]
        steady = np.isin(strikes, analysis.strides[side][:, 0])
        senses = recording["com_x"] - recording[f"{leg}.pos_x"], recording["com.velocity_x"]
        moment = series(recording, "ankle_moment", side)
        assert moment is not None
        for phase in ANKLE_PHASES:
            times = strikes[steady] + phase * (lifts[steady] - strikes[steady])
            inputs = [*(np.interp(times - ANKLE_DELAY, recording.time, x) for x in senses), np.ones(len(times))]
            found.append(np.linalg.lstsq(np.column_stack(inputs), np.interp(times, recording.time, moment))[0][:2])
    return np.asarray(np.mean(found, axis=0))


def measure(run: tuple[Gait, int]) -> dict[str, float]:
    """Return those of `SIZES` and `MOMENTA` that the body has, for one seed of the noise."""
    recording = run[0].replace(alter={"motor_noise": NOISE, "seed": run[1]}).run(DURATION)
    measures, values = recording.measures(), _ankle_gains(Analysis(recording)).tolist()
    balance = measures["balance"]
    if (fit := balance["placement"]["side"]) and (margin := balance["margin_side"]) and measures["step_width"]:
        values += [fit["place"], fit["velocity"], fit["r_squared"], 100 * margin, 100 * measures["step_width"]]
    momenta = {axis: x for axis, x in dict(balance["angular_momentum"] or {}).items() if isinstance(x, float)}
    return dict(zip(SIZES, values, strict=False)) | momenta


def on_size(claims: Claims, claim: str, people: tuple[float, float], mean: float, sd: float) -> None:
    """Add a row that is met by a resolved value within 35 % of people's, or within their standard deviation."""
    tolerance = max(TOLERANCE * abs(people[0]), people[1])
    met = abs(mean - people[0]) <= tolerance and abs(mean) > 2 * sd
    claims.claim(claim, people[0], f"{mean:.3g} +- {sd:.1g}", met, f"within {tolerance:.2g} of", kind="size")


def rate(claims: Claims, gait: Gait) -> None:
    runs = claims.pool.map(measure, [(gait, seed) for seed in SEEDS])
    for name in runs[0]:
        values = np.array([run[name] for run in runs])
        if name in SIZES:
            guided = name.startswith(GUIDED.get(gait.name, ()))
            with claims.calibration("a pathway, or the search's objective") if guided else contextlib.nullcontext():
                on_size(claims, f"{gait.name}: {name}", SIZES[name], values.mean(), values.std(ddof=1))
        else:
            claim, mark = f"{gait.name}: Peak angular momentum in {name}, normalised", MOMENTA[name]
            claims.claim(claim, mark, float(values.mean()), values.max() < mark, "under", kind="direction")
