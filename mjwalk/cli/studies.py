"""The `adapt` and `sweep` commands."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

import mjwalk
from mjwalk import files
from mjwalk.analysis.wording import LABELS, words
from mjwalk.arrays import Json
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn
from mjwalk.errors import InputError, numbers, within

SHOWN = ("seed", "share", "sound", "fell", "speed", "cost_of_transport", "cadence", "stride_length")
MAX_SHOWN = 60  # rows, when they are also in a file
Speed = Annotated[
    str, Option(metavar="M/S|held|free", help="A speed to reach, the gait's own, or the one of least effort.")
]
Generations = Annotated[int | None, Option(help="Of an adaptation's last search. The others are in proportion.")]
Resume = Annotated[bool, Option("--resume", help="Go on with one that was cut short.")]


def adapt(
    gait: o.GaitName,
    out: Annotated[Path, Option(metavar="DIR", help="Where best.toml, report.html and the searches go.")],
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    friction: o.Friction = None,
    sets: o.Set = None,
    speed: Speed = "held",
    free: Annotated[
        list[str] | None, Option(metavar="PATTERN", help="Tune these too, such as 'ankle-exoskeleton.*'.")
    ] = None,
    seeds: Annotated[int, Option(help="Adapt this many times, keep the best, and give the spread.")] = 1,
    generations: Generations = None,
    resume: Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Bring a change in by degrees, retuning the gait for effort at each."""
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
            free=free or (),
            seeds=seeds,
            workers=workers,
            engine=engine,
            resume=resume,
            progress=lambda label, share: update(share, label),
            **changes | _length(generations),
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    before, after, spread = result["before"], result["after"], result["spread"] or {}
    rows = [
        [LABELS[key], words(before[key]), words(after[key]), _change(before[key], after[key])]
        + ([f"{words(spread[key]['mean'])} +- {spread[key]['sd']:.2g}" if key in spread else "-"] if spread else [])
        for key in after
        if before[key] is not None or after[key] is not None
    ]
    print_table(["Measure", "Before", "After", "Change"] + ["Mean and SD of the seeds"] * bool(spread), rows)
    print(f"The gait is in {result['best']}, and is {'' if result['sound'] else 'not '}sound. See {result['report']}")


def _length(generations: int | None) -> Json:
    return {} if generations is None else {"generations": generations}


def _change(before: float | None, after: float | None) -> str:
    return f"{100 * (after / before - 1):+.1f} %" if before and after is not None and abs(before) > 0.05 else "-"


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
            help="A parameter, a key of --alter, friction, gravity, harness.up or ground.KIND.",
        ),
    ],
    seeds: Annotated[
        int | None, Option(help="Repeat each from so many jittered starts, or so many adaptations.")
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
    sets: o.Set = None,
    speed: Speed = "held",
    generations: Generations = None,
    resume: Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Run a gait over a grid of parameters and alterations, into a table and a plot."""
    axes = dict(map(_values, vary))
    if len(axes) < len(vary):
        raise InputError("--vary has one name twice.")
    files.check_distinct([out, plot], [gait, code])
    loaded = o.load_gait(
        gait,
        o.run_code(code),
        sets,
        alter=alter,
        devices=device,
        ground=ground,
        gravity=gravity,
        harness=harness,
        energy=energy,
        friction=friction,
        pushes=push,
    )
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
            **_length(generations),
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    rows = result["rows"]
    if not out or len(rows) <= MAX_SHOWN:
        keys = [*list(rows[0])[: len(axes)], *(key for key in SHOWN if key in rows[0])]
        print_table(keys, ([words(row[key]) for key in keys] for row in rows))
    print(f"Of {len(rows)} runs, {sum(bool(row['fell']) for row in rows)} fell.")
    for path in filter(None, (out, plot)):
        print(f"Wrote {path}")
