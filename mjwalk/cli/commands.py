"""The commands that run a gait as it is. Each checks its outputs first, and is then a few lines over the Python API."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk import files
from mjwalk.analysis.wording import CROSSING_HEADER, LABELS, crossing_rows, measure_rows, words
from mjwalk.arrays import Fields, Json
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn
from mjwalk.gaitfile.idle import idle_in_gait
from mjwalk.gaitfile.schema import Alterations, check_look


def run(
    gait: o.GaitName,
    duration: Annotated[float, Option(metavar="S", help="Seconds to simulate.")] = 10.0,
    timestep: Annotated[float | None, Option(metavar="S", help="The physics step, if not the gait's own.")] = None,
    jitter: Annotated[int | None, Option(metavar="SEED", help="Disturb the start a little.")] = None,
    sets: o.Set = None,
    push: o.Push = None,
    disturb: o.Disturb = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    friction: o.Friction = None,
    obstacle: o.Obstacle = None,
    footholds: o.Footholds = None,
    speed: o.Speed = None,
    switch: Annotated[
        list[str] | None, Option(metavar="TIME:GAIT", help="Change to another gait of this body.")
    ] = None,
    out: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Write the recording (.sto, .mot, .csv, .npz).")
    ] = None,
    video: Annotated[list[Path] | None, Option(metavar="FILE", help="Write a video (.mp4, .gif).")] = None,
    look: o.Look = "skeleton",
    report: o.Report = None,
    panels: o.Panels = None,
    label: Annotated[str | None, Option(metavar="TEXT", help="Its name in the report and the video.")] = None,
    code: o.Code = None,
    interpreted: Annotated[bool, Option("--interpreted", help="Run the loop as plain Python, for debugging.")] = False,
    engine: o.Engine = "mujoco",
    json: o.Json = False,
) -> None:
    """Simulate a gait. A fall is a result, not an error."""
    kinds = ((out, files.RECORDINGS), (report, files.REPORTS), (video, files.VIDEOS))
    outputs = [files.check_writable(path, suffixes) for paths, suffixes in kinds for path in paths or ()]
    curves, look = o.panels_of(panels, report), check_look(look)
    loaded = o.load_gait(
        gait,
        o.run_code(code),
        sets,
        speed=speed,
        alter=alter,
        devices=device,
        pushes=push,
        disturbances=disturb,
        ground=ground,
        gravity=gravity,
        harness=harness,
        energy=energy,
        friction=friction,
        obstacles=obstacle,
        footholds=footholds,
    )
    switches = [o.read_switch(text, loaded) for text in switch or ()]
    with progress_bar("Simulating", duration) as update:
        recording = loaded.run(
            duration,
            timestep=timestep,
            jitter=jitter,
            compiled=not interpreted,
            progress=update,
            engine=engine,
            switches=switches,
        )
    recording.info |= {"label": label} if label else {}
    measures = recording.measures()
    for note in recording.notes:
        warn(note)
    settings = loaded.settings
    if (
        recording.fell
        and "metabolic_power" in recording
        and not recording.info.get("disturbances")
        and (
            settings.devices
            or settings.alter != Alterations()
            or settings.world.ground != "flat"
            or friction
            or gravity
            or harness
        )
    ):
        given = {
            "--alter": alter,
            "--device": device,
            "--set": sets,
            "--ground": [ground],
            "--friction": [friction],
            "--gravity": [gravity],
            "--harness": [harness],
            "--energy": [energy],
            "--code": [code],
        }
        flags = [
            str(part) for flag, values in given.items() for value in values or () if value for part in (flag, value)
        ]
        command = shlex.join(["mjwalk", "adapt", gait, *flags, "--out", "adapted"])
        warn(f"It fell. To let it adapt to the change: {command}")
    for path in out or ():
        recording.save(path)
    for path in report or ():
        mjwalk.report(recording, path, panels=curves)
    for path in video or ():
        with progress_bar("Rendering", recording.duration) as update:
            mjwalk.video(recording, path, look=look, progress=update)
    if json:
        print_json(measures)
    else:
        print_table(["Gait", recording.label], measure_rows([measures], brief=True))
        if rows := crossing_rows(measures):
            print_table(CROSSING_HEADER, rows)
        for path in outputs:
            print(f"Wrote {path}")


def view(
    gait: o.GaitName,
    web: Annotated[bool, Option("--web", help="Show it in a browser, served to this machine only.")] = False,
    port: Annotated[int, Option(min=0, max=65535, help="The port for --web; 0 takes a free one.")] = 0,
    look: o.Look = "skeleton",
    sets: o.Set = None,
    push: o.Push = None,
    disturb: o.Disturb = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    friction: o.Friction = None,
    obstacle: o.Obstacle = None,
    footholds: o.Footholds = None,
    speed: o.Speed = None,
    switch: Annotated[
        list[str] | None, Option(metavar="GAIT", help="A gait of this body for Page Down to change to.")
    ] = None,
    code: o.Code = None,
) -> None:
    """Watch and push a gait live."""
    from mjwalk.render.viewer import restart_under_mjpython

    loaded = o.load_gait(
        gait,
        o.run_code(code),
        sets,
        speed=speed,
        alter=alter,
        devices=device,
        pushes=push,
        disturbances=disturb,
        ground=ground,
        gravity=gravity,
        harness=harness,
        friction=friction,
        obstacles=obstacle,
        footholds=footholds,
    )
    for note in idle_in_gait(loaded):
        warn(note)
    others = [mjwalk.load(name, controller=loaded.own_controller) for name in switch or ()]
    if not web:
        restart_under_mjpython()
    mjwalk.view(loaded, web=web, port=port, others=others, look=look)


def push(
    gait: o.GaitName,
    protocol: Annotated[str, Option(help="map, ramadan or dzeladini.")] = "map",
    duration: Annotated[float | None, Option(metavar="S", help="How long each push lasts.")] = None,
    phases: Annotated[int | None, Option(help="How many phases of the stride to try.")] = None,
    seeds: Annotated[int | None, Option(help="Find each limit so many times under noise, for its spread.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Write a plot (.png, .pdf, .svg).")] = None,
    engine: o.Engine = "batch",
    sets: o.Set = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Find the largest push survived in each direction and phase."""
    if plot:
        files.check_writable(plot, files.FIGURES)
    result = mjwalk.push_limits(
        o.load_gait(
            gait, o.run_code(code), sets, alter=alter, devices=device, ground=ground, gravity=gravity, harness=harness
        ),
        protocol,
        duration=duration,
        phases=phases,
        seeds=seeds,
        workers=workers,
        engine=engine,
    )
    for note in result["notes"]:
        warn(note)
    if plot:
        from mjwalk.render.page import save_figure
        from mjwalk.render.plots import push_figure

        save_figure(push_figure(result), plot)
    if json:
        print_json(result)
    else:
        columns = [list(map(words, limits)) for limits in result["limits"].values()]
        for column, spreads in zip(columns, (result["spread"] or {}).values(), strict=False):
            column[:] = [f"{limit} +- {spread['sd']:.0f}" for limit, spread in zip(column, spreads, strict=True)]
        rows = zip(result["phases"], *columns, strict=True)
        print_table(
            ["Phase (%)", *(f"{name.title()} (N)" for name in result["limits"])],
            ([words(cell) for cell in row] for row in rows),
        )
        print(f"Every tried push of {result['duration']:g} s up to this force was survived: {result['recovery']}.")
        if seeds:
            print(f"Each is the median of {seeds} seeds, with their standard deviation.")


