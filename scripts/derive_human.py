"""Derive mjwalk/analysis/human.json, the Fourier summary of human gait curves.

    python scripts/derive_human.py FOLDER NORMAL_GAIT.mot

FOLDER holds the public data sets as CSV; docs/data.md credits them. Each has a row for each per cent of the stride.
The second file is the normal gait of OpenSim's tutorials, which has the turns of the pelvis and the hip.
"""

import json
import sys
from pathlib import Path

import numpy as np

import mjwalk
from mjwalk.analysis import human
from mjwalk.analysis.curve_tables import ALIASES
from mjwalk.analysis.measures import Analysis

HARMONICS = 20


def read(folder: Path, name: str) -> np.ndarray:
    return np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")


def resample(rows: np.ndarray, column: str) -> np.ndarray:
    return np.interp(human.PHASE * 100, rows["percent"], np.nan_to_num(rows[column]))


def group_curves(rows: np.ndarray) -> dict[str, np.ndarray]:
    """Mean and standard deviation of each quantity in a table of group statistics."""
    stems = {stem: name for stem, name in ALIASES.items() if f"{stem}_mean" in rows.dtype.names}
    return {
        name: np.array([resample(rows, f"{stem}_mean"), resample(rows, f"{stem}_sd")]) for stem, name in stems.items()
    }


def trial_curves(trials: list[np.ndarray]) -> dict[str, np.ndarray]:
    """Mean and standard deviation across single trials."""
    stems = {stem: name for stem, name in ALIASES.items() if stem in trials[0].dtype.names}
    curves = {name: np.array([resample(trial, stem) for trial in trials]) for stem, name in stems.items()}
    return {name: np.array([values.mean(0), values.std(0, ddof=1)]) for name, values in curves.items()}


def summarise(speed: float, stride_time: float, curves: dict[str, np.ndarray]) -> dict:
    spectra = {name: np.fft.rfft(pair)[:, : HARMONICS + 1] / human.POINTS for name, pair in curves.items()}
    parts = {name: np.stack([z.real, z.imag], axis=-1).round(4).tolist() for name, z in spectra.items()}
    return {"speed": round(speed, 3), "stride_time": round(stride_time, 3), "curves": parts}


def turns(file: Path) -> dict[str, np.ndarray]:
    """Return the mean curves that the other data sets lack. Their standard deviation is unknown, and given as 0."""
    right = Analysis(mjwalk.read(file)).of_side("r")
    means = {name: right.mean_cycle(name) for name in ("pelvis_roll", "pelvis_rotation", "hip_rotation")}
    return {name: np.array([curve, 0 * curve]) for name, curve in means.items()}


def main(folder: Path, normal_gait: Path) -> None:
    bovi, conditions = read(folder, "walk_bovi2011_adults"), read(folder, "walk_bovi2011_adults_conditions")
    winter = group_curves(read(folder, "walk_winter"))
    natural = group_curves(bovi[bovi["condition"] == "natural"])
    # The labs' zero angles differ. Winter's suit a body whose pelvis is part of the trunk.
    offsets = {name: (winter[name][0] - natural[name][0]).mean() for name in ("hip", "ankle")}
    walks = []
    for name in ("very_slow", "natural", "medium", "fast"):
        curves, condition = (
            group_curves(bovi[bovi["condition"] == name]),
            conditions[conditions["condition"] == name][0],
        )
        speed, stride_time = float(condition["approx_speed_ms"]), float(condition["stride_time_s_mean"])
        for quantity, offset in offsets.items():
            curves[quantity][0] += offset
        if name == "natural":
            speed, stride_time = (speed + 1.325) / 2, (stride_time + 1.14) / 2
            for quantity, (mean, spread) in winter.items():
                other, other_spread = curves[quantity]
                pooled = np.sqrt((spread**2 + other_spread**2) / 2 + ((mean - other) / 2) ** 2)
                curves[quantity] = np.array([(mean + other) / 2, pooled])
        walks.append(summarise(speed, stride_time, curves | turns(normal_gait)))

    hamner, trials = read(folder, "run_hamner2013"), read(folder, "run_hamner2013_trials")
    hamner, fukuchi = hamner[hamner["speed_ms"] == 3], read(folder, "run_fukuchi2017_subject1")
    runners = trial_curves([hamner[hamner["subject"] == subject] for subject in np.unique(hamner["subject"])])
    one_runner = trial_curves(
        [fukuchi[(fukuchi["speed_ms"] == v) & (fukuchi["side"] == s)] for v in (2.5, 3.5) for s in "RL"]
    )
    run = summarise(3.0, float(trials["stride_time_s"][trials["speed_ms"] == 3].mean()), one_runner | runners)
    credit = "Bovi et al. 2011; Winter 2009; Hamner and Delp 2013; Fukuchi et al. 2017; OpenSim's normal gait"
    text = json.dumps({"derived_from": credit, "walk": walks, "run": run}, separators=(",", ":"))
    Path(human.__file__).with_name("human.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
