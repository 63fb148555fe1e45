"""A search's state, and how a stored one is matched with the search that is asked for now."""

import dataclasses
import hashlib
import logging
from collections.abc import Iterator, Sequence

import msgspec
from msgspec.structs import replace

from mjwalk.arrays import Json
from mjwalk.errors import InputError
from mjwalk.gaitfile import migration
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import FORMAT, Settings, Stage

MAX_GUESSES = 5000  # of the generations for which a format 1 search was begun


class Best(msgspec.Struct):
    """A gait with its cost on MuJoCo."""

    cost: float
    speed: float
    settings: Settings


class Contender(msgspec.Struct):
    """A promising point that MuJoCo has yet to judge."""

    cost: float | None  # None until the batch engine has scored it
    generation: int
    point: list[float]


class Ending(msgspec.Struct):
    """How the winning seed's last stage ended, so that it can be extended."""

    seed: int
    origin: Settings
    generation: int
    support: float
    horizon: float
    optimiser: Json


class Checkpoint(msgspec.Struct):
    """All that a search needs to go on. `seed` and `stage` count from 0; `generation` is the next one."""

    fingerprint: str
    origin: Settings
    """The gait from which this stage began."""
    lengths: list[int] = []
    """The number of generations of each stage. Format 1 has them in its fingerprint instead."""
    seed: int = 0
    stage: int = 0
    generation: int = 0
    support: float = 1.0
    horizon: float = 0.0
    optimiser: Json = {}
    survival: float = 0.0
    """The share of the last generation's candidates that lasted the whole horizon."""
    shape_owed: bool = False
    """Whether the last attempt to reshape the steps failed, and is to be made again."""
    contenders: list[Contender] = []
    judged: int = 0
    """The generation at which MuJoCo last judged the contenders."""
    best: Best | None = None
    """The best gait of this stage."""
    winner: Best | None = None
    """The best gait of the seeds that have finished."""
    ending: Ending | None = None
    seeds_done: int = 0
    begun: int = FORMAT
    """The format in which the search was begun. A shipped name means the gait of that time."""
    released: bool = False
    """Format 2's way to say that the search was begun in format 1."""
    repriced: bool = False
    """Whether the cost of `best` is from before format 4, which counts energy otherwise, and has to be found again."""
    history_bytes: int = 0
    history_waiting: str = ""
    inputs: dict[str, str] = {}
    """Digests of the user's files and code. Formats 1 and 2 have none."""


def _digest(settings: Settings, gait: Gait, plan: Sequence[Stage], seeds: int) -> str:
    parameters = dataclasses.replace(gait, settings=replace(gait.settings, alter=settings.alter)).parameters
    values = {name: value for name, value in parameters.items() if value != migration.ADDED.get(name)}
    return hashlib.sha256(msgspec.json.encode((settings, values, tuple(plan), seeds))).hexdigest()


def _fingerprint(gait: Gait, plan: Sequence[Stage], seeds: int, settings: Settings | None = None) -> str:
    """Return a hash of the search, without its lengths. `settings` replaces the gait's with an earlier format's."""
    settings = settings or gait.settings
    settings = replace(settings, world=replace(settings.world))  # the same whether left out or empty
    return _digest(settings, gait, [replace(stage, generations=1) for stage in plan], seeds)


def begin(gait: Gait, plan: Sequence[Stage], seeds: int) -> Checkpoint:
    """Return the state of a new search."""
    return Checkpoint(_fingerprint(gait, plan, seeds), gait.settings, [stage.generations for stage in plan])


def _earlier_lengths(gait: Gait, plan: Sequence[Stage]) -> Iterator[list[int]]:
    """Yield the stages' lengths that a format 1 search may have had.

    They are those asked for now, those of the gait's recipe, and each single count for all stages.
    """
    yield (asked := [stage.generations for stage in plan])
    if len(gait.settings.tuning.stages) == len(plan):
        yield [stage.generations for stage in gait.settings.tuning.stages]
    yield from ([count] * len(plan) for count in range(1, min(*asked, MAX_GUESSES) + 1))


def _from_format_1(stored: Checkpoint, gait: Gait, plan: Sequence[Stage], seeds: int) -> None:
    """Recover the lengths of a format 1 search by matching its fingerprint, and give it today's fingerprint."""
    forms = []
    for then in migration.earlier_forms(gait.settings, 1):
        # The command wrote an empty [world] into the fingerprint, where Python left it out.
        plain = {key: value for key, value in msgspec.to_builtins(then).items() if (key, value) != ("world", {})}
        forms += [msgspec.convert(plain, Settings), msgspec.convert({"world": {}, **plain}, Settings)]
    for lengths in _earlier_lengths(gait, plan):
        stages = [replace(stage, generations=count) for stage, count in zip(plan, lengths, strict=True)]
        if stored.fingerprint in (_digest(form, gait, stages, seeds) for form in forms):
            stored.fingerprint, stored.lengths = _fingerprint(gait, plan, seeds), lengths
            break
    stored.seeds_done = stored.seed


def _migrate(stored: Checkpoint, gait: Gait, plan: Sequence[Stage], seeds: int) -> None:
    """Bring a stored search to today's format, in place."""
    if not stored.lengths:
        _from_format_1(stored, gait, plan, seeds)
    elif stored.origin.format < FORMAT:
        forms = (form for version in range(2, FORMAT) for form in migration.earlier_forms(gait.settings, version))
        if stored.fingerprint in (_fingerprint(gait, plan, seeds, form) for form in forms):
            stored.fingerprint = _fingerprint(gait, plan, seeds)
    stored.repriced |= stored.origin.format < 4 and stored.best is not None
    stored.origin = migration.upgraded(stored.origin)
    if stored.ending:
        stored.ending.origin = migration.upgraded(stored.ending.origin)
    for best in filter(None, (stored.best, stored.winner)):
        best.settings = migration.upgraded(best.settings)


def resume(stored: Checkpoint, gait: Gait, plan: Sequence[Stage], seeds: int, place: object) -> Checkpoint:
    """Return the stored search, extended if the plan now has more generations. Refuse one with other settings."""
    fresh = begin(gait, plan, seeds)
    _migrate(stored, gait, plan, seeds)
    if stored.fingerprint != fresh.fingerprint:
        raise InputError(f"The search in {place} has different settings. Resume it with its first gait and options.")
    if any(new < old for new, old in zip(fresh.lengths, stored.lengths, strict=True)):
        counts = ", ".join(map(str, stored.lengths))
        raise InputError(f"The search in {place} has {counts} generations. It can be resumed with as many or more.")
    log = logging.getLogger("mjwalk")
    if stored.seed >= seeds and stored.winner and fresh.lengths[-1] > stored.lengths[-1]:
        stored.stage, stored.best, stored.winner = len(plan) - 1, stored.winner, None
        if ending := stored.ending:
            stored.seed, stored.origin, stored.optimiser = ending.seed, ending.origin, ending.optimiser
            stored.generation, stored.support, stored.horizon = ending.generation, ending.support, ending.horizon
        else:
            stored.seed, stored.origin, stored.best = seeds - 1, stored.best.settings, None
            log.warning("This finished search has no optimiser's state, so its last stage begins anew from its best.")
        stored.judged = stored.generation
    ended = len(plan) if stored.seeds_done > (stored.seed < stored.seeds_done) else stored.stage
    if stored.lengths[:ended] != fresh.lengths[:ended]:
        log.warning(
            "Stages and seeds that had ended keep their results. The added generations go to the one under way."
        )
    stored.lengths = fresh.lengths
    return stored
