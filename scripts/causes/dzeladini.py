"""Dzeladini et al."""

import numpy as np

import mjwalk
from causes.bench import DURATION, Bench, experiment, measured, say
from mjwalk import parallel
from mjwalk.analysis.measures import Analysis
from mjwalk.papers import dzeladini, dzeladini_maps
from mjwalk.papers.dzeladini import GOLDEN, factorised, prediction_quality, signs_of_palsy, with_predictors
from mjwalk.papers.dzeladini_feedback import BALANCE, FROM_MUSCLES, mean_push, mixed, scan
from mjwalk.studies.checks import lasting_speed

SWARMS = [f"swarm/{number}" for number in range(1, dzeladini.SOLUTIONS + 1)]
RETUNED = SWARMS[:3]
ENERGY = {
    "survival": 10.0,
    "velocity": 1.0,
    "speed": 5.0,
    "periodicity": 3.0,
    "limp": 3.0,
    "drag": 0.5,
    "transport": 1.0,
}
SEARCH = {"objective": ENERGY, "speed": 1.3, "generations": 300, "sigma": 0.3, "duration": 12}


def _passives() -> list[mjwalk.Gait]:
    return [gait for name in SWARMS if (gait := with_predictors(mjwalk.load(name)))]


def _stance_error(recording: mjwalk.Recording) -> float:
    return abs((Analysis(recording).stance or 0.0) - 1 / GOLDEN)


def _heel_first(recording: mjwalk.Recording) -> float:
    pitches = Analysis(recording).landing_pitches
    return 1.0 if pitches is None else float(np.maximum(pitches + 0.1, 0.0).mean())


@experiment
def objectives(bench: Bench) -> None:
    """Three swarm gaits after CMA-ES on level ground: for energy, for a golden stance, and to land on the toes."""
    terms = {"stance_error": _stance_error, "heel_first": _heel_first}
    say(
        "swarms",
        heel_first=[measured(mjwalk.load(name), "heel_first_share").get("heel_first_share") for name in SWARMS],
    )
    for name in RETUNED:
        say(name, **measured(mjwalk.load(name), "cost_of_transport", "stance_share"))
        for label, more in (("energy", {}), ("golden", {"stance_error": 40.0}), ("toes", {"heel_first": 20.0})):
            found = bench.tune(f"{name[6:]}-{label}", mjwalk.load(name), SEARCH | {"objective": ENERGY | more}, terms)
            keys = "cost_of_transport", "stance_share", "heel_first_share"
            say(
                f"{name}, {label}",
                **measured(found, *keys),
                flexes_and_two_humps=signs_of_palsy(Analysis(found.run(DURATION))),
            )


@experiment
def predictors(_: Bench) -> None:
    """Each swarm gait's worst predictor, how regular that pathway is, and the fit of four to six signals."""
    for gait in _passives():
        recording = gait.run(40)
        quality = prediction_quality(recording)
        worst, finer = min(quality, key=quality.__getitem__), with_predictors(gait.replace(timestep=0.0005))
        strides = Analysis(recording).stride_curves(recording[f"{worst}_r.interneuron"], "r")
        say(
            f"swarm/{gait.name}",
            worst=worst,
            R=quality[worst],
            strides_with_their_mean=float(
                np.corrcoef(strides.ravel(), np.resize(strides.mean(axis=0), strides.size))[0, 1]
            ),
            at_a_quarter_of_the_step=finer and min(prediction_quality(finer.run(40)).values()),
            fits=[factorised(recording, count)[0] for count in (4, 5, 6)],
        )


@experiment
def replacements(_: Bench) -> None:
    """The pathway from the hamstrings to the hip flexors cut, and the trunk's balance replaced wholly."""
    for gait in _passives():
        every = gait
        for name in BALANCE:
            every = mixed(every, name, 1.0, False)
        say(
            f"swarm/{gait.name}",
            cut=lasting_speed(gait.replace(alter={"pathways": {"iliopsoas_hamstrings": 0}}), 15),
            constant=lasting_speed(mixed(gait, "iliopsoas_hamstrings", 1.0, True), 15),
            push=mean_push(gait),
            all_balance_replaced=mean_push(every),
        )


