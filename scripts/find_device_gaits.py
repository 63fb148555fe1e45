"""Find the gaits of `controllers/devices` again, as `mjwalk adapt adult-walk --speed 1.25` would.

python scripts/find_device_gaits.py FOLDER [NAME[:SEED]...]

Without names it finds them all, in about ten minutes on two cores. Run it again to go on after an interruption.
"""

import functools
import sys
from pathlib import Path

from mjwalk import files, parallel
from mjwalk.papers.people_gaits import BOTH, adapt_to, designing, wearing

STARTS = {  # of the co-design in docs/devices.md
    "weak": {},
    "early": {"peak_torque": 50, "peak_time": 0.42, "rise_time": 0.15, "fall_time": 0.15},
    "late": {"peak_torque": 30, "peak_time": 0.58, "rise_time": 0.35, "fall_time": 0.06},
}
PLAIN = (
    "prosthesis-l", "powered-prosthesis-r", "powered-prosthesis-l", "above-knee-prosthesis-r",
    "above-knee-prosthesis-l", "hip-exoskeleton", "knee-exoskeleton",
)  # fmt: skip
CONDITIONS = {
    **{name: wearing(name) for name in PLAIN},
    **{f"design-{name}": designing(BOTH, **values) for name, values in STARTS.items()},
    **{
        f"sweep-{torque}-{percent}": wearing(BOTH, peak_torque=torque, peak_time=percent / 100)
        for torque in (40, 70)
        for percent in (48, 54)
    },
}


def find(folder: Path, name: str) -> str:
    condition, _, seed = name.partition(":")
    gait = adapt_to(CONDITIONS[condition], folder / f"{name.replace(':', '-')}.toml", int(seed or 0))
    if gait is None:
        return f"{name}: no sound gait"
    values = {key: x for key, x in gait.parameters.items() if key.startswith(gait.settings.devices)}
    return f"{name}: {gait.run(30).measures()['cost_of_transport']:.3f} J/(kg m) with {values}"


if __name__ == "__main__":
    names = sys.argv[2:] or list(CONDITIONS)
    if strange := {name.partition(":")[0] for name in names} - set(CONDITIONS):
        raise SystemExit(f"Unknown gaits: {', '.join(strange)}.")
    with parallel.pool(1 if len(names) == 1 else None) as pool:
        print(*pool.map(functools.partial(find, files.make_folder(sys.argv[1])), names), sep="\n")
