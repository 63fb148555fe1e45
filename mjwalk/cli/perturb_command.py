"""The `perturb` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk.analysis.wording import condition_table
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn


def perturb(
    gaits: Annotated[list[str], Argument(metavar="GAIT...", help="Shipped gaits' names, or the paths of gait files.")],
    size: Annotated[
        str,
        Option(
            metavar="A,B,...",
            help="N or 12% of weight for a push; s for a trip; friction; m/s for a belt; m for a drop.",
        ),
    ],
    kind: Annotated[str, Option("--kind", metavar="KIND", help="push, trip, slip, belt or drop.")] = "push",
    at: Annotated[
        str | None,
        Option(metavar="WHEN,...", help="Events of the right leg: strike, toe-off, 30%, stance:50% or swing:20%."),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Where report.html and the tables go.")] = None,
    direction: Annotated[
        str | None, Option(metavar="WAY,...", help="Of a push: forward, backward, left or right.")
    ] = None,
    on: Annotated[str | None, Option(metavar="SEGMENT", help="What is pushed: pelvis, trunk, femur_r, ...")] = None,
    duration: Annotated[float | None, Option(metavar="S", help="How long a push or a belt's change lasts.")] = None,
    repeats: Annotated[int, Option(help="Trials in each condition.")] = 10,
    noise: Annotated[float | None, Option(metavar="SHARE", help="The motor noise; 0.02 unless given.")] = None,
    sets: o.Set = None,
    speed: o.Speed = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    friction: o.Friction = None,
    resume: o.Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Push, trip or slip gaits many times, and measure each recovery against an undisturbed twin."""
    own, world = o.run_code(code), {"ground": ground, "gravity": gravity, "harness": harness, "friction": friction}
    loaded = [
        o.load_gait(name, own, sets, terms=False, speed=speed, alter=alter, devices=device, **world) for name in gaits
    ]
    with progress_bar("Disturbing", 1) as update:
        result = mjwalk.perturb(
            loaded,
            out,
            kind=kind,
            size=size,
            at=at,
            direction=direction,
            on=on,
            duration=duration,
            repeats=repeats,
            noise=noise,
            engine=engine,
            workers=workers,
            resume=resume,
            progress=update,
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    print_table(*condition_table(result["conditions"], "Size"))
    print("Places, times and margins are the first step's changes from the twin.")
    if result["report"]:
        print(f"Wrote {result['report']}")
