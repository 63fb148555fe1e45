"""The `fit` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk.analysis.wording import fit_tables, fit_verdict
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn
from mjwalk.cli.recordings import Columns, Forces, Mass, Rate, read_all
from mjwalk.cli.studies import Generations


def fit(
    paths: Annotated[list[Path], Argument(metavar="RECORDING...", help="Trials of one person, as for analyze.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where best.toml, report.html and the searches go.")],
    forces: Forces = None,
    rate: Rate = None,
    columns: Columns = None,
    height: Annotated[float | None, Option(metavar="M", help="The person's height.")] = None,
    mass: Mass = None,
    speed: Annotated[float | None, Option(metavar="M/S", help="The speed, as of a treadmill's belt.")] = None,
    origin: Annotated[str, Option("--from", metavar="GAIT", help="The gait to begin from.")] = "adult-walk",
    alter: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", help="What is known, as in grade.plantarflexors_l=3 or passive.popliteal=60."),
    ] = None,
    free: Annotated[
        list[str] | None,
        Option(metavar="PATTERN", help="Estimate only these impairments, as in 'strength.*_l', or with '!*' none."),
    ] = None,
    seeds: Annotated[int, Option(help="Search this many times, and keep the best.")] = 1,
    generations: Generations = None,
    video: Annotated[bool, Option(help="Whether the report has a video.")] = True,
    resume: o.Resume = False,
    engine: o.Engine = "batch",
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Fit a gait and its impairments to recordings of a person. For research, not for decisions about a patient."""
    paths = o.expand(paths)
    gait, known = o.load_gait(origin, o.run_code(code)), o.alterations(alter or [])
    recordings = read_all(paths, forces, mass, rate, columns)
    with progress_bar("Starting", 1) as update:
        result = mjwalk.fit(
            recordings,
            out,
            gait=gait,
            height=height,
            mass=mass,
            speed=speed,
            alter=known,
            free=free or (),
            seeds=seeds,
            generations=generations,
            video=video,
            workers=workers,
            engine=engine,
            resume=resume,
            progress=lambda label, share: update(share, label),
        )
    for note in result["notes"]:
        warn(note)
    if json:
        return print_json(result)
    for header, rows in fit_tables(result):
        print_table(header, rows)
        print()
    print(f"The gait is in {result['best']}. See {result['report']}")
    print(fit_verdict(result))
