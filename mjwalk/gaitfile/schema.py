"""The contents of a gait file. docs/gait-files.md and docs/tuning.md describe each key."""

from typing import Annotated, Literal, get_args

import msgspec
from msgspec import Meta

from mjwalk.errors import unknown, within

FORMAT = 4
ENGINES = ("batch", "mujoco")
LOOKS = ("skeleton", "plain")
MIN_TIMESTEP, MAX_TIMESTEP = 1e-5, 0.004  # s
MAX_DURATION = 14400.0  # s
CADENCES = (20.0, 400.0)  # steps a minute
STEP_WIDTHS = (0.02, 0.8)  # m
MAX_REFLEXES = 1000
TRACKED_POINTS = 50
MOST_BENT = 0.8  # rad, of the back
REFLEXES = "reflexes"  # the name of the controller, or device, that a table of reflexes makes

Factor = Annotated[float, Meta(ge=0.01, le=100)]
Share = Annotated[float, Meta(ge=0, le=1)]
Kilograms = Annotated[float, Meta(ge=0, le=500)]
Finite = Annotated[float, Meta(ge=-1e9, le=1e9)]
Seed = Annotated[int, Meta(ge=0, lt=2**32)]
Duration = Annotated[float, Meta(ge=0.1, le=MAX_DURATION)]


