"""The commands on recordings."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import mjwalk
from mjwalk import files
from mjwalk.analysis.wording import measure_rows, side_rows, summary_rows
from mjwalk.cli import options as o
from mjwalk.cli.printing import print_json, print_table, progress_bar
from mjwalk.errors import InputError, numbers, printable

Forces = Annotated[
    list[Path] | None, Option(metavar="FILE", help="A force or external-loads file, once for each recording.")
]
Rate = Annotated[float | None, Option(metavar="HZ", help="The rows a second of a table without time.")]
Columns = Annotated[
    list[str] | None,
    Option("--column", metavar="OURS=THEIRS", help="Read a label of the file as one of ours: knee_angle_r=-RKnee."),
]
Mass = Annotated[float | None, Option(metavar="KG", help="The body mass, in place of the file's.")]


def read_all(
    paths: list[Path], forces: list[Path] | None, mass: float | None, rate: float | None, columns: list[str] | None
) -> "list[mjwalk.Recording]":
    if forces and len(forces) != len(paths):
        raise InputError(f"There are {len(paths)} files and {len(forces)} of --forces. Give one for each.")
    mapping = dict(o.assignment(text, "--column", "knee_angle_r=-RKnee") for text in columns or ())
    return [
        mjwalk.read(path, mass=mass, forces=forces[i] if forces else None, rate=rate, columns=mapping)
        for i, path in enumerate(paths)
    ]


def analyze(
    paths: Annotated[list[Path], Argument(metavar="FILE...", help="Recordings (.sto, .mot, .csv, .npz, .c3d).")],
    forces: Forces = None,
    rate: Rate = None,
    columns: Columns = None,
    report: o.Report = None,
    reference: Annotated[
        Path | None, Option(metavar="FILE", help="Compare with these curves, not the shipped ones.")
    ] = None,
    mass: Mass = None,
    everything: Annotated[bool, Option("--all", help="Print every measure, and each leg's.")] = False,
    panels: o.Panels = None,
    labels: o.Labels = None,
    json: o.Json = False,
) -> None:
    """Measure recordings and compare them with people."""
    paths = o.expand(paths)
    for path in report or ():
        files.check_writable(path, files.REPORTS)
    if labels and len(labels) != len(paths):
        raise InputError(f"There are {len(paths)} files and {len(labels)} of --label. Give one for each.")
    curves, names = o.panels_of(panels, report), labels or [path.name for path in paths]
    recordings = read_all(paths, forces, mass, rate, columns)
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
    """Return the recordings' labels or, if two are the same, the names of their files."""
    labels = [recording.label for recording in recordings]
    return labels if len(set(labels)) == len(labels) else files


def video(
    paths: Annotated[list[Path], Argument(metavar="RECORDING...", help="Up to four, side by side. Use .npz files.")],
    out: Annotated[list[Path], Option(metavar="FILE", help="The video (.mp4, .gif), or a strip of stills (.png).")],
    camera: Annotated[
        list[str] | None,
        Option(
            metavar="VIEW", help="side, left, front, back, top, or AZIMUTH,ELEVATION[,DISTANCE]. Repeat it for more."
        ),
    ] = None,
    size: Annotated[str, Option(metavar="WIDTHxHEIGHT", help="In pixels.")] = "960x540",
    slow: Annotated[float, Option(metavar="FACTOR", help="Slow motion: 4 is a quarter of the speed.")] = 1.0,
    start: Annotated[float | None, Option(metavar="S", help="The time at which to begin.")] = None,
    end: Annotated[float | None, Option(metavar="S", help="The time at which to stop.")] = None,
    labels: o.Labels = None,
    own_time: Annotated[bool, Option("--own-time", help="Do not bring the gaits into phase.")] = False,
    look: o.Look = "skeleton",
    ghost: Annotated[Path | None, Option(metavar="RECORDING", help="Another one, drawn faintly in the scene.")] = None,
    trails: Annotated[bool, Option("--trails", help="Draw the paths of the feet and the centre of mass.")] = False,
    stills: Annotated[int, Option(help="How many pictures a strip has.")] = 6,
) -> None:
    """Make a video of recordings."""
    width, height = map(int, numbers(size.lower().replace("x", ","), range(2, 3), "size", "Write it as 1280x720."))
    outputs = [files.check_writable(path, files.FILMS) for path in out]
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
                look=look,
                ghost=mjwalk.read(ghost) if ghost else None,
                trails=trails,
                stills=stills,
                progress=update,
            )
        print(f"Wrote {path}")
