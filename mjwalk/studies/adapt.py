"""`mjwalk adapt`: an adaptation's folder, its seeds, and its result beside the gait that it began from."""

import statistics
from collections.abc import Callable, Sequence

from mjwalk import files
from mjwalk.analysis.energetics import imbalance_notes
from mjwalk.arrays import Json
from mjwalk.errors import InputError, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import check_engine
from mjwalk.results import AdaptResult, Spread
from mjwalk.studies.degrees import GENERATIONS, Adaptation, Adapted, check_speed, starting_point
from mjwalk.studies.steady import MEASURES, steady_measures

DURATION = 30.0  # s of the runs that are compared
SPEED_TOLERANCE = 0.05  # m/s
OUTPUTS = ("best.toml", "report.html", "searches")


def adapt(
    gait: Gait,
    out: files.PathLike,
    *,
    speed: float | str = "held",
    free: Sequence[str] = (),
    seeds: int = 1,
    generations: int = GENERATIONS,
    workers: int | None = None,
    engine: str = "batch",
    resume: bool = False,
    progress: Callable[[str, float], None] | None = None,
    **changes: object,
) -> AdaptResult:
    """Adapt a gait to `changes`, which are those of `Gait.replace`, and write `out/best.toml` and `out/report.html`.

    `speed` is in m/s, or `held` or `free`. `free` names more parameters to tune, such as a device's. `progress` is
    told what is under way, and the share of it that is done.
    """
    from mjwalk.render.report import report

    after, seeds = gait.replace(**changes), int(within("The number of seeds", seeds, 1, 1000))  # type: ignore[arg-type]
    if (after.settings.body, after.controller.name) != (gait.settings.body, gait.controller.name):
        raise InputError("Another body or controller cannot be brought in by degrees. Try: mjwalk tune")
    generations = int(within("The number of generations", generations, 1, 1e6))
    if after.settings.energy != gait.settings.energy:  # That is no change to adapt to, and costs have to compare.
        gait = gait.replace(energy=after.settings.energy)
    before = starting_point(gait, changed=after.text() != gait.text())
    adaptation = Adaptation(
        before, after, check_speed(speed), free, generations, workers, check_engine(engine), progress
    )
    folder = files.make_folder(out)
    files.check_distinct([folder / name for name in OUTPUTS], [gait.source])
    if (taken := [name for name in OUTPUTS if (folder / name).exists()]) and not (resume and "searches" in taken):
        advice = "Add --resume to go on with it, or choose" if "searches" in taken else "Choose"
        raise InputError(f"{folder} already holds {taken[0]}. {advice} another folder.")
    results = [adaptation.run(folder / "searches" / f"seed-{seed}", seed, resume) for seed in range(seeds)]
    runs = [_named(result.gait, "after") for result in results]
    measures = [steady_measures(run) for run in runs]
    best = max(
        range(seeds), key=lambda i: (results[i].sound, results[i].share, -(measures[i]["cost_of_transport"] or 1e9))
    )
    results[best].gait.save(folder / "best.toml")

    notes = _notes(results[best], adaptation, measures[best]["speed"])
    if before is not gait and before.text() != gait.text():
        notes.append(f"Before is {gait.name} without its own alterations, devices and ground.")
    whole = [found for result, found in zip(results, measures, strict=True) if result.sound and result.share == 1]
    if seeds > 1:
        notes.append(f"{len(whole)} of {seeds} seeds gave a sound gait with the whole change. The spread is theirs.")
    first, last = _named(before, "before"), runs[best]
    notes += imbalance_notes(measures[best]["energy_imbalance"])
    last.notes += notes
    report([first, last], folder / "report.html")
    return {
        "best": str(folder / "best.toml"),
        "report": str(folder / "report.html"),
        "sound": results[best].sound,
        "share": results[best].share,
        "target_speed": None if speed == "free" else adaptation.target,
        "before": steady_measures(first),
        "after": measures[best],
        "spread": _spread(whole) if len(whole) > 1 else None,
        "notes": last.notes,
    }


def _named(gait: Gait, name: str) -> Recording:
    recording = gait.run(DURATION)
    recording.info["gait"] = name
    return recording


def _notes(result: Adapted, adaptation: Adaptation, speed: float | None) -> list[str]:
    missed = (
        speed and result.share == 1 and adaptation.speed != "free" and abs(speed - adaptation.target) > SPEED_TOLERANCE
    )
    notes = {
        f"It got only {100 * result.share:.0f} % of the way, and best.toml has that much of the change. "
        "Try more --generations or --seeds, or a lower --speed.": result.share < 1,
        "It is sound only because its searches put balance before effort, so its cost is too high.": result.cautious
        and result.sound,
        "The result is not sound. Try more --generations or --seeds.": not result.sound,
        f"It goes at {speed or 0:.2f} m/s, and not at the {adaptation.target:.2f} that it was to hold.": missed,
    }
    return [note for note, applies in notes.items() if applies]


def _spread(measures: Sequence[Json]) -> dict[str, Spread]:
    found = {key: [each[key] for each in measures] for key in MEASURES}
    return {
        key: {"mean": statistics.fmean(values), "sd": statistics.stdev(values), "values": values}
        for key, values in found.items()
        if None not in values
    }
