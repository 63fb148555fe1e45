"""What weakness and delay each add to an older walker's risk of falling. It takes about ten minutes on two cores.

Every group, the young one too, gets the same search from three seeds. Run it again to go on after an interruption.
"""

from pathlib import Path

from scipy.stats import binomtest

import mjwalk

WEAK = {"strength": {"all": 0.7}, "muscle_mass": {"all": 0.7}, "contraction_speed": {"all": 0.8}}
SLOW = {"delays": 1.15}
GROUPS = {"young": {}, "delayed": SLOW, "weak": WEAK, "old": WEAK | SLOW}
STUDIES = {
    "push": {"size": "40%,60%,80%", "at": "strike,15%,30%,40%", "direction": "forward,backward"},
    "trip": {"size": "0.15,0.25,0.35", "at": "swing:15%,swing:30%,swing:45%,swing:60%,swing:75%"},
    "slip": {"size": "0.17,0.155,0.14,0.125"},
    "drop": {"size": "0.05,0.08,0.11,0.14"},
}


def falls(gait: mjwalk.Gait, kind: str) -> tuple[int, int]:
    """Return how many trials of a kind ended in a fall, and how many there were."""
    conditions = mjwalk.perturb(gait, kind=kind, repeats=4, **STUDIES[kind])["conditions"]
    return sum(each["falls"] for each in conditions), sum(each["repeats"] for each in conditions)


def share(count: int, total: int) -> str:
    low, high = binomtest(count, total).proportion_ci(method="wilson")
    return f"{100 * count / total:.0f} % ({100 * low:.0f} to {100 * high:.0f})"


if __name__ == "__main__":
    for seed in range(3):
        for group, alter in GROUPS.items():
            folder = Path("ageing", f"{group}-{seed}")
            changed = mjwalk.load("adult-walk").replace(alter=alter)
            gait = mjwalk.tune(changed, folder, seed=seed, resume=folder.exists())
            found = {kind: falls(gait, kind) for kind in STUDIES}
            parts = ", ".join(f"{kind} {count} of {total}" for kind, (count, total) in found.items())
            print(
                f"Seed {seed}, {group}: {share(*map(sum, zip(*found.values(), strict=True)))} fell; {parts}", flush=True
            )
