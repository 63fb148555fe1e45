"""`mjwalk fit`: a fit's folder and searches, and the verdict on its result."""

import hashlib
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mjwalk import arrays, files
from mjwalk.adaptation import executor
from mjwalk.adaptation.executor import Adapted, Job
from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Json
from mjwalk.bodies.legs import SIDES
from mjwalk.errors import InputError, within
from mjwalk.fitting import diagnosis, impairments, recipe
from mjwalk.fitting.person import Person, person_of
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.gaitfile.schema import FORMAT
from mjwalk.results import FitResult, Impairment
from mjwalk.studies.checks import STARTS, lasts, soundness
from mjwalk.studies.steady import steady_measures
from mjwalk.tuning.store import earlier_searches

ORIGIN, DURATION = "adult-walk", 20.0
OUTPUTS = ("best.toml", "report.html", "walk.mp4", "searches")
POOR_MEAN, POOR_JOINT, POOR_SPEED, FEWEST_STARTS = 7.0, 14.0, 0.1, 17  # degrees, degrees, a share, and of 20
TOLERATED = 1.5  # degrees of mean RMS that the estimated impairments may add


class Candidate(NamedTuple):
    result: Adapted
    estimated: bool
    """Whether its body has the estimated impairments."""
    run: Recording
    match: tracking.Match | None

    def rank(self) -> tuple[bool, float]:
        """Lower is better."""
        error = self.match.mean if self.match else math.inf
        return not (self.result.sound and self.result.share == 1), error - TOLERATED * self.estimated


