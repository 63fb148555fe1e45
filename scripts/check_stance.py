"""How far the stance that is estimated from angles lies from that of the forces, in points of the stride.

    python scripts/check_stance.py GAIT...

Each gait is stripped of its forces, and then of its pelvis's position too.
"""

import sys

import mjwalk

ANGLES = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]

for name in sys.argv[1:]:
    run, errors = mjwalk.load(name).run(14), []
    for pelvis in (["pelvis_tx", "pelvis_ty"], []):
        bare = mjwalk.Recording({key: run[key][500:] for key in ("time", "pelvis_tilt", *pelvis, *ANGLES)})
        stance = bare.measures()["stance_share"]
        errors.append("unknown" if stance is None else f"{100 * (stance - run.measures()['stance_share']):+.0f}")
    print(f"{name}: {errors[0]} with the pelvis's height, {errors[1]} without")
