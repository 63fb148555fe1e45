"""The fields of the public results. Each is a plain dictionary, as `--json` prints it. docs/data.md has more."""

from typing import Literal, NotRequired, TypedDict

Number = float | None
"""A measure, which is None where it cannot be had."""


class Likeness(TypedDict):
    unshifted_R: float
    within_sd: Number
    R: float
    shift: float
    rms: float


class OverallLikeness(TypedDict):
    curves: int
    unshifted_R: Number
    within_sd: Number


class StrideMeasures(TypedDict):
    """The measures that are single numbers, and that one leg can have alone."""

    speed: Number
    strides: int
    stride_time: Number
    stride_length: Number
    cadence: Number
    stance_share: Number
    mean_activation: Number
    saturated_share: Number
    peak_force: Number
    straight_knee_share: Number
    heel_first_share: Number


class CycleMeasures(StrideMeasures):
    peaks: dict[str, list[float]]
    likeness: dict[str, Likeness]
    overall_likeness: OverallLikeness | None


class CrossingMeasures(StrideMeasures):
    """The measures of the strides over obstacles, which are not among the steady ones."""

    cost_of_transport: Number


class StepMeasures(TypedDict):
    step_time: Number
    step_length: Number
    step_width: Number
    double_support_share: Number


class SideMeasures(CycleMeasures, StepMeasures):
    curves: dict[str, list[float]]


class Step(TypedDict):
    """A row of `Recording.steps`. Forward and right are positive, and so is a margin inside the foot."""

    leg: str
    steady: bool
    strike: float
    lift: Number
    time: Number
    """Since the other foot's strike."""
    length: Number
    width: Number
    forward: Number
    side: Number
    """The heel's place from the centre of mass, at the strike."""
    margin_forward: Number
    margin_side: Number


class AngularMomentum(TypedDict):
    pitch: float
    roll: Number
    yaw: Number


class Placement(TypedDict):
    """How far a foot lands from its usual place, for each m and each m/s by which the centre of mass has strayed."""

    place: float
    velocity: float
    r_squared: float
    steps: int


class Balance(TypedDict):
    margin_forward: Number
    margin_side: Number
    angular_momentum: AngularMomentum | None
    placement: dict[str, Placement | None]
    """The gains of foot placement, under the keys `forward` and `side`."""
    variability: dict[str, Number]
    """The standard deviations of `step_length`, `step_width` and `step_time`."""


class Measures(CycleMeasures):
    """The result of `analyze` and of `Recording.measures`."""

    gait: str
    fell: bool | None
    duration: Number
    timestep: Number
    mass: Number
    carried_mass: Number
    distance: Number
    kind: str | None
    step_length: Number
    step_width: Number
    double_support_share: Number
    flight_share: Number
    step_phase: Number
    asymmetry: Number
    trunk_lean: Number
    golden_ratios: list[float] | None
    cost_of_transport: Number
    energy: str | None
    costs: dict[str, Number] | None
    muscle_power: dict[str, float] | None
    energy_imbalance: Number
    obstacle_touched: bool | None
    crossing: CrossingMeasures | None
    footholds_trodden: int | None
    foothold_misses: list[float] | None
    device_work: Number
    balance: Balance
    reference: str | None
    sides: dict[str, SideMeasures]
    notes: list[str]


class Soundness(TypedDict):
    gait: str
    sound: bool
    speed: Number
    half_step_speed: Number
    fine_step_speeds: list[Number]
    jittered_starts: int


class MarkResult(TypedDict):
    value: Number
    mark: str
    people: str
    met: bool | None


class Plausibility(TypedDict):
    plausible: bool | None
    marks: dict[str, MarkResult]
    notes: list[str]


class Check(Soundness, Plausibility):
    """The result of `check`."""


class PushLimits(TypedDict):
    gait: str
    protocol: str
    duration: float
    steps: list[int]
    recovery: str
    phases: list[float]
    limits: dict[str, list[int]]
    """The limits in newtons by direction and phase. With several seeds, they are the medians."""
    spread: dict[str, list["Spread"]] | None
    notes: list[str]


class Response(TypedDict):
    """The mean difference of one signal from the twin's, after a disturbance."""

    mean: Number
    sd: Number
    peak: Number
    latency: Number


class PerturbCondition(TypedDict):
    gait: str
    size: float
    direction: str | None
    at: str | None
    repeats: int
    falls: int
    fall_interval: list[float]
    first_step: dict[str, Number]
    first_step_sd: dict[str, Number]
    strategies: dict[str, int] | None
    responses: dict[str, Response]


