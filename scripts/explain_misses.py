"""The experiments behind the causes that the scorecard gives for the published claims that it misses.

    python scripts/explain_misses.py FOLDER [EXPERIMENT...]

Each prints what it measures. Searches are kept in the folder, so a second run goes on where the first one stopped.
"""

import sys
from pathlib import Path

from causes import bunz, dzeladini, ohgane, ramadan
from causes.bench import EXPERIMENTS, Bench

__all__ = ["bunz", "dzeladini", "ohgane", "ramadan"]  # which register their experiments

if __name__ == "__main__":
    names = sys.argv[2:] or list(EXPERIMENTS)
    if strange := set(names) - set(EXPERIMENTS):
        raise SystemExit(f"Unknown experiments: {', '.join(strange)}. There are {', '.join(EXPERIMENTS)}.")
    for name in names:
        print(f"\n{name}: {EXPERIMENTS[name].__doc__}", flush=True)
        EXPERIMENTS[name](Bench(Path(sys.argv[1]) / name))
