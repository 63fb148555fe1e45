"""Weak plantarflexors, before and after retuning: python scripts/study_weakness.py FOLDER [GENERATIONS]"""

import sys
from pathlib import Path

import mjwalk

folder, generations = Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 100
healthy = mjwalk.load("reflex-walk")
weak = healthy.replace(alter={"strength": {"soleus": 0.5, "gastroc": 0.5}})
retuned = mjwalk.tune(weak, folder, generations=generations, resume=True)

recordings = []
for name, gait in (("healthy", healthy), ("weak", weak), ("retuned", retuned)):
    recording = gait.run(duration=30)
    recording.info["gait"] = name
    recordings.append(recording)
    result = recording.measures()
    if recording.fell:
        print(f"{name}: fell after {recording.duration:.1f} s")
    else:
        speed, cost, push_off = result["speed"], result["cost_of_transport"], result["peaks"]["ankle_moment"][1]
        print(f"{name}: {speed:.2f} m/s, {cost:.2f} J/(kg m), push-off {push_off:.2f} N m/kg")
mjwalk.report(recordings, folder / "report.html")
