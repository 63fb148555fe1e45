"""`mjwalk adapt`: an adaptation's folder and seeds, and its result against a control that had no change."""

import statistics
from collections.abc import Callable, Sequence

from mjwalk import files
from mjwalk.analysis.energetics import muscle_power
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Json
from mjwalk.bodies.legs import SIDES
from mjwalk.errors import SimulationError, within
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import check_engine
from mjwalk.results import AdaptResult, Effect, SideEffects, Spread
from mjwalk.studies import effects
from mjwalk.studies import habit as habits
from mjwalk.studies.changes import changed as changed_by
from mjwalk.studies.degrees import Adaptation, Adapted, check_generations, check_speed, ends_of
from mjwalk.studies.steady import MEASURES, side_measures, steady_measures
from mjwalk.tuning.store import as_begun

DURATION = 30.0  # s of the runs that are compared
UNSETTLED = 0.05  # of the cost
NEAR_BOUND = 0.5  # spreads
OUTPUTS = ("best.toml", "control.toml", "unpowered.toml", "report.html", "searches")


@files.one_job()
def adapt(
    gait: Gait,
    out: files.PathLike,
    *,
    speed: float | str = "held",
    cadence: float | None = None,
    free: Sequence[str] = (),
    seeds: int = 1,
    generations: int | None = None,
    habit: float = 1.0,
    workers: int | None = None,
    engine: str = "batch",
    resume: bool = False,
    progress: Callable[[str, float], None] | None = None,
    **changes: object,
) -> AdaptResult:
    """Adapt a gait to `changes`, which are those of `Gait.replace`, and compare it with the same searches without them.

    It writes `best.toml`, `control.toml` and `report.html` in `out`, and for an exoskeleton `unpowered.toml`. `speed`
    is in m/s, or `held` or `free`, and `cadence` in steps a minute. `free` names more parameters to tune, such as a
    device's. `habit` is a factor on a fitted gait's habit. `progress` is told what is under way, and the share of
    the whole that is done.
    """
    from mjwalk.render.report import report

    gait = as_begun(gait, out) if resume else gait
    gait, seeds = habits.weighed(gait, habit), int(within("The number of seeds", seeds, 1, 1000))
    after = changed_by(gait, changes)
    before, notes = ends_of(gait, after, check_speed(speed) not in ("held", "free") or bool(cadence))
    adaptation = Adaptation(
        before, after, check_speed(speed), free, check_generations(generations), check_engine(engine), cadence
    )
    files.note_inputs(gait.source, *after.settings.inputs())
    folder = files.claim_folder(out, "adapt", OUTPUTS, resume)
    files.make_folder(folder / files.MARKS["adapt"])
    kinds = {"seed": adaptation, "control": adaptation.control()}
    kinds |= {"unpowered": worn} if (worn := adaptation.unpowered()) else {}
    jobs = [
        effects.Job(each, folder / "searches" / f"{kind}-{seed}", seed, f"{kind.title()} {seed}: ")
        for seed in range(seeds)
        for kind, each in kinds.items()
    ]
    unhabited, more = habits.from_health(adaptation)
    extra = [effects.Job(each, folder / "searches" / kind, 0, f"{kind.title()}: ") for kind, each in unhabited.items()]
    found = effects.run_all(jobs + extra, workers, progress)
    results, notes = found[: len(jobs)], notes + more
    outcomes = {
        kind: _Outcome(each, results[k :: len(kinds)], {"seed": "after"}.get(kind, kind))
        for k, (kind, each) in enumerate(kinds.items())
    }
    for kind, outcome in outcomes.items():
        outcome.best.gait.save(folder / f"{'best' if kind == 'seed' else kind}.toml")
    changed, controls, idle = outcomes["seed"], outcomes["control"], outcomes.get("unpowered")
    usable, change = changed.usable_with(controls), changed.against(controls)
    last, measures = changed.runs[changed.leader], changed.measures[changed.leader]
    notes = _notes(changed.best, adaptation, measures) + notes
    if seeds > 1:
        notes.append(
            f"{len(usable)} of {seeds} seeds gave a sound gait at its speed, with the whole change and without."
        )
    notes += _at_their_bounds(changed.best.gait, adaptation.also_free())
    if adaptation.identity() != kinds["control"].identity():
        notes += effects.doubts(change.get("cost_of_transport"))
    sudden, shown = _at_once(after), [each.runs[each.leader] for each in (controls, idle) if each]
    at_once = steady_measures(sudden) if sudden else dict.fromkeys(MEASURES)
    if kept := habits.habit_of(before, [shown[0], sudden, last], found[len(jobs) :]):
        shown += [sudden] if sudden and at_once["speed"] else []
        ending = f"falls after {sudden.duration:.1f} s" if sudden and sudden.fell else "does not keep walking"
        notes += [f"At once, before it adapts, the model {ending}."] * (not at_once["speed"])
        notes += habits.habit_notes(kept, bool(extra))
    last.notes += notes
    report([*shown, last], folder / "report.html")
    whole = [each for result, each in zip(changed.results, changed.measures, strict=True) if result.whole]
    return {
        "best": str(folder / "best.toml"),
        "report": str(folder / "report.html"),
        "sound": changed.best.sound,
        "share": changed.best.share,
        "target_speed": None if speed == "free" else adaptation.target,
        "before": steady_measures(before.run(DURATION)),
        "after": measures,
        "control": controls.measures[controls.leader],
        "change": change,
        "unpowered": idle.measures[idle.leader] if idle else None,
        "change_from_unpowered": changed.against(idle) if idle else None,
        "muscles": changed.against(controls, _muscle_powers),
        "sides": {SIDES[s]: _of_side(changed, controls, s) for s in SIDES} if adaptation.one_sided else None,
        "tuned": {name: changed.best.gait.parameters[name] for name in adaptation.also_free()},
        "at_once": at_once,
        "habit": kept,
        "spread": _spread(whole) if len(whole) > 1 else None,
        "notes": last.notes,
    }


