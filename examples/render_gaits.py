"""Write a video of every shipped gait: python render_gaits.py [FOLDER]"""

import sys
from pathlib import Path

import mjwalk

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "videos")
folder.mkdir(parents=True, exist_ok=True)
for name in mjwalk.gaits():
    mjwalk.load(name).run(duration=8).video(folder / f"{name}.mp4")
    print(folder / f"{name}.mp4")