class Table(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A TOML table that refuses keys it does not know."""


class World(Table, frozen=True):
    ground: str = "flat"
    friction: Annotated[float, Meta(ge=0.01, le=10)] | None = None
    contact: Literal["spheres", "anchored"] = "spheres"
    pushes: tuple[str, ...] = ()
    obstacles: tuple[str, ...] = ()
    harness: tuple[Finite, Finite] = (0.0, 0.0)
    gravity: Finite = 1.0
    footholds: tuple[tuple[Finite, Finite], ...] = ()
    disturbances: tuple[str, ...] = ()


class Alterations(Table, frozen=True):
    strength: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    fiber_length: dict[str, Factor] = {}
    tendon_length: dict[str, Factor] = {}
    pathways: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    stretch_feedback: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    force_feedback: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    delays: Annotated[float, Meta(ge=0, le=20)] = 1.0
    device_output: Annotated[float, Meta(ge=0, le=10)] = 1.0
    sensor_noise: Share = 0.0
    motor_noise: Share = 0.0
    seed: Seed = 0
    load: dict[str, Kilograms] = {}
    height: Annotated[float, Meta(ge=0.5, le=3)] | None = None
    mass: Annotated[float, Meta(ge=5, le=500)] | None = None
    muscle_mass: dict[str, Factor] = {}
    tendon_compliance: dict[str, Factor] = {}
    passive_force: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    sensation: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    absent: tuple[str, ...] = ()
    segment_mass: dict[str, Factor] = {}
    range_low: dict[str, Finite] = {}
    range_high: dict[str, Finite] = {}
    device_alterations: Share = 1.0
    lumbar_extension: Annotated[float, Meta(ge=-MOST_BENT, le=MOST_BENT)] = 0.0
    active_force: dict[str, Annotated[float, Meta(ge=0, le=100)]] = {}
    load_stiffens_soles: Literal[0, 1] = 0
    contraction_speed: dict[str, Factor] = {}
    min_excitation: Share | None = None


MUSCLE_FACTORS = {
    "strength": "strength", "fiber_length": "optimal", "tendon_length": "slack", "muscle_mass": "mass",
    "tendon_compliance": "tendon_strain", "passive_force": "passive_force", "active_force": "active_force",
    "contraction_speed": "top_speed",
}  # fmt: skip
"""The keys of `[alter]` that scale a field of the table of muscles."""
BY_MUSCLE = (*MUSCLE_FACTORS, "stretch_feedback", "force_feedback", "sensation")
AMOUNTS = ("load", "stretch_feedback", "force_feedback")
RANGES = ("range_low", "range_high")
"""The tables of `[alter]` that hold angles. Those in `AMOUNTS` hold amounts to add, and all others hold factors."""


Gain = Finite | tuple[Finite, ...] | str
"""A number, `[value, spread]`, `[value, spread, low, high]`, or the name of another parameter."""
State = Literal["early_stance", "late_stance", "liftoff", "swing", "landing"]


class Reflex(Table, frozen=True):
    target: str
    source: str = ""
    joint: str = ""
    parent: str = ""
    opposite: bool = False
    mirrored: bool = False
    side: Literal["both", "r", "l"] = "both"
    states: Annotated[tuple[State, ...], Meta(min_length=1)] = get_args(State)
    delay: Share = 0.0
    name: str = ""
    C0: Gain | None = None
    KL: Gain | None = None
    L0: Gain | None = None
    KF: Gain | None = None
    F0: Gain | None = None
    KP: Gain | None = None
    P0: Gain | None = None
    KV: Gain | None = None
    V0: Gain | None = None
    KS: Gain | None = None
    S0: Gain | None = None
    KA: Gain | None = None
    A0: Gain | None = None
    floored: tuple[Literal["L", "V", "F", "S", "A", "P"], ...] | None = None
    condition: Literal[-1, 0, 1] = 0
    guard: str = ""
    pos_min: Gain | None = None
    pos_max: Gain | None = None
    parent_signs: tuple[Literal[-1, 1], Literal[-1, 1]] | None = None
    point: tuple[Finite, Finite] | None = None
    direction: tuple[Finite, Finite] | None = None


class LeftThresholds(Table, frozen=True):
    stance_load_threshold: Gain | None = None
    swing_load_threshold: Gain | None = None
    late_stance_threshold: Gain | None = None
    liftoff_threshold: Gain | None = None
    landing_threshold: Gain | None = None


class GaitStates(Table, frozen=True):
    stance_load_threshold: Gain = 0.1
    swing_load_threshold: Gain = "stance_load_threshold"
    late_stance_threshold: Gain = 0.0
    liftoff_threshold: Gain = -1.0
    landing_threshold: Gain = 0.0
    load_delay: Share = 0.0
    foot: Literal["centre", "ankle"] = "centre"
    left: LeftThresholds = LeftThresholds()


class Trial(Table, frozen=True):
    """One condition under which a search scores a candidate."""

    jitter: Annotated[float, Meta(ge=0, le=20)] = 0.0
    mirrored: bool = False
    half_step: bool = False
    timestep: Annotated[float, Meta(ge=2 * MIN_TIMESTEP, le=MAX_TIMESTEP)] | None = None
    push: tuple[Finite, Finite, Duration] | None = None
    push_phase: Annotated[float, Meta(ge=0, le=100)] | None = None
    ground: str | None = None
    obstacle: str | None = None
    motor_noise: Share = 0.0
    speed: Finite | None = None
    schedule: dict[str, tuple[tuple[Finite, Finite], ...]] = {}
    delay: Annotated[float, Meta(ge=0, le=MAX_DURATION)] = 0.0
    duration: Duration | None = None
    objective: dict[str, Finite] | None = None
    footholds: (
        tuple[Annotated[float, Meta(ge=0.3, le=2)], Share, Annotated[float, Meta(ge=0, le=0.14)], Share] | None
    ) = None
    disturb: str | None = None


class Stage(Table, frozen=True):
    """One search. A recipe is a list of them, each starting from the result of the last."""

    method: Literal["cma", "swarm", "pairs"] = "cma"
    objective: dict[str, Finite] = {}
    limits: dict[str, Finite] = {}
    speed: Finite | None = None
    free: tuple[str, ...] = ("*",)
    generations: Annotated[int, Meta(ge=1, le=1_000_000)] = 100
    population: Annotated[int, Meta(ge=4, le=10_000)] = 16
    sigma: Annotated[float, Meta(gt=0, le=100)] = 1.0
    duration: Duration = 10.0
    grow_from: Duration | None = None
    support: Share = 0.0
    side_support: Share = 0.0
    trials: tuple[Trial, ...] = ()
    trials_per_generation: Annotated[int, Meta(ge=1)] | None = None
    combine: Literal["mean", "worst", "median"] = "mean"
    seed: Seed = 0
    cadence: Annotated[float, Meta(ge=CADENCES[0], le=CADENCES[1])] | None = None
    reshape_every: Annotated[int, Meta(ge=1)] | None = None
    cycle_start: Share | None = None
    restraint: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    leeway: Annotated[float, Meta(ge=0, le=1e6)] = 0.0
    last_sigma: Annotated[float, Meta(gt=0, le=100)] | None = None
    last_rate: Annotated[float, Meta(gt=0, le=1)] = 1.0
    first_rate: Annotated[float, Meta(gt=0, le=1)] = 1.0
    average: Annotated[int, Meta(ge=1, le=1_000_000)] | None = None
    step_width: Annotated[float, Meta(ge=STEP_WIDTHS[0], le=STEP_WIDTHS[1])] | None = None


Curve = Annotated[tuple[Finite, ...], Meta(min_length=TRACKED_POINTS, max_length=TRACKED_POINTS)]


class Tracked(Table, frozen=True):
    """A person's way of walking. Every search of an adaptation adds the terms of `objective`, which keep to it.

    `origin` names the gait that was fitted to the person, and `weights` says how firmly the habit holds each curve.
    """

    objective: dict[str, Finite] = {}
    curves: dict[str, Curve] = {}
    timing: dict[str, Share] = {}
    slack: Annotated[int, Meta(ge=0, le=20)] = 0
    origin: str = ""
    weights: dict[str, Annotated[float, Meta(ge=0, le=1e6)]] = {}


class Tuning(Table, frozen=True):
    """`stages` is the search that `mjwalk tune` runs; `history` has the searches that led to this gait.

    `anchor` has the values near which a stage's `restraint` holds those parameters. Nothing reads `adaptation` or
    `waypoints`, but files of format 3 hold them, and so do the fingerprints of their checkpoints.
    """

    stages: tuple[Stage, ...] = ()
    origin: str = ""
    mujoco: str = ""
    history: tuple[Stage, ...] = ()
    adaptation: tuple[Stage, ...] = ()
    waypoints: tuple[str, ...] = ()
    tracked: Tracked | None = None
    anchor: dict[str, Finite] | None = None


class Settings(Table, frozen=True, kw_only=True):
    format: int
    description: str = ""
    body: str
    controller: str
    timestep: Annotated[float, Meta(ge=MIN_TIMESTEP, le=MAX_TIMESTEP)] = 0.002
    devices: tuple[str, ...] = ()
    parameters: dict[str, Finite] = {}
    start: dict[str, Annotated[float, Meta(ge=-100, le=100)]] = {}
    schedule: dict[str, tuple[tuple[Finite, Finite], ...]] = {}
    world: World = World()
    alter: Alterations = Alterations()
    patterns: dict[str, tuple[Finite, ...]] = {}
    gait_states: GaitStates = GaitStates()
    reflexes: Annotated[tuple[Reflex, ...], Meta(max_length=MAX_REFLEXES)] = ()
    tuning: Tuning = Tuning()
    energy: str = "wang"
    standing: dict[str, Annotated[float, Meta(ge=-100, le=100)]] = {}

    def stands_at(self, time: float) -> bool:
        """Whether the walker is told to stand then: it can, and its speed command is 0."""
        commands = [(-1.0, self.parameters.get("speed")), *sorted(self.schedule.get("speed", ()))]
        return bool(self.standing) and [speed for since, speed in commands if since <= time][-1] == 0

    def inputs(self) -> list[str]:
        """The user's files that a run reads."""
        ground = self.world.ground.strip()
        body = [self.body] if self.body.lower().endswith(".xml") else []
        return [*body, ground[4:]] if ground.startswith("csv:") else body


def check_duration(duration: float) -> float:
    return within("The duration", duration, 0.01, MAX_DURATION, "s")


def check_engine(engine: str) -> str:
    if engine not in ENGINES:
        raise unknown("engine", engine, ENGINES)
    return engine


def check_look(look: str) -> str:
    if look not in LOOKS:
        raise unknown("look", look, LOOKS)
    return look