class _Outcome:
    """The seeds of an adaptation, or of what it is compared with."""

    def __init__(self, adaptation: Adaptation, results: Sequence[Adapted], name: str) -> None:
        self.results, self.runs = results, [_named(result.gait, name) for result in results]
        self.measures = [steady_measures(run) for run in self.runs]
        costs = [each["cost_of_transport"] or 1e9 for each in self.measures]
        self.leader = max(range(len(results)), key=lambda i: (results[i].sound, results[i].share, -costs[i]))
        self.best = results[self.leader]
        self._usable = {i for i, each in enumerate(results) if each.whole and not adaptation.misses(self.measures[i])}

    def usable_with(self, other: "_Outcome") -> list[int]:
        return sorted(self._usable & other._usable)

    def against(
        self, other: "_Outcome", measure: Callable[[Recording], effects.Measured] | None = None
    ) -> dict[str, Effect]:
        """In their steady measures, or in those of `measure`."""
        seeds = self.usable_with(other)
        return effects.effects(
            *([measure(each.runs[i]) if measure else each.measures[i] for i in seeds] for each in (self, other))
        )


def _muscle_powers(recording: Recording) -> dict[str, float]:
    return muscle_power(Analysis(recording)) or {}


def _of_side(changed: _Outcome, controls: _Outcome, side: str) -> SideEffects:
    new, old = (side_measures(each.runs[each.leader], side) for each in (changed, controls))
    return {"after": new, "control": old, "change": changed.against(controls, lambda run: side_measures(run, side))}


def _at_once(gait: Gait) -> Recording | None:
    """The change without any adapting. None if that diverges."""
    try:
        return _named(gait, "at once")
    except SimulationError:
        return None


def _named(gait: Gait, name: str) -> Recording:
    recording = gait.run(DURATION)
    recording.info |= {"gait": name, "label": name}
    return recording


def _notes(result: Adapted, adaptation: Adaptation, measures: Json) -> list[str]:
    notes = {
        f"It got only {100 * result.share:.0f} % of the way, and best.toml has that much of the change. "
        "Try more --generations or --seeds, or a lower --speed.": result.share < 1,
        "It is sound only because its searches put balance before effort, so its cost is too high.": result.cautious
        and result.sound,
        "The result is not sound. Try more --generations or --seeds.": not result.sound,
        f"The last searches still lowered the cost by {100 * result.gain:.0f} %, so it may be several per cent too "
        "high. Try three times the --generations.": result.gain > UNSETTLED,
        f"It set out from the gait {adaptation.waypoint and adaptation.waypoint.source}, not from the level one.": (
            adaptation.waypoint
        ),
        f"The adapted gait starts on the slope, at {adaptation.moved_start or 0:g} m.": adaptation.moved_start,
    }
    return [note for note, applies in notes.items() if applies] + adaptation.misses(measures) * (result.share == 1)


def _at_their_bounds(gait: Gait, names: Sequence[str]) -> list[str]:
    return [
        f"{name} ended near {bound:g}, the end of its range, so a value beyond that may be better."
        for name in names
        for bound in (gait.declared[name].low, gait.declared[name].high)
        if abs(gait.parameters[name] - bound) < NEAR_BOUND * gait.declared[name].spread
    ]


def _spread(measures: Sequence[Json]) -> dict[str, Spread]:
    found = {key: [each[key] for each in measures] for key in MEASURES}
    return {
        key: {"mean": statistics.fmean(values), "sd": statistics.stdev(values), "values": values}
        for key, values in found.items()
        if None not in values
    }
