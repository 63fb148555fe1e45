"""Make the tuned gaits again: replay each history from its origin, and check the result.

python scripts/retune.py FOLDER [GAIT ...]

Without names it takes every tuned gait, and learns the patterns of starts/cpg from the new reflex-walk. Run it again
to go on after an interruption.
"""

import sys
import time
from pathlib import Path

import msgspec
from calibrate_speed import calibrated

import mjwalk


def retuned(gait: mjwalk.Gait, folder: Path) -> mjwalk.Gait:
    record = msgspec.to_builtins(gait.settings.tuning)
    origin = mjwalk.load(record["origin"]).replace(tuning={"history": []})
    best = mjwalk.tune(origin, folder, stages=record["history"], resume=folder.exists())
    best = best.replace(description=gait.settings.description, tuning={"stages": record["stages"]})
    return calibrated(best) if best.settings.controller == "cpg-speed" else best


def main(out: Path, names: list[str]) -> None:
    for name in names or [name for name in mjwalk.gaits() if mjwalk.load(name).settings.tuning.history]:
        begun = time.monotonic()
        gait = retuned(mjwalk.load(name), out / name)
        minutes = (time.monotonic() - begun) / 60
        gait.save(out / f"{name}.toml")
        if name == "reflex-walk":
            gait.replace(controller="cpg", patterns=mjwalk.learn_patterns(gait.run(40))).save(out / "starts-cpg.toml")
        result = mjwalk.check(gait)
        verdict = ", ".join(mark if result[mark] else f"not {mark}" for mark in ("sound", "plausible"))
        print(f"{name}: {minutes:.1f} min, {gait.run(30).measures()['kind']} at {result['speed']} m/s, {verdict}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
