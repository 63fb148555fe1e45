"""Measure which drive gives which speed, for a gait with the cpg-speed controller.

python scripts/calibrate_speed.py GAIT OUT.toml
"""

import sys

import numpy as np

import mjwalk

STEP, LEAST_CHANGE = 0.025, 0.02  # of the drive, and of the speed (m/s)


def calibrated(gait: mjwalk.Gait) -> mjwalk.Gait:
    """Goes outward from the natural speed, so that a speed gets the mildest drive that gives it."""
    plain, natural = gait.replace(patterns={"speeds": [0, 3], "drives": [0, 3]}), gait.parameters["natural_speed"]
    drives: dict[float, float] = {}  # by speed
    for way in (1, -1):
        for drive in (natural + way * np.arange(0, 0.7, STEP)).round(3).tolist():
            result = plain.replace(parameters={"speed": drive}).run(40).measures()
            if result["fell"]:
                break
            speed = round(result["speed"], 3)
            if all(way * (speed - other) > LEAST_CHANGE for other in drives):
                drives[speed] = drive
    speeds = sorted(drives)
    print(f"Commands from {speeds[0]} to {speeds[-1]} m/s")
    return gait.replace(patterns={"speeds": speeds, "drives": [drives[speed] for speed in speeds]})


if __name__ == "__main__":
    calibrated(mjwalk.load(sys.argv[1])).save(sys.argv[2])
