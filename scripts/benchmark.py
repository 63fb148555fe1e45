"""Measure mjwalk's speed, as ratios within one run.

    python scripts/benchmark.py [GAIT...]                  a full step against MuJoCo's own
    python scripts/benchmark.py [GAIT...] --searches [N]   a search of N generations on each engine, on one core
    python scripts/benchmark.py --features [NAME...]       each feature, by command and in Python, small and large
    python scripts/benchmark.py --perturb | --video        those two against a plainer way

`--osim FILE` adds a step against OpenSim's or, with `--features`, the import of that file.
"""

import argparse
import functools
import json
import platform
from pathlib import Path

import mujoco
from benchmarks import extras, features, searches, steps

import mjwalk

SEARCHED = ("reflex-walk", "cpg-walk", "spinal-walk", "voluntary-walk", "adult-walk", "adult-walk-3d")


def measure(arguments: argparse.Namespace) -> dict[str, dict[str, float]]:
    """Return the figures that the arguments ask for, by the gait or the feature."""
    if arguments.features is not None:
        known = dict(features.FEATURES)
        if arguments.osim:
            known["import"] = functools.partial(features.import_model, Path(arguments.osim).resolve())
        if strange := [name for name in arguments.features if name not in known]:
            raise SystemExit(f"There is no feature {strange[0]}. There are {', '.join(known)}; import needs --osim.")
        return {name: features.time_feature(known[name]) for name in arguments.features or known}
    if arguments.video:
        results = {"video": extras.time_video()}
    elif arguments.perturb:
        results = {"perturb": extras.time_perturb()}
    elif arguments.searches:
        results = {name: searches.time_engines(name, arguments.searches) for name in arguments.gaits or SEARCHED}
    else:
        results = {name: steps.time_gait(name) for name in arguments.gaits or mjwalk.gaits()}
    if arguments.osim:
        results["opensim"] = steps.time_opensim(arguments.osim)
    if arguments.extras:
        results["extras"] = extras.time_extras()
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("gaits", nargs="*", metavar="GAIT")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("--osim", metavar="FILE", help="H0918v3.osim, to compare with OpenSim (pip install opensim)")
    parser.add_argument("--extras", action="store_true", help="also rough ground, environments, tuning and long runs")
    parser.add_argument("--perturb", action="store_true", help="time a push study against a loop of runs instead")
    parser.add_argument("--video", action="store_true", help="time the default video instead")
    parser.add_argument("--searches", type=int, nargs="?", const=200, metavar="GENERATIONS")
    parser.add_argument("--features", nargs="*", metavar="NAME", help="time these features, or all, instead")
    arguments = parser.parse_args()
    results = measure(arguments)
    if arguments.json:
        print(json.dumps(results, indent=2))
        return
    print(f"MuJoCo {mujoco.__version__}, Python {platform.python_version()}, {platform.machine()}")
    for name, figures in results.items():
        print(f"{name:22}", "  ".join(f"{key} {value:.3g}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
