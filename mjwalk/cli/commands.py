"""The commands that search for nothing. Each checks its outputs first, and is then a few lines over the Python API."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import mjwalk
from mjwalk import files
from mjwalk.analysis.energetics import imbalance_notes
from mjwalk.analysis.wording import LABELS, measure_rows, side_rows, summary_rows, words
from mjwalk.arrays import Fields
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar, warn
from mjwalk.errors import InputError, numbers, printable
from mjwalk.gaitfile.idle import idle_in_gait
from mjwalk.gaitfile.schema import Alterations


def list_gaits(
    gait: Annotated[str | None, Argument(metavar="[GAIT]")] = None,
    everything: Annotated[bool, Option("--all", help="Also the gaits in subfolders, such as swarm/1.")] = False,
    devices: Annotated[bool, Option("--devices", help="List the shipped devices, with their parameters.")] = False,
    terms: Annotated[bool, Option("--terms", help="List the terms of a search's objective.")] = False,
    json: o.Json = False,
) -> None:
    """List the shipped gaits, devices or terms, or the parameters of one gait."""
    rows: list[Any]
    if (gait is not None) + everything + devices + terms > 1:
        raise InputError("Give only one of a gait, --all, --devices and --terms.")
    if terms:
        from mjwalk.tuning.terms import TERMS

        key, header = "terms", ["name", "cap", "cost"]
        rows = [
            (name, term.worst or "", " ".join((term.measure.__doc__ or "").split())) for name, term in TERMS.items()
        ]
    elif devices:
        from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES

        key, header = "devices", ["name", "parameters"]
        rows = [(name, ", ".join(f"{p.name}={p.value:g}" for p in d.parameters)) for name, d in SHIPPED_DEVICES.items()]
    elif gait is None:
        key, header, rows = "gaits", ["name", "description"], list(mjwalk.gaits(all=everything).items())
    else:
        loaded = mjwalk.load(gait)
        values = loaded.parameters
        key, header = "parameters", ["name", "value", "unit", "spread", "low", "high", "meaning"]
        rows = [(name, values[name], p.unit, p.spread, p.low, p.high, p.meaning) for name, p in loaded.declared.items()]
    if json:
        print_json({key: [dict(zip(header, row, strict=True)) for row in rows]})
    else:
        print_table([title.title() for title in header], ([str(cell) for cell in row] for row in rows))


def run(
    gait: o.GaitName,
    duration: Annotated[float, Option(metavar="S", help="Seconds to simulate.")] = 10.0,
    timestep: Annotated[float | None, Option(metavar="S", help="The physics step, if not the gait's own.")] = None,
    jitter: Annotated[int | None, Option(metavar="SEED", help="Disturb the start a little.")] = None,
    sets: o.Set = None,
    push: o.Push = None,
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
    curves = o.panels_of(panels, report)
    loaded = o.load_gait(
        gait,
        o.run_code(code),
        sets,
        speed=speed,
        alter=alter,
        devices=device,
        pushes=push,
        ground=ground,
        gravity=gravity,
        harness=harness,
        energy=energy,
        friction=friction,
        obstacles=obstacle,
        footholds=footholds,
    )
    switches = [o.read_switch(text, loaded) for text in switch or ()]
    files.check_distinct(outputs, [gait, code, footholds, *loaded.settings.inputs()])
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
    for note in recording.notes + imbalance_notes(measures["cost_of_transport"] and measures["energy_imbalance"]):
        warn(note)
    settings = loaded.settings
    if (
        recording.fell
        and "metabolic_power" in recording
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
            recording.video(path, progress=update)
    if json:
        print_json(measures)
    else:
        print_table(["Gait", recording.label], measure_rows([measures], brief=True))
        for path in outputs:
            print(f"Wrote {path}")


def view(
    gait: o.GaitName,
    web: Annotated[bool, Option("--web", help="Show it in a browser, served to this machine only.")] = False,
    port: Annotated[int, Option(min=0, max=65535, help="The port for --web; 0 takes a free one.")] = 0,
    sets: o.Set = None,
    push: o.Push = None,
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
    mjwalk.view(loaded, web=web, port=port, others=others)


def push(
    gait: o.GaitName,
    protocol: Annotated[str, Option(help="map, ramadan or dzeladini.")] = "map",
    duration: Annotated[float | None, Option(metavar="S", help="How long each push lasts.")] = None,
    phases: Annotated[int | None, Option(help="How many phases of the stride to try.")] = None,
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
        rows = zip(result["phases"], *result["limits"].values(), strict=True)
        print_table(
            ["Phase (%)", *(f"{name.title()} (N)" for name in result["limits"])],
            ([words(cell) for cell in row] for row in rows),
        )
        print(f"Every tried push of {result['duration']:g} s up to this force was survived: {result['recovery']}.")


def check(
    gait: o.GaitName,
    sets: o.Set = None,
    alter: o.Alter = None,
    device: o.Devices = None,
    ground: o.Ground = None,
    gravity: o.Gravity = None,
    harness: o.Harness = None,
    energy: o.Energy = None,
    workers: o.Workers = None,
    code: o.Code = None,
    json: o.Json = False,
) -> None:
    """Check that a gait is sound, at four time steps and from 20 jittered starts, and that a walk is plausible."""
    result = mjwalk.check(
        o.load_gait(
            gait,
            o.run_code(code),
            sets,
            alter=alter,
            devices=device,
            ground=ground,
            gravity=gravity,
            harness=harness,
            energy=energy,
        ),
        workers=workers,
    )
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


def analyze(
    paths: Annotated[list[Path], Argument(metavar="FILE...", help="Recordings (.sto, .mot, .csv, .npz, .c3d).")],
    forces: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A force or external-loads file, once for each FILE.")
    ] = None,
    rate: Annotated[float | None, Option(metavar="HZ", help="The rows a second of a table without time.")] = None,
    report: o.Report = None,
    reference: Annotated[
        Path | None, Option(metavar="FILE", help="Compare with these curves, not the shipped ones.")
    ] = None,
    mass: Annotated[float | None, Option(metavar="KG", help="The body mass, in place of the file's.")] = None,
    everything: Annotated[bool, Option("--all", help="Print every measure, and each leg's.")] = False,
    panels: o.Panels = None,
    labels: o.Labels = None,
    json: o.Json = False,
) -> None:
    """Measure recordings and compare them with people."""
    paths = o.expand(paths)
    files.check_distinct(
        [files.check_writable(path, files.REPORTS) for path in report or ()], [*paths, *(forces or ()), reference]
    )
    if forces and len(forces) != len(paths):
        raise InputError(f"There are {len(paths)} files and {len(forces)} of --forces. Give one for each.")
    if labels and len(labels) != len(paths):
        raise InputError(f"There are {len(paths)} files and {len(labels)} of --label. Give one for each.")
    curves, names = o.panels_of(panels, report), labels or [path.name for path in paths]
    recordings = [
        mjwalk.read(path, mass=mass, forces=forces[i] if forces else None, rate=rate) for i, path in enumerate(paths)
    ]
    results = [mjwalk.analyze(recording, reference) for recording in recordings]
    for path in report or ():
        mjwalk.report(recordings, path, reference, panels=curves, labels=labels or _told_apart(recordings, names))
    if json:
        print_json(results[0] if len(results) == 1 else {"files": results})
    else:
        print_table(["Measure", *names], (measure_rows if everything else summary_rows)(results))
        for name, result in zip(names, results, strict=True):
            if everything and (rows := side_rows(result)):
                print()
                print_table([name, *(side.title() for side in result["sides"])], rows)
        for name, result in zip(names, results, strict=True):
            for note in result["notes"]:
                print(printable(f"{name}: {note}" if len(paths) > 1 else note))
        if not everything:
            print("Add --all for every measure, and for each leg.")


def _told_apart(recordings: "list[mjwalk.Recording]", files: list[str]) -> list[str]:
    """Their own labels or, if two are the same, the names of their files."""
    labels = [recording.label for recording in recordings]
    return labels if len(set(labels)) == len(labels) else files


def video(
    paths: Annotated[list[Path], Argument(metavar="RECORDING...", help="Up to four, side by side. Use .npz files.")],
    out: Annotated[list[Path], Option(metavar="FILE", help="The video (.mp4, .gif).")],
    camera: Annotated[
        str | None, Option(metavar="VIEW", help="side, left, front, back, top, or AZIMUTH,ELEVATION[,DISTANCE].")
    ] = None,
    size: Annotated[str, Option(metavar="WIDTHxHEIGHT", help="In pixels.")] = "960x540",
    slow: Annotated[float, Option(metavar="FACTOR", help="Slow motion: 4 is a quarter of the speed.")] = 1.0,
    start: Annotated[float | None, Option(metavar="S", help="The time at which to begin.")] = None,
    end: Annotated[float | None, Option(metavar="S", help="The time at which to stop.")] = None,
    labels: o.Labels = None,
    own_time: Annotated[bool, Option("--own-time", help="Do not bring the gaits into phase.")] = False,
) -> None:
    """Make a video of recordings."""
    width, height = map(int, numbers(size.lower().replace("x", ","), range(2, 3), "size", "Write it as 1280x720."))
    outputs = [files.check_writable(path, files.VIDEOS) for path in out]
    recordings = [mjwalk.read(path) for path in o.expand(paths)]
    for path in outputs:
        with progress_bar("Rendering", end or max(recording.time[-1] for recording in recordings)) as update:
            mjwalk.video(
                recordings,
                path,
                width=width,
                height=height,
                camera=camera,
                slow=slow,
                start=start,
                end=end,
                labels=labels,
                in_phase=not own_time,
                progress=update,
            )
        print(f"Wrote {path}")


def reproduce(
    paper: Annotated[
        str | None,
        Argument(metavar="[PAPER]", help="ramadan, bunz, dzeladini or ohgane; all four if left out. Or people."),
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
