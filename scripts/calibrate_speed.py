"""Measure which drive gives which speed, for a gait with the cpg-speed controller.

python scripts/calibrate_speed.py GAIT OUT.toml
"""

import sys

import numpy as np

import mjwalk


def calibrated(gait: mjwalk.Gait) -> mjwalk.Gait:
    plain = gait.replace(patterns={"speeds": [0, 3], "drives": [0, 3]})
    speeds, drives = [0.0], []
    for drive in np.arange(0.4, 2.21, 0.05).round(2):
        result = plain.replace(parameters={"speed": drive}).run(60).measures()
        if not result["fell"] and result["speed"] > speeds[-1] + 0.01:
            speeds.append(round(result["speed"], 3))
            drives.append(drive)
    print(f"Commands from {speeds[1]} to {speeds[-1]} m/s")
    return gait.replace(patterns={"speeds": speeds[1:], "drives": drives})


if __name__ == "__main__":
    calibrated(mjwalk.load(sys.argv[1])).save(sys.argv[2])
