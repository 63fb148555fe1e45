"""Tune an ankle exoskeleton for metabolic cost: python scripts/study_exoskeleton.py FOLDER [GENERATIONS]"""

import sys
from pathlib import Path

import mjwalk

folder, generations = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 30
barefoot = mjwalk.load("reflex-walk-robust")
worn = barefoot.replace(devices=["ankle-exoskeleton"])
unpowered = worn.replace(parameters={"ankle-exoskeleton.peak_torque": 0})
stage = {
    "objective": {"survival": 10, "transport": 1, "speed": 5, "periodicity": 5},
    "speed": barefoot.run(duration=30).measures()["speed"],
    "free": ["ankle-exoskeleton.*"],
    "duration": 20,
    "population": 8,
}
tuned = mjwalk.tune(worn, folder, stages=[stage], generations=generations, resume=True)

baseline = barefoot.run(duration=60).measures()["cost_of_transport"]
for name, gait in (("no device", barefoot), ("unpowered", unpowered), ("tuned", tuned)):
    result = gait.run(duration=60).measures()
    cost, power = result["cost_of_transport"], (result["device_work"] or 0) / result["duration"]
    print(
        f"{name}: {cost:.2f} J/(kg m) ({cost / baseline - 1:+.1%}) at {result['speed']:.2f} m/s, device {power:.1f} W"
    )
print({name: round(value, 2) for name, value in tuned.parameters.items() if name.startswith("ankle-")})