def check(
    gait: o.GaitName,
    sets: o.Set = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    floquet: Annotated[bool, Option("--floquet", help="Estimate its Floquet multipliers too.")] = False,
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Check that a gait is sound, at four time steps and from 20 jittered starts, and that a walk is plausible."""
    world = {"ground": ground, "gravity": gravity, "harness": harness}
    loaded = o.load_gait(gait, o.run_code(code), sets, terms=False, alter=alter, devices=device, energy=energy, **world)
    result: Json = {**mjwalk.check(loaded, workers=workers), **({"floquet": mjwalk.floquet(loaded)} if floquet else {})}
    if json:
        return print_json(result)
    name, notes = result["gait"], result["notes"]
    marks: dict[str, Fields] = dict(result["marks"])
    shown = {key: value for key, value in result.items() if key not in ("gait", "marks", "notes")}
    print_table(["Gait", name], ([key.replace("_", " ").capitalize(), words(value)] for key, value in shown.items()))
    if marks:
        print()
        print_table(
            ["Measure", "Value", "Mark", "Met", "People"],
            (
                [LABELS[key], *(words(mark[part]) for part in ("value", "mark", "met", "people"))]
                for key, mark in marks.items()
            ),
        )
    for note in notes:
        print(note)


def reproduce(
    paper: Annotated[
        str | None,
        Argument(
            metavar="[PAPER]", help="ramadan, bunz, dzeladini or ohgane; all four if left out. Or people, or balance."
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where the page and its figures go.")] = Path("scorecard"),
    videos: Annotated[bool, Option("--videos", help="Make the videos too.")] = False,
    afresh: Annotated[bool, Option("--afresh", help="For people: adapt the gaits anew.")] = False,
    workers: o.Workers = None,
    json: o.Json = False,
) -> None:
    """Measure the papers' claims on our models, and write one page of results."""
    from mjwalk.papers.scorecard import HEADER, claim_row, counts, tally

    claims = mjwalk.reproduce(paper, out, videos=videos, workers=workers, afresh=afresh)
    if json:
        print_json({"claims": claims, "counts": counts(claims), "page": str(out / "index.html")})
    else:
        print_table(["Paper", *HEADER], ([claim["paper"], *claim_row(claim)] for claim in claims))
        print(f"{tally(claims)} Wrote {out / 'index.html'}")
