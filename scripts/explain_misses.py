"""The experiments behind the causes that the scorecard gives for the published claims that it misses.

    python scripts/explain_misses.py FOLDER [EXPERIMENT...]

Each states its causes with the figures that it measured. They are printed, and stored in mjwalk/papers/causes.json by
the claim's identifier. Searches are kept in the folder, so a second run goes on where the first one stopped.
"""

import json
import sys
from pathlib import Path

from causes import bunz, dzeladini, ohgane, ramadan
from causes.bench import EXPERIMENTS, Bench

from mjwalk.papers.claims import CAUSES

__all__ = ["bunz", "dzeladini", "ohgane", "ramadan"]  # which register their experiments


def store(name: str, causes: dict[str, str]) -> None:
    """Replace one experiment's causes in the package's file."""
    stored = json.loads(CAUSES.read_text(encoding="utf-8")) | {name: causes}
    kept = {each: stored[each] for each in EXPERIMENTS if stored.get(each)}
    CAUSES.write_text(json.dumps(kept, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    names = sys.argv[2:] or list(EXPERIMENTS)
    if strange := set(names) - set(EXPERIMENTS):
        raise SystemExit(f"Unknown experiments: {', '.join(strange)}. There are {', '.join(EXPERIMENTS)}.")
    for name in names:
        print(f"\n{name}: {EXPERIMENTS[name].__doc__}", flush=True)
        store(name, found := EXPERIMENTS[name](Bench(Path(sys.argv[1]) / name)))
        print(*(f"  {claim}: {cause}." for claim, cause in found.items()), sep="\n")
