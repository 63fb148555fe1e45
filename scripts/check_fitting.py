"""Hide an impairment in each of ten gaits, and see whether `mjwalk fit` names it from the recording.

python scripts/check_fitting.py FOLDER

The kinds, sides, values and speeds are drawn at random, and the searches have other seeds and more generations than
those of the signatures. It takes about a quarter of an hour on two cores, and can be run again to go on.
"""

import fnmatch
import functools
import sys
from pathlib import Path

import numpy as np
from derive_signatures import Run, adapted

import mjwalk
from mjwalk import files, parallel
from mjwalk.fitting import diagnosis
from mjwalk.fitting.impairments import KINDS, NAMES
from mjwalk.fitting.person import person_of

COUNT = 10
ANGLES = ("time", "pelvis_t[xy]", "pelvis_tilt", "hip_flexion_?", "knee_angle_?", "ankle_angle_?")
COLUMNS = {"angles": ANGLES, "angles and forces": (*ANGLES, "*.grf_[xy]", "*.grf_norm_[xy]"), "all": ("*",)}
Case = tuple[Run, str, float]  # with its side and its speed


def cases() -> list[Case]:
    random, found = np.random.default_rng(0), []
    for seed, kind in enumerate(random.choice(list(KINDS), COUNT, replace=False).tolist(), 10):
        value = round(float(np.interp(random.uniform(), [0, 1], KINDS[kind].levels)), 2)
        found.append(((kind, value, seed), str(random.choice(["r", "l"])), round(random.uniform(1.1, 1.3), 2)))
    return found


def named(recording: mjwalk.Recording, patterns: tuple[str, ...]) -> list[str]:
    """What a fit would put into the body, the likeliest first, from a file with only these columns."""
    columns = {name: x for name, x in recording.items() if any(fnmatch.fnmatchcase(name, p) for p in patterns)}
    person = person_of([mjwalk.Recording(columns, {"mass": recording.info["mass"]})])
    return [name for name, each in diagnosis.estimate(person, person.speed, {}, NAMES).items() if each["used"]]


def check(folder: Path, case: Case) -> tuple[str, list[bool]]:
    (kind, value, _), side, speed = case
    recording = adapted(folder, case[0], side, speed, None).run(20)
    found = [named(recording, patterns) for patterns in COLUMNS.values()]
    right = [bool(names) and (KINDS[names[0][:-2]].group, names[0][-1]) == (KINDS[kind].group, side) for names in found]
    return f"{kind}_{side}={value:g} at {speed:g} m/s: {found}", right


if __name__ == "__main__":
    with parallel.pool() as pool:
        lines, scores = zip(*pool.map(functools.partial(check, files.make_folder(sys.argv[1])), cases()), strict=True)
    print(*lines, sep="\n")
    for name, count in zip(COLUMNS, np.sum(scores, axis=0), strict=True):
        print(f"From {name}, the first impairment has the right group and side in {count} of {COUNT}.")
