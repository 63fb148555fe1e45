"""`mjwalk adapt`: several seeds with a change and without it, their files, and what the change did."""

from collections.abc import Sequence

from mjwalk import files
from mjwalk.adaptation import executor
from mjwalk.adaptation import habit as habits
from mjwalk.adaptation.executor import Adapted, Job
from mjwalk.adaptation.problem import Problem, pose, starting_point
from mjwalk.alterations import keys, shares
from mjwalk.bodies.legs import SIDES
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait
from mjwalk.parallel import Progress
from mjwalk.results import FEWEST_SEEDS, AdaptResult, Effect, Habit, SideEffects
from mjwalk.studies import effects
from mjwalk.studies.steady import SURVEY_TIME, measures_of
from mjwalk.tuning.store import as_begun, earlier_searches

NEAR_BOUND = 0.5  # spreads
SAVED = {"seed": "best", "control": "control", "unpowered": "unpowered", "relearnt": "relearnt"}
OUTPUTS = (*(f"{name}.toml" for name in SAVED.values()), "report.html", "searches")
CONTROLS = ("control", "healthy", "impaired")  # They lack the change, so other adaptations can use them too.


@files.one_job()
def adapt(
    gait: Gait,
    out: files.PathLike,
    *,
    speed: float | str = "held",
    cadence: float | None = None,
    step_width: float | None = None,
    free: Sequence[str] = (),
    seeds: int = FEWEST_SEEDS,
    generations: int | None = None,
    habit: float = 1.0,
    workers: int | None = None,
    engine: str = "batch",
    resume: bool = False,
    progress: Progress | None = None,
    **changes: object,
) -> AdaptResult:
    """Adapt a gait to `changes`, which are those of `Gait.replace`, and compare it with the same searches without them.

    It writes `best.toml`, `control.toml` and `report.html` in `out`. `speed` is in m/s, or `held` or `free`,
    `cadence` in steps a minute, and `step_width` in metres. `free` names more parameters to tune, such as a device's.
    `habit` is a factor on a fitted gait's habit. `progress` is told what is under way, and the share that is done.
    """
    from mjwalk.render.adapt_report import write_report

    gait = habits.weighed(as_begun(gait, out) if resume else gait, habit)
    after, count = keys.changed(gait, changes), int(within("The number of seeds", seeds, 1, 1000))
    before, notes = starting_point(gait, after, speed not in ("held", "free") or bool(cadence or step_width))
    problem = pose(Problem(before, after, speed, cadence, free, generations, engine, step_width))
    problems = {"seed": problem, "control": problem.control()}
    if worn := problem.unpowered():
        problems["unpowered"] = worn
    if tracked := before.settings.tuning.tracked:
        try:
            problems |= habits.from_health(problem, tracked.origin)
        except InputError as error:
            notes.append(f"What a person who learns to walk anew would do is unknown: {error}")
    files.note_inputs(gait.source, *after.settings.inputs())
    folder = files.claim_folder(out, "adapt", OUTPUTS, resume)
    notes += earlier_searches(folder, "best.toml")
    files.make_folder(folder / files.MARKS["adapt"])
    runs = [(kind, seed) for kind in problems for seed in range(1 if kind == "healthy" else count)]
    jobs = [Job(problems[kind], folder / "searches" / f"{kind}-{seed}", seed, kind in CONTROLS) for kind, seed in runs]
    results = executor.run_all(jobs, workers, progress)
    found = {kind: [x for (its, _), x in zip(runs, results, strict=True) if its == kind] for kind in problems}
    leaders = {kind: max(each, key=Adapted.rank) for kind, each in found.items()}
    for kind in SAVED.keys() & leaders:
        leaders[kind].gait.save(folder / f"{SAVED[kind]}.toml")

    def compare(changed: str, base: str) -> dict[str, dict[str, Effect]]:
        pairs = [
            (a.measures, b.measures) for a, b in zip(found[changed], found[base], strict=True) if a.counts and b.counts
        ]
        return {part: effects.effects([(a[part], b[part]) for a, b in pairs]) for part in best.measures}

    best, control, one_sided = leaders["seed"], leaders["control"], shares.is_one_sided(after)
    change, kept = compare("seed", "control"), None
    if "relearnt" in found:
        kept = Habit(
            range=effects.range_of(change, [each.measures for each in found["relearnt"] if each.counts], one_sided),
            relearnt=compare("relearnt", "impaired")["both"],
            explained=habits.explained(before, leaders["healthy"], leaders["impaired"]),
        )
    notes += _notes(found["seed"], best, problem.named_free())
    if jobs[0].digest() != jobs[count].digest():
        notes += effects.doubts(change["both"].get("cost_of_transport"))
    sides = {
        s: SideEffects(after=best.measures[s], control=control.measures[s], change=change[s]) for s in SIDES.values()
    }
    result = AdaptResult(
        best=str(folder / "best.toml"),
        report=str(folder / "report.html"),
        sound=best.sound,
        share=best.share,
        target_speed=None if speed == "free" else problem.target,
        after=best.measures["both"],
        control=control.measures["both"],
        change=change["both"],
        largest=effects.largest(change, one_sided),
        unpowered=leaders["unpowered"].measures["both"] if worn else None,
        change_from_unpowered=compare("seed", "unpowered")["both"] if worn else None,
        muscles=change["muscles"],
        sides=sides if one_sided else None,
        tuned={name: best.gait.parameters[name] for name in problem.named_free()},
        at_once=measures_of(after),
        habit=kept,
        notes=notes,
    )
    shown = {kind: leaders[kind].gait for kind in ("control", "unpowered", "relearnt") if kind in leaders}
    write_report(result, {name: each.run(SURVEY_TIME) for name, each in (shown | {"after": best.gait}).items()})
    return result


def _notes(seeds: Sequence[Adapted], best: Adapted, tuned: Sequence[str]) -> list[str]:
    notes = list(best.missed)
    if best.share < 1:
        notes = [f"best.toml has only {best.share:.0%} of the change. Try more --generations, or a lower --speed."]
    elif not best.sound:
        notes.append("The result is not sound. Try more --generations or --seeds.")
    elif (good := sum(each.counts for each in seeds)) < len(seeds):
        notes.append(f"{good} of {len(seeds)} seeds gave a sound gait at its pace, with the whole change.")
    for name in tuned:
        parameter = best.gait.declared[name]
        bound = min(parameter.low, parameter.high, key=lambda end: abs(best.gait.parameters[name] - end))
        if abs(best.gait.parameters[name] - bound) < NEAR_BOUND * parameter.spread:
            notes.append(f"{name} ended near {bound:g}, the end of its range, so a value beyond that may be better.")
    return notes
