"""Finds the keys of a gait that can have no effect, so that they are named rather than ignored."""

import math
from collections.abc import Sequence

from mjwalk.gaitfile.all_muscles import parts_of
from mjwalk.gaitfile.bounds import MAX_FACTOR
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, GaitStates, Stage
from mjwalk.gaitfile.worn import with_devices


def _sees_footholds(gait: Gait) -> bool:
    names = (name for unit in (gait.controller, *gait.devices) for p in unit.sensors.values() for name in p.expand()[0])
    return any(name.startswith("foothold.") for name in names) and gait.parameters.get("footing") != 0


def _beyond_the_motors(gait: Gait) -> list[str]:
    values, notes = gait.parameters, []
    for name in gait.settings.devices:
        asked = {key: x for key, x in values.items() if key.startswith(f"{name}.") and key.endswith("_torque")}
        most = asked.pop(f"{name}.max_torque", math.inf)
        curve = [x * values.get(f"{name}.scale", 1.0) for x in gait.settings.patterns.get(name, ())]
        if (largest := max(map(abs, (*asked.values(), *curve)), default=0.0)) > most:
            notes.append(f"{name} is asked for {largest:g} N m, and gives no more than its max_torque of {most:g}.")
    return notes


def idle_in_gait(gait: Gait) -> list[str]:
    settings = gait.settings
    alter, world, controller = settings.alter, settings.world, gait.controller
    ports = (*controller.sensors.values(), *controller.outputs.values())
    learners = [unit for unit in (controller, *gait.devices) if unit.prepare]
    read = {name for unit in learners for name in (settings.patterns if unit.patterns is None else unit.patterns)}
    unread = ", ".join(name for name in settings.patterns if name not in read)
    lacking = {f"{name}{side}" for name in with_devices(alter, gait.devices).absent for side in ("", "_r", "_l")}
    sensed = {
        name.partition(".")[0]
        for unit in (controller, *gait.devices)
        for port in unit.sensors.values()
        for name in port.expand()[0]
    }
    unsensed = ", ".join(name for name in alter.sensation if not {name, f"{name}_r", f"{name}_l"} & sensed)
    idle = {
        f"alter.sensation has no effect on {unsensed}, from which {controller.name} senses nothing.": unsensed,
        "alter.seed has no effect without sensor_noise or motor_noise.": alter.seed
        and not (alter.sensor_noise or alter.motor_noise),
        f"alter.delays has no effect, since {controller.name} has no delays.": alter.delays != 1
        and not any(any(port.expand()[1]) for port in ports),
        "alter.device_output has no effect without a device.": alter.device_output != 1 and not settings.devices,
        "alter.device_alterations has no effect without a device that alters the body.": alter.device_alterations != 1
        and not any(device.alter for device in gait.devices),
        "alter.load_stiffens_soles has no effect without a load.": alter.load_stiffens_soles
        and not (alter.load or settings.devices),
        f"alter.sensor_noise has no effect, since {controller.name} senses nothing.": alter.sensor_noise
        and not controller.sensors,
        'world.friction has no effect with contact = "anchored".': world.friction and world.contact == "anchored",
        "start.clearance has no effect beside start.pelvis_ty.": {"clearance", "pelvis_ty"} <= set(settings.start),
        "gait_states has no effect without reflexes.": settings.gait_states != GaitStates() and not settings.reflexes,
        f"{controller.name} does not read these patterns: {unread}.": unread,
        f"world.footholds has no effect, since {controller.name} does not see them.": world.footholds
        and not _sees_footholds(gait),
        f"alter.min_excitation has no effect, since {settings.body} has no muscles.": alter.min_excitation
        and not parts_of(settings.body).muscles,
        f"standing has no effect, since {controller.name} takes no speed command.": settings.standing
        and "speed" not in gait.declared,
    }
    notes = [note for note, applies in idle.items() if applies]
    notes += [
        f"alter.pathways.{name} is a factor, so {factor:g} is not per cent."
        for name, factor in alter.pathways.items()
        if factor > MAX_FACTOR
    ]
    notes += [
        f"alter.{key}.{name} has no effect, since that muscle is absent."
        for key in (*MUSCLE_FACTORS, "sensation", "stretch_feedback", "force_feedback")
        for name in getattr(alter, key)
        if name in lacking or {f"{name}_r", f"{name}_l"} <= lacking
    ]
    notes += _beyond_the_motors(gait)
    if controller.speed_notes:
        commands, first = [value for _, value in settings.schedule.get("speed", ())], gait.parameters["speed"]
        if first or gait.declared["speed"].value:
            commands.append(first)
        notes += controller.speed_notes(commands, settings.patterns)
        if world.footholds and "footing" in gait.declared and _sees_footholds(gait) and max(commands, default=0) > 0:
            notes.append("On footholds and the steps before them it keeps its own pace, whatever the speed command.")
    return notes


