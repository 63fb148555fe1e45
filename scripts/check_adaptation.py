"""How often, and how fast, `mjwalk adapt` gives a sound gait.

    python scripts/check_adaptation.py FOLDER GAIT [CHANGE...]

The changes are all twenty, or `mild` for the first ten, `none`, or those named. Each has one core.
"""

import sys
import time
from pathlib import Path

import mjwalk
from mjwalk import parallel

MUSCLES = ("soleus", "gastroc", "tib_ant", "vasti", "hamstrings", "glut_max", "iliopsoas")
CHANGES = {
    "calves-80": {"alter": {"strength": {"soleus": 0.8, "gastroc": 0.8}}},
    "load-10": {"alter": {"load": {"pelvis": 10}}},
    "up-5": {"world": {"ground": "slope:5%"}},
    "down-5": {"world": {"ground": "slope:-5%"}},
    "feet-2": {"alter": {"load": {"calcn": 2}}},
    "vasti-80": {"alter": {"strength": {"vasti": 0.8}}},
    "delays-120": {"alter": {"delays": 1.2}},
    "small-adult": {"alter": {"height": 1.6, "mass": 55}},
    "noise": {"alter": {"motor_noise": 0.05}},
    "exoskeleton": {"devices": ["ankle-exoskeleton"]},
    "child": {"alter": {"height": 1.3, "mass": 27}},
    "one-calf-40": {"alter": {"strength": {"soleus_l": 0.4, "gastroc_l": 0.4}}},
    "load-20": {"alter": {"load": {"pelvis": 20}}},
    "up-10": {"world": {"ground": "slope:10%"}},
    "down-10": {"world": {"ground": "slope:-10%"}},
    "backpack-15": {"alter": {"load": {"pelvis@-0.15,0.35": 15}}},
    "all-70": {"alter": {"strength": dict.fromkeys(MUSCLES, 0.7)}},
    "spastic-calf": {"alter": {"stretch_feedback": {"soleus_r": 0.15, "gastroc_r": 0.15}}},
    "brace": {"devices": ["ankle-spring-l"], "parameters": {"ankle-spring-l.stiffness": 150}},
    "split-belts": {"world": {"ground": "treadmill:1.0/1.4"}},
}


def check(task: tuple[Path, str, str]) -> bool:
    (folder, gait, name), begun = task, time.monotonic()
    result = mjwalk.adapt(mjwalk.load(gait), folder / gait / name, workers=1, resume=True, **CHANGES.get(name, {}))
    ratios = [(result["after"][key] or 0) / result["before"][key] - 1 for key in ("cost_of_transport", "speed")]
    print(
        f"{gait} {name}: {result['share']:.0%} of it, {'sound' if result['sound'] else 'not sound'}, "
        f"cost {ratios[0]:+.1%}, speed {ratios[1]:+.1%}, {time.monotonic() - begun:.0f} s",
        flush=True,
    )
    return result["sound"] and result["share"] == 1


if __name__ == "__main__":
    sets = {"all": list(CHANGES), "mild": list(CHANGES)[:10]}
    names = [name for given in sys.argv[3:] or ["all"] for name in sets.get(given, [given])]
    if strange := set(names) - {*CHANGES, "none"}:
        raise SystemExit(f"Unknown changes: {', '.join(strange)}.")
    with parallel.pool() as pool:
        print(f"{sum(pool.map(check, [(Path(sys.argv[1]), sys.argv[2], name) for name in names]))} of {len(names)}")
