"""Watch and push a gait on rough ground: python open_viewer.py [GAIT]. On macOS, use mjpython."""

import sys

import mjwalk

gait = mjwalk.load(sys.argv[1] if len(sys.argv) > 1 else "reflex-walk-robust")
mjwalk.view(gait.replace(world={"ground": "rough:0.02"}))
