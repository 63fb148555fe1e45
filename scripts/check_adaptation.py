"""How often, and how fast, `mjwalk adapt` gives a sound gait.

    python scripts/check_adaptation.py FOLDER GAIT [CHANGE...]

The changes are all twenty, or `mild` for the first ten, `range` for the ends of speed and slope, or those named. Each
has one core and one seed, and no control.
"""

import sys
import time
from pathlib import Path

import mjwalk
from mjwalk import parallel
from mjwalk.adaptation import executor
from mjwalk.adaptation.problem import Problem, pose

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
RANGE = {
    "slowest": {"speed": 0.6},
    "fastest": {"speed": 1.8},
    "up-15": {"world": {"ground": "slope:15%"}},
    "down-15": {"world": {"ground": "slope:-15%"}},
}


def check(task: tuple[Path, str, str]) -> bool:
    (folder, gait, name), begun = task, time.monotonic()
    before, changes = mjwalk.load(gait), dict((CHANGES | RANGE)[name])
    speed = changes.pop("speed", "held")
    problem = pose(Problem(before, before.replace(**changes), speed))
    result = executor.run(executor.Job(problem, folder / gait / name))
    verdict = f"{result.share:.0%} of it, {'sound' if result.sound else 'not sound'}, {time.monotonic() - begun:.0f} s."
    cost = result.measures["both"]["cost_of_transport"] or 0
    print(f"{gait} {name}: halved {problem.halvings} times, {verdict} It costs {cost:.2f}.", *result.missed, flush=True)
    return result.sound and result.share == 1


if __name__ == "__main__":
    sets = {"all": list(CHANGES), "mild": list(CHANGES)[:10], "range": list(RANGE)}
    names = [name for given in sys.argv[3:] or ["all"] for name in sets.get(given, [given])]
    if strange := set(names) - {*CHANGES, *RANGE}:
        raise SystemExit(f"Unknown changes: {', '.join(strange)}.")
    with parallel.pool() as pool:
        print(f"{sum(pool.map(check, [(Path(sys.argv[1]), sys.argv[2], name) for name in names]))} of {len(names)}")
