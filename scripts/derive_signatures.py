"""Make `mjwalk/fitting/signatures.json`: adapt `adult-walk` to each impairment of the right leg, and keep its curves.

python scripts/derive_signatures.py FOLDER

It takes about ten minutes on two cores. Run it again to go on after an interruption.
"""

import functools
import json
import sys
from pathlib import Path

import mjwalk
from mjwalk import files, parallel
from mjwalk.adaptation import executor
from mjwalk.adaptation.problem import Problem, pose
from mjwalk.alterations.keys import on_top_of
from mjwalk.fitting.impairments import KINDS, PACES, SIGNATURES, STEP, alter_of
from mjwalk.fitting.person import person_of

GENERATIONS = 45
Run = tuple[str, float, int]  # the kind, its value and the seed


def adapted(folder: Path, run: Run, side: str, speed: float | str, generations: int | None) -> mjwalk.Gait:
    kind, value, seed = run
    file, origin = folder / f"{kind}_{side}={value:g}-{seed}.toml", mjwalk.load("adult-walk")
    if not file.exists():
        after = origin.replace(alter=on_top_of(origin, alter_of({f"{kind}_{side}": value})))
        problem = pose(Problem(origin, after, speed, generations=generations))
        jobs = (executor.Job(problem, folder / "searches" / f"{file.stem}-{k}", k) for k in range(seed, 999, 100))
        tries = map(executor.run, jobs)
        next(result for result in tries if result.sound and result.share == 1).gait.save(file)
    return mjwalk.load(file)


def signature(folder: Path, source: Run | str) -> dict[str, list[float]]:
    gait = mjwalk.load(source) if isinstance(source, str) else adapted(folder, source, "r", "held", GENERATIONS)
    curves = person_of([gait.run(20)]).curves
    return {key: curve[::STEP].round(1 if abs(curve).max() > 3 else 2).tolist() for key, curve in curves.items()}


if __name__ == "__main__":
    runs: dict[str, list[Run | str]] = {name: [f"experiments/{name}-{seed}" for seed in (1, 2)] for name in PACES}
    runs |= {name: [(name, value, seed) for seed, value in enumerate(kind.levels)] for name, kind in KINDS.items()}
    with parallel.pool() as pool:
        work = functools.partial(signature, files.make_folder(sys.argv[1]))
        found = iter(pool.map(work, [run for each in runs.values() for run in each]))
    lines = (
        f'"{name}":{json.dumps([next(found) for _ in each], separators=(",", ":"))}' for name, each in runs.items()
    )
    files.write_text(SIGNATURES, "{\n" + ",\n".join(lines) + "\n}\n")