@experiment
def constants(_: Bench) -> None:
    """For each muscle pathway, the gaits whose cost a constant changes no more than an oscillator, and by how much."""
    gaits = _passives()
    usual = np.array([measured(gait, "cost_of_transport")["cost_of_transport"] for gait in gaits])[:, None]
    for name in FROM_MUSCLES:
        costs = np.array([[scan(gait, name, constant)[:, 0] for gait in gaits] for constant in (False, True)])
        oscillator, constant = np.nan_to_num(np.abs(costs / usual - 1), nan=1.0).mean(axis=2)
        say(name, changes_of_cost_in_the_exceptions=constant[constant <= oscillator].round(3).tolist())


def _describe_maps(label: str, gaits: dict[str, mjwalk.Gait]) -> None:
    with parallel.pool(1) as pool:
        for name, gait in gaits.items():
            cells = dzeladini_maps.speed_map(pool, gait)
            line = dzeladini_maps.widest_line(cells, dzeladini_maps.DIRECTIONS[name][0])
            say(
                f"{name} on {label}",
                cells=int(np.isfinite(cells[..., 0]).sum()),
                span=[float(extreme.reduce(cells[..., 0], axis=None)) for extreme in (np.fmin, np.fmax)],
                **{key: values.tolist() for key, values in line._asdict().items()},
                by_frequency=dzeladini_maps.widest_line(cells, "frequency").speed.tolist(),
            )


@experiment
def other_base(_: Bench) -> None:
    """The maps of Figure 8 for the shipped mixes, which are built on reflex-walk."""
    _describe_maps("reflex-walk", {name: mjwalk.load(name) for name in dzeladini_maps.DIRECTIONS})


@experiment
def inhibition(bench: Bench) -> None:
    """The same for a gait whose hip flexors' length pathway inhibits, as Table 1 prints."""
    gait = mjwalk.load("swarm/3")
    for step, sign in enumerate((0.5, 0.0, -0.5, -1.0)):
        stage = SEARCH | {
            "generations": 300 if sign == -1 else 80,
            "sigma": 0.5,
            "free": ["*", "start.*", "!iliopsoas_length"],
        }
        gait = bench.tune(str(step), gait.replace(parameters={"iliopsoas_length_sign": sign}), stage)
    signal = float(gait.run(10)["iliopsoas_length_r.interneuron"].max())
    say("inhibiting", **measured(gait, "speed", "cost_of_transport"), peak_inhibition=signal)
    if passive := with_predictors(gait):
        _describe_maps("it", {name: dzeladini_maps.mix_of(name, passive) for name in ("cpg-hip-a", "cpg-hip-b")})
        for name in ("iliopsoas_length", "hamstrings_force"):
            alone = [mixed(passive, name, 0.5, False).replace(parameters={"amplitude": x}) for x in (0.5, 1.0, 1.5)]
            say(f"{name} alone, at amplitudes of 0.5, 1 and 1.5", speeds=[lasting_speed(each, 20) for each in alone])


@experiment
def hip_models(_: Bench) -> None:
    """The speeds of the two hip models on swarm/3, at 0.6 to 1.6 times the learnt frequency."""
    passive = with_predictors(mjwalk.load("swarm/3"))
    assert passive
    for name in ("cpg-hip-a", "cpg-hip-b"):
        gaits = [dzeladini_maps.mix_of(name, passive).replace(parameters={"frequency": x / 5}) for x in range(3, 9)]
        say(name, speeds=[lasting_speed(each, 20) for each in gaits])


@experiment
def ankle_timing(_: Bench) -> None:
    """The ankle model on swarm/3: how the frequency moves the soleus's burst, and the speed with it."""
    passive = with_predictors(mjwalk.load("swarm/3"))
    assert passive
    for factor in (0.9, 0.95, 1.0, 1.05, 1.1):
        gait = dzeladini_maps.mix_of("cpg-ankle", passive).replace(parameters={"frequency": factor})
        soleus = Analysis(gait.run(DURATION)).mean_cycle("soleus")
        say(
            f"frequency = {factor:g}",
            **measured(gait, "speed"),
            peak_at=None if soleus is None else int(soleus.argmax()),
        )
