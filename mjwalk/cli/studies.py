"""The `adapt` and `sweep` commands."""

import math
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

import mjwalk
from mjwalk.analysis.effect_tables import main_tables
from mjwalk.analysis.wording import words
from mjwalk.arrays import Json
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn
from mjwalk.errors import InputError, numbers, within
from mjwalk.results import FEWEST_SEEDS

SHOWN = ("seed", "share", "sound", "fell", "speed", "cost_of_transport", "cadence", "stride_length")
SHOWN_EFFECT = ("cost_percent", "cost_sd", "cost_resolved")
MAX_SHOWN = 60  # rows, when they are also in a file
Speed = Annotated[
    str, Option(metavar="M/S|held|free", help="A speed to reach, the gait's own, or the one of least effort.")
]
Generations = Annotated[int | None, Option(help="Of an adaptation's longest search. The others are in proportion.")]


def adapt(
    gait: o.GaitName,
    out: Annotated[Path, Option(metavar="DIR", help="Where best.toml, control.toml, report.html and the searches go.")],
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    friction: o.Friction = None,
    sets: o.Set = None,
    speed: Speed = "held",
    cadence: Annotated[float | None, Option(metavar="STEPS/MIN", help="A cadence to keep to.")] = None,
    step_width: Annotated[float | None, Option(metavar="M", help="A step width to keep to, in 3D.")] = None,
    free: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Tune these too, such as 'ankle-exoskeleton.*'.")
    ] = None,
    seeds: Annotated[int, Option(help="Adapt this many times. It takes 3 to know an effect.")] = FEWEST_SEEDS,
    generations: Generations = None,
    habit: Annotated[float, Option(metavar="FACTOR", help="How strongly a fitted gait keeps to its own way.")] = 1.0,
    resume: o.Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Retune a gait for effort under a change, and compare it with a control."""
    loaded = o.load_gait(gait, o.run_code(code))
    changes = o.changes_of(
        loaded,
        sets,
        alter=alter,
        devices=device,
        ground=ground,
        gravity=gravity,
        harness=harness,
        energy=energy,
        friction=friction,
    )
    with progress_bar("Starting", 1) as update:
        result = mjwalk.adapt(
            loaded,
            out,
            speed=speed,
            cadence=cadence,
            step_width=step_width,
            generations=generations,
            habit=habit,
            free=free or (),
            seeds=seeds,
            workers=workers,
            engine=engine,
            resume=resume,
            progress=lambda label, share: update(share, label),
            **changes,
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    for header, rows in main_tables(result):
        print_table(header, rows)
        print()
    print(f"The gait is in {result['best']}, and is {'' if result['sound'] else 'not '}sound. See {result['report']}")
    if result["share"] < 1:
        print(f"It has only {math.floor(100 * result['share'])} % of the change, so it does not answer the question.")


def _values(text: str) -> tuple[str, list[float]]:
    name, values = o.assignment(text, "--vary", "load.pelvis=0:20:5")
    example = "Write FROM:TO:COUNT, or values with commas between them."
    if ":" not in values:
        return name, numbers(values, range(1, 100_001), f"values of {name}", example)
    first, last, count = numbers(values.replace(":", ","), range(3, 4), f"values of {name}", example)
    if within(f"The count of {name}", count, 1 + (first != last), 100_000) % 1:
        raise InputError(f"The count of {name} must be a whole number.")
    return name, [float(f"{value:.12g}") for value in np.linspace(first, last, int(count)).round(12)]


def sweep(
    gait: o.GaitName,
    vary: Annotated[
        list[str],
        Option(
            metavar="NAME=FROM:TO:COUNT",
            help="A parameter, a key of --alter, friction, gravity, harness.up, ground.KIND or disturbance.size.",
        ),
    ],
    seeds: Annotated[
        int | None, Option(help="Repeat each from so many jittered starts, or so many adaptations in place of 3.")
    ] = None,
    adapt: Annotated[bool, Option("--adapt", help="Adapt the gait to each point first.")] = False,
    out: Annotated[Path | None, Option(metavar="TABLE", help="Write the table (.csv).")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Write a plot (.png, .pdf, .svg).")] = None,
    duration: Annotated[float, Option(metavar="S", help="Of each run.")] = 20.0,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    friction: o.Friction = None,
    push: o.Push = None,
    disturb: o.Disturb = None,
    sets: o.Set = None,
    speed: Speed = "held",
    generations: Generations = None,
    resume: o.Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Run a gait over a grid of parameters and alterations, into a table and a plot."""
    axes = dict(map(_values, vary))
    if len(axes) < len(vary):
        raise InputError("--vary has one name twice.")
    loaded = o.load_gait(gait, o.run_code(code))
    world: Json = {"ground": ground, "friction": friction, "gravity": gravity, "pushes": push, "disturbances": disturb}
    changes = o.changes_of(loaded, sets, alter=alter, devices=device, harness=harness, energy=energy, **world)
    with progress_bar("Sweeping", 1) as update:
        result = mjwalk.sweep(
            loaded,
            axes,
            out,
            seeds=seeds,
            duration=duration,
            adapt=adapt,
            speed=speed,
            plot=plot,
            workers=workers,
            engine=engine,
            resume=resume,
            progress=update,
            generations=generations,
            **changes,
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    rows = result["rows"]
    if not out or len(rows) <= MAX_SHOWN:
        shown = SHOWN if seeds and seeds < FEWEST_SEEDS else SHOWN + SHOWN_EFFECT
        keys = [*list(rows[0])[: len(axes)], *(key for key in shown if key in rows[0])]
        print_table(keys, ([words(row[key]) for key in keys] for row in rows))
    print(f"Of {len(rows)} runs, {sum(bool(row['fell']) for row in rows)} fell.")
    for path in filter(None, (out, plot)):
        print(f"Wrote {path}")