class PerturbResult(TypedDict):
    kind: str
    conditions: list[PerturbCondition]
    report: str | None
    notes: list[str]


class Spread(TypedDict):
    mean: float
    sd: float
    values: list[float]


FEWEST_SEEDS = 3  # over which an effect can be resolved


class Effect(TypedDict):
    """What a change does to one measure, against a control that had the same searches."""

    percent: Number
    """The change in per cent of the control. It is None for an angle, whose zero is arbitrary."""
    sd: Number
    """The standard deviation of that percentage over the seeds."""
    difference: float
    difference_sd: Number
    resolved: bool
    seeds: int
    mean: float
    control_mean: float
    values: list[float]
    control_values: list[float]
    """The control's value for each seed."""


class Named(Effect):
    measure: str
    side: str
    """`left`, `right` or `both`."""


class SideEffects(TypedDict):
    after: dict[str, Number]
    control: dict[str, Number]
    change: dict[str, Effect]


class PointEffects(TypedDict):
    """The effects at one point of a sweep that adapts."""

    point: dict[str, float]
    change: dict[str, Effect]


class Ends(TypedDict):
    """One measure of a fitted gait, without a treatment and at both ends of what the treatment may do."""

    measure: str
    side: str
    control: float
    kept: float
    """The value after the treatment, for a person who keeps their habit."""
    relearnt: float
    """The value after the treatment, for a person who learns to walk anew."""


class Habit(TypedDict):
    range: list[Ends]
    """The cost, and then the measures that move most."""
    relearnt: dict[str, Effect]
    """The treatment's effects on healthy gaits that adapted to the person's body."""
    explained: Number
    """The share of the way from healthy curves to the person's that the healthy gait goes by adapting to their body."""


class Impairment(TypedDict):
    meaning: str
    value: float
    low: float
    high: float
    seeds: float
    """The share of the seeds that found it."""
    used: bool
    decided: bool
    rivals: list[str]


class FitResult(TypedDict):
    best: str
    report: str
    poor: list[str]
    """The reasons for which it is a poor fit."""
    rms: dict[str, dict[str, float]]
    """The error in degrees, by joint and side. In 3D it has `pelvis_roll` and `hip_adduction` too."""
    mean_rms: Number
    """The mean error in degrees over the hips, knees and ankles."""
    shifts: dict[str, int]
    sound: bool
    jittered_starts: int
    height: float
    mass: float
    recorded: dict[str, Number]
    measures: dict[str, Number]
    alter: dict[str, Impairment]
    notes: list[str]


class AdaptResult(TypedDict):
    best: str
    report: str
    sound: bool
    share: float
    """The share of the change that `best.toml` has."""
    target_speed: Number
    after: dict[str, Number]
    """The measures of `best.toml`."""
    control: dict[str, Number]
    change: dict[str, Effect]
    largest: list[Named]
    """The effects that are largest for their kind of measure, in that order."""
    unpowered: dict[str, Number] | None
    """The measures with an exoskeleton that is worn but gives no torque."""
    change_from_unpowered: dict[str, Effect] | None
    muscles: dict[str, Effect]
    """The effect on each muscle's metabolic power."""
    sides: dict[str, SideEffects] | None
    """The effects on each leg, after a change to one side."""
    tuned: dict[str, float]
    """The values that `free` found."""
    at_once: dict[str, Number]
    """The measures with the change, before any adapting."""
    habit: Habit | None
    notes: list[str]


class SweepResult(TypedDict):
    gait: str
    rows: list[dict[str, float | str | None]]
    changes: list[PointEffects] | None
    notes: list[str]


class ImportResult(TypedDict):
    body: str
    gait: str
    mass: float
    muscles: dict[str, dict[str, float]]
    advice: str
    notes: list[str]


ClaimKind = Literal["published", "unshown", "ours", "size", "direction"]


class Claim(TypedDict):
    """A row of `reproduce`."""

    paper: str
    id: str
    """The identifier of a paper's claim, such as `ramadan.heading`. Other rows have an empty one."""
    claim: str
    published: object
    measured: object
    met: bool
    rule: str
    source: Literal["paper", "mjwalk"]
    touched_by: str
    kind: ClaimKind
    calibrated: bool
    cause: str
    effect: NotRequired[Effect]
    by_energy_model: NotRequired[dict[str, float]]
