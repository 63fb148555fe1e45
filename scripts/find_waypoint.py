"""Find `starts/adult-downhill` again: `adult-walk` on a descent of 8 %, after searches twice as long as usual.

python scripts/find_waypoint.py FOLDER
"""

import sys
from pathlib import Path

import mjwalk
from mjwalk.studies.degrees import Adaptation

if __name__ == "__main__":
    folder, level = Path(sys.argv[1]), mjwalk.load("v3/adult-walk").replace(tuning={"waypoints": []})
    adaptation = Adaptation(level, level.replace(world={"ground": "slope:-8%"}), 1.25, generations=150)
    result = adaptation.run(folder / "searches", resume=True, workers=None)
    about = {"description": "adult-walk, adapted at length to a descent", "tuning": {"stages": [], "adaptation": []}}
    result.gait.replace(**about).save(folder / "adult-downhill.toml")
    print(f"It is {'' if result.whole else 'not '}sound, at {result.gait.run(20).measures()['cost_of_transport']:.2f}.")
