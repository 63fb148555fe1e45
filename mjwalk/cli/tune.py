"""The `tune` command: its options laid over a recipe, and its progress."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import msgspec
from typer import Option

import mjwalk
from mjwalk.arrays import Json
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, progress_bar, warn
from mjwalk.errors import InputError, numbers
from mjwalk.gaitfile.migration import released_name


def tune(
    gait: o.GaitName,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where the search keeps best.toml, its history and its checkpoint.")
    ],
    speed: Annotated[float | None, Option(help="The target speed in m/s.")] = None,
    objective: Annotated[
        list[str] | None, Option(metavar="TERM=WEIGHT", help="Add or reweigh a term; 0 drops it.")
    ] = None,
    free: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Tune only these, such as 'soleus*' or 'start.*'.")
    ] = None,
    generations: Annotated[int | None, Option(help="Generations in each stage.")] = None,
    population: Annotated[int | None, Option(help="Candidates in each generation.")] = None,
    duration: Annotated[float | None, Option(metavar="S", help="The length of a rollout.")] = None,
    method: Annotated[str | None, Option(help="cma, swarm or pairs.")] = None,
    seed: Annotated[int | None, Option(help="The first seed.")] = None,
    seeds: Annotated[int, Option(help="Search from this many seeds and keep the best.")] = 1,
    budget: Annotated[float | None, Option(metavar="S", help="Stop after this many seconds; --resume goes on.")] = None,
    replay: Annotated[
        bool, Option("--replay", help="Run the searches that made this gait again, from its origin.")
    ] = False,
    resume: Annotated[bool, Option("--resume", help="Go on with the search in DIR.")] = False,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    sets: o.Set = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Search for better parameters. The options change every stage of the gait's own recipe."""
    own = o.run_code(code)
    from mjwalk.tuning.store import Store

    load = functools.partial(
        o.load_gait,
        own=own,
        sets=sets,
        terms=True,
        alter=alter,
        devices=device,
        ground=ground,
        gravity=gravity,
        harness=harness,
        energy=energy,
    )
    loaded = load(released_name(gait, Store(out).first_format()) if resume else gait)
    record = loaded.settings.tuning
    if replay and not record.history:
        raise InputError(f"{loaded.name} records no search to run again.")
    stages = msgspec.to_builtins(record.history if replay else record.stages) or [{}]
    for text in objective or []:
        term, weight = o.assignment(text, "--objective", "speed=3")
        for stage in stages:
            stage.setdefault("objective", {})[term] = numbers(weight, range(1, 2), f"weight of {term}", "")[0]
    given: Json = dict(speed=speed, free=free, method=method, seed=seed)
    given |= dict(generations=generations, population=population, duration=duration)
    terms = {name: own[name] for stage in stages for name in stage.get("objective", ()) if callable(own.get(name))}
    if own and not terms and not (loaded.own_controller or loaded.own_devices):
        warn("The file of --code has no effect. To use a function in it as a term, add --objective NAME=WEIGHT.")
    if duration and any("duration" in trial for stage in stages for trial in stage.get("trials", ())):
        warn("Trials with a duration of their own keep it.")
    last: dict[str, float] = {}
    with _progress(last, budget) as show:
        mjwalk.tune(
            load(record.origin).replace(tuning={"history": []}) if replay else loaded,
            out,
            stages=stages,
            terms=terms,
            seeds=seeds,
            workers=workers,
            scheduler=scheduler,
            budget=budget,
            resume=resume,
            progress=show,
            engine=engine,
            **{key: value for key, value in given.items() if value is not None},
        )
    stored = Store(out).stored()
    unfinished = stored is None or stored.seed < seeds
    if json:
        found = {"cost": last.get("best"), "generations": last.get("done"), "finished": not unfinished}
        print_json({"best": str(out / "best.toml")} | found)
    elif unfinished:
        print(f"The search is not finished. Its best gait so far is in {out / 'best.toml'}, and may be its start.")
    else:
        print(f"The best gait is in {out / 'best.toml'}. Test it with: mjwalk check {out / 'best.toml'}")


@contextlib.contextmanager
def _progress(last: dict[str, float], budget: float | None) -> Iterator[Callable[[dict[str, float]], None]]:
    """Yield a function that shows a row of the history and keeps it in `last`."""
    begun = time.monotonic()
    with progress_bar("Starting", 1) as update:

        def show(row: dict[str, float]) -> None:
            last.update(row)
            done = max(row["done"], row["total"] * (time.monotonic() - begun) / budget if budget else 0)
            best = row["lowest" if math.isnan(row["best"]) else "best"]  # there is none just after a promotion
            label = f"Stage {row['stage']}, generation {row['generation']}, best {best:.4g} at {row['speed']:.2f} m/s"
            update(done, label, row["total"])

        yield show