@files.one_job()
def fit(
    recordings: Recording | Sequence[Recording],
    out: files.PathLike,
    *,
    gait: Gait | None = None,
    height: float | None = None,
    mass: float | None = None,
    speed: float | None = None,
    alter: Mapping[str, object] | None = None,
    free: Sequence[str] = (),
    seeds: int = 1,
    generations: int | None = None,
    video: bool = True,
    workers: int | None = None,
    engine: str = "batch",
    resume: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> FitResult:
    """Fit `gait`, or else `adult-walk`, to one person's trials. It writes `best.toml` and `report.html` in `out`.

    `height` is in m, `mass` in kg and `speed` in m/s. `alter` has what is known of the body, which stays fixed. `free`
    has patterns of the impairments to estimate, which are otherwise all. `progress` is as for `adapt`.
    """
    from mjwalk.render.fit_report import write_report

    person = person_of([recordings] if isinstance(recordings, Recording) else recordings)
    origin = (gait or load(ORIGIN)).replace(world={})  # as the command has it, so that either can resume the other
    seeds = int(within("The number of seeds", seeds, 1, 1000))
    if not lasts(origin):
        raise InputError(f"{origin.name} does not keep going, so no fit can begin from it. Try: mjwalk tune")
    build = recipe.build_of(person, origin, height, mass, speed, known := dict(alter or {}))
    aim = recipe.aim_of(person, build, origin, known)
    wanted = impairments.chosen(free)
    estimates = diagnosis.estimate(person, build.speed, impairments.alterations_of(aim), wanted)
    values = {name: each["value"] for name, each in estimates.items() if each["used"]}
    aims = {True: recipe.impaired(aim, values)} if values else {}
    aims[False] = aim
    problems = {key: recipe.problem_of(each, build, origin, generations, engine) for key, each in aims.items()}
    names, searches = {True: "impaired", False: "plain"}, Path(out, "searches")
    plan = [(estimated, seed) for seed in range(seeds) for estimated in problems]
    jobs = [Job(problems[estimated], searches / f"{names[estimated]}-{seed}", seed) for estimated, seed in plan]
    folder = _prepare(out, origin, "".join(job.digest() for job in jobs if job.seed == 0), resume)
    earlier = earlier_searches(folder, "best.toml")
    results = executor.run_all(jobs, workers, progress)
    candidates = [_candidate(result, estimated, aim) for (estimated, _), result in zip(plan, results, strict=True)]
    best = min(candidates, key=Candidate.rank)
    notes = earlier + person.notes + build.notes
    if held := [name for name in impairments.given_in(impairments.alterations_of(aim)) if name in wanted]:
        notes.append(f"These are given by --alter or by {origin.name}, and were not estimated: {', '.join(held)}.")
    if values and not best.estimated:
        notes.append("With the estimated impairments the body could not follow the recording, so it has none of them.")
        estimates = {name: each | {"used": False, "decided": False} for name, each in estimates.items()}
    fitted = recipe.finished(best.result.gait, origin)
    fitted.save(folder / "best.toml")
    result = _result(best, person, build, estimates, folder, notes + diagnosis.doubts(estimates), workers)
    write_report(result, person.curves, person.timing, best.run, folder / "walk.mp4" if video else None)
    return result


def _prepare(out: files.PathLike, origin: Gait, identity: str, resume: bool) -> Path:
    """Claim the folder, whose mark holds a digest of the recordings and the options."""
    files.note_inputs(origin.source, *origin.settings.inputs())
    folder = files.claim_folder(out, "fit", OUTPUTS, resume)
    mark, digest = folder / files.MARKS["fit"], f"{FORMAT} {hashlib.sha256(identity.encode()).hexdigest()}"
    if not mark.exists():
        files.make_folder(mark.parent)
        files.write_text(mark, digest)
    # An earlier format has another digest for the same fit. Each search checks its own settings too.
    elif (stored := files.read_text(mark, 1000, own=True)).startswith(f"{FORMAT} ") and stored != digest:
        raise InputError(f"The fit in {folder} had other recordings or options. Give those, or choose another folder.")
    return folder


def _candidate(result: Adapted, estimated: bool, aim: Gait) -> Candidate:
    run, tracked = result.gait.run(DURATION), aim.settings.tuning.tracked
    assert tracked is not None
    return Candidate(result, estimated, run, None if run.fell else tracking.match(Analysis(run), tracked))


def _result(
    best: Candidate,
    person: Person,
    build: recipe.Build,
    estimates: dict[str, Impairment],
    folder: Path,
    notes: list[str],
    workers: int | None,
) -> FitResult:
    checked, measures, match = soundness(best.result.gait, workers=workers), steady_measures(best.run), best.match
    errors = {key: x for key, x in match.rms.items() if key[-1] in person.sides} if match else {}
    rms: dict[str, dict[str, float]] = {}
    for key, error in errors.items():
        rms.setdefault(key[:-2], {})[SIDES[key[-1]]] = error
    sideways = tracking.curves_of(Analysis(best.run), tracking.SIDEWAYS) if match else {}
    for key in (key for key in sideways if key[-1] in person.sides and np.any(person.curves.get(key, 0.0))):
        rms.setdefault(key[:-2], {})[SIDES[key[-1]]] = arrays.rms(sideways[key] - person.curves[key])
    mean = sum(errors.values()) / len(errors) if errors else None
    shifts = {SIDES[side]: shift for side, shift in match.shifts.items()} if match else {}
    notes += [
        f"The {side} foot's strike was only estimated, and the recording fits best {abs(shift)} % of a stride "
        f"{'later' if shift > 0 else 'earlier'}. It is compared so."
        for side, shift in shifts.items()
        if shift
    ]
    if not checked["sound"]:
        notes.append("The gait is not sound, so an adaptation of it may fail. Try more --generations or --seeds.")
    speed = build.speed if build.speed_known else None
    return {
        "best": str(folder / "best.toml"),
        "report": str(folder / "report.html"),
        "poor": faults(errors, measures, speed, checked["jittered_starts"], best.result.share),
        "rms": rms,
        "mean_rms": mean,
        "shifts": shifts,
        "sound": checked["sound"],
        "jittered_starts": checked["jittered_starts"],
        "height": build.height,
        "mass": build.mass,
        "recorded": {"speed": speed, "cadence": person.stride_time and 120 / person.stride_time},
        "measures": measures,
        "alter": estimates,
        "notes": notes,
    }


def faults(errors: Mapping[str, float], measures: Json, speed: float | None, starts: int, share: float) -> list[str]:
    """Why a fit is poor. A good one has none."""
    if not errors or measures["speed"] is None:
        return ["it does not keep walking"]
    worst, mean = max(errors, key=errors.__getitem__), sum(errors.values()) / len(errors)
    found = {
        f"it got only {math.floor(100 * share)} % of the way to the person's body and gait": share < 1,
        f"its angles are {mean:.1f} degrees off": mean > POOR_MEAN,
        f"its {SIDES[worst[-1]]} {worst[:-2]} is {errors[worst]:.0f} degrees off": errors[worst] > POOR_JOINT,
        f"it goes at {measures['speed']:.2f} m/s and not {speed or 0:.2f}": speed
        and abs(measures["speed"] / speed - 1) > POOR_SPEED,
        f"it lasts from only {starts} of {STARTS} disturbed starts": starts < FEWEST_STARTS,
    }
    return [fault for fault, applies in found.items() if applies]