def idle_anchor(gait: Gait, restrained: Sequence[Sequence[str]]) -> list[str]:
    """Given the free parameters of each stage that has a restraint."""
    if not (anchor := gait.settings.tuning.anchor):
        return []
    idle = {
        "tuning.anchor has no effect, since no stage has a restraint.": not restrained,
        "A restraint has no effect, since tuning.anchor names none of its stage's free parameters.": any(
            anchor.keys().isdisjoint(names) for names in restrained
        ),
    }
    return [note for note, applies in idle.items() if applies]


def idle_in_stage(stage: Stage, gait: Gait, planar: bool) -> list[str]:
    trials, pushed = stage.trials, bool(gait.settings.world.pushes)
    terms = set(stage.objective).union(*(trial.objective or () for trial in trials))
    idle = {
        f"A trial's footholds have no effect, since {gait.controller.name} does not see them.": not _sees_footholds(
            gait
        )
        and any(trial.footholds for trial in trials),
        "side_support has no effect on a planar body.": stage.side_support and planar,
        "grow_from has no effect unless it is under the duration.": (stage.grow_from or 0) >= stage.duration,
        "A swarm uses all trials, whatever trials_per_generation says.": stage.method == "swarm"
        and (stage.trials_per_generation or len(trials)) < len(trials),
        "The stage's cadence has no effect without the term metronome.": stage.cadence and "metronome" not in terms,
        "The stage's step_width has no effect without the term of that name.": stage.step_width
        and "step_width" not in terms,
        "leeway has no effect without a restraint.": stage.leeway and not stage.restraint,
        "last_sigma has no effect unless the method is pairs.": stage.last_sigma and stage.method != "pairs",
        "last_rate has no effect unless the method is pairs.": stage.last_rate < 1 and stage.method != "pairs",
        "first_rate has no effect unless the method is pairs.": stage.first_rate < 1 and stage.method != "pairs",
        "average has no effect unless the method is pairs.": stage.average and stage.method != "pairs",
        "reshape_every has no effect on a swarm.": stage.reshape_every and stage.method == "swarm",
        "The stage's speed has no effect, since every trial has its own.": stage.speed
        and trials
        and all(trial.speed for trial in trials)
        and stage.speed not in (trial.speed for trial in trials),
        "A trial's push_phase has no effect without its push.": any(
            trial.push_phase is not None and not trial.push for trial in trials
        ),
        "A trial's mirrored has no effect without its jitter.": any(t.mirrored and not t.jitter for t in trials),
        "A trial's delay has no effect without its schedule.": any(t.delay and not t.schedule for t in trials),
        "A trial's push takes the place of the gait's own pushes.": pushed and any(trial.push for trial in trials),
        "A trial's disturb takes the place of the gait's own disturbances.": gait.settings.world.disturbances
        and any(trial.disturb for trial in trials),
    }
    return [note for note, applies in idle.items() if applies]
