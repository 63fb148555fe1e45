"""The five disturbances: what each does to the body, when it begins, and what is refused."""

import copy
import random

import numpy as np
import pytest

import mjwalk
from mjwalk.engine.runner import Runner
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.render.live import Live
from mjwalk.render.sticks import signal_at
from mjwalk.render.visual_model import PUSH_COLOUR, VisualModel
from mjwalk.tuning.trials import Draw, Trials
from mjwalk.world.disturbances.notation import parse_disturbance, rows_for

EACH = [
    "push,12%,2@toe-off",
    "trip,0.15,2@swing:20%",
    "slip,0.15,2@swing:50%",
    "belt,0.5,2@stance:10%",
    "drop,0.05,2@30%",
]


def disturbed(name, *texts, **changes):
    return mjwalk.load(name).replace(world={"disturbances": list(texts), **changes})


def every_step(gait, duration, *names):
    simulation, rows = mjwalk.Simulation(gait), []
    while simulation.time < duration and not simulation.fell:
        simulation.advance(simulation.timestep)
        rows.append([simulation[name] for name in ("time", *names)])
    return simulation, *np.transpose(rows)


@pytest.mark.parametrize("on", ["pelvis", "trunk", "tibia_l"])
def test_a_push_in_the_air_changes_momentum_by_its_impulse_and_spin_by_its_moment(on):
    gait = disturbed("voluntary-walk", f"push,50%,0.0111,on={on},direction=left,duration=0.01", gravity=0.01)
    gait = gait.replace(start={"clearance": 1.0}, timestep=0.0002)
    simulation, twin = mjwalk.Simulation(gait), mjwalk.Simulation(gait.replace(world={"disturbances": []}))
    for each in (simulation, twin):
        each.advance(0.016)
    data = simulation.data
    hips = np.mean([data.joint(f"hip_flexion_{side}").xanchor for side in "rl"], axis=0)
    arm = {"pelvis": hips, "trunk": data.body("pelvis").xipos, "tibia_l": data.body("tibia_l").xipos}[on]
    arm, impulse = arm - data.subtree_com[1], 0.5 * 9.81 * 80 * 0.01
    for each in (simulation, twin):
        each.advance(0.014)

    def change(column):
        return simulation.recording()[column][-1] - twin.recording()[column][-1]

    assert 80 * change("com.velocity_z") == pytest.approx(-impulse, rel=0.01)
    assert change("angular_momentum_x") == pytest.approx(-arm[2] * impulse, rel=0.03)
    assert not simulation.data.xfrc_applied.any()


@pytest.mark.parametrize("name", ["adult-walk", "voluntary-walk", "fivelink-walk"])
def test_a_size_of_zero_is_the_undisturbed_run(name):
    zeros = ["push,0,1@toe-off", "trip,0,1@swing:20%", "belt,0,1@strike", "drop,0,1@swing:50%"]
    plain, run = mjwalk.load(name).run(4), disturbed(name, *zeros).run(4)
    assert len(run.info["disturbances"]) == 4 and all(np.array_equal(run[column], plain[column]) for column in plain)


@pytest.mark.parametrize("timestep", [0.002, 0.0007])
@pytest.mark.parametrize("event", ["strike", "toe-off", "30%", "stance:50%", "swing:20%"])
def test_it_begins_within_a_step_of_its_event(event, timestep):
    gait = disturbed("adult-walk", f"push,1e-6,3.2@{event}").replace(timestep=timestep)
    _, time, load, force = every_step(gait, 5.5, "leg1_r.grf_norm_y", "push.force_x")
    changes = np.diff((load > 0.05).astype(int), prepend=1)
    strikes, lifts = time[changes > 0], time[changes < 0]
    strike, lift = strikes[strikes > 3.2][0], lifts[lifts > 3.2][0]
    last = strike if event[0] != "s" or event.startswith(("str", "sta")) else strikes[strikes < lift][-1]
    before = strikes[strikes < last][-1]
    stride, stance = last - before, lifts[lifts > before][0] - timestep - before
    wanted = {"strike": strike, "toe-off": lift, "30%": strike + 0.3 * stride, "stance:50%": strike + 0.5 * stance}
    wanted["swing:20%"] = lift + 0.2 * (stride - stance)
    assert time[force > 0][0] - timestep == pytest.approx(wanted[event], abs=1.001 * timestep)


@pytest.mark.parametrize("name", ["adult-walk", "fivelink-walk", "spinal-walk-back"])
def test_a_cord_holds_the_swinging_foot(name):
    run, twin = disturbed(name, "trip,0.15,3@swing:40%").run(5.5), mjwalk.load(name).run(5.5)
    ends = run.info["disturbances"][0]["start"] + np.array([0.0, 0.15])
    held, free = (np.diff(np.interp(ends, each.time, each["leg1_r.pos_x"]))[0] for each in (run, twin))
    assert abs(free) > 0.2 and held / free < 0.3 and not run["leg0_l.cord_force"].any()
    assert run["leg1_r.cord_force"].max() == pytest.approx(np.abs(run["leg1_r.obstacle_force_x"]).max())


@pytest.mark.parametrize("name", ["adult-walk", "voluntary-walk", "fivelink-walk"])
def test_a_slip_limits_the_friction_of_one_landing(name):
    run = disturbed(name, "slip,0.1,3@swing:50%").run(6)
    oiled = (run["leg1_r.slip_friction"] > 0) & (run["leg1_r.grf_y"] > 100)
    used = np.hypot(run["leg1_r.grf_x"], run["leg1_r.grf_z"])[oiled] / run["leg1_r.grf_y"][oiled]
    assert used.max() == pytest.approx(0.1, rel=0.03) and not run["leg0_l.slip_friction"].any()


@pytest.mark.parametrize("name", ["adult-walk", "fivelink-walk"])
@pytest.mark.parametrize("size", [0.3, -0.3])
def test_a_belt_carries_the_stance_foot(name, size):
    run, twin = disturbed(name, f"belt,{size},3@stance:20%,duration=0.2").run(5), mjwalk.load(name).run(5)
    end = run.info["disturbances"][0]["start"] + 0.2
    moved = np.subtract(*(np.interp(end, each.time, each["leg1_r.toe_x"]) for each in (run, twin)))
    assert moved == pytest.approx(-size * 0.15, rel=0.15) and not run["leg0_l.belt_change"].any()


@pytest.mark.parametrize("ground", ["flat", "slope:-3%,0", "treadmill:1.25"])
def test_a_drop_lowers_one_landing_and_is_not_steady(ground):
    run = disturbed("adult-walk", "drop,0.05,6@swing:50%", ground=ground).run(14)
    grade = -0.03 * ground.startswith("slope")
    depths = {leg: grade * run[f"{leg}.toe_x"] - run[f"{leg}.toe_y"] for leg in ("leg1_r", "leg0_l")}
    low = run.time[depths["leg1_r"] > 0.03]
    assert not run.fell and depths["leg1_r"].max() == pytest.approx(0.05, abs=0.008) and np.ptp(low) < 1
    assert depths["leg0_l"][100:].max() < 0.01
    assert not any(step["steady"] for step in run.steps() if low[0] < step["strike"] < low[-1] + 1.5)


def test_both_engines_take_all_five():
    texts = [text.replace(",2@", f",{1 + 3 * k}@") for k, text in enumerate(EACH)]
    runs = [disturbed("adult-walk", *texts).run(16, engine=engine) for engine in ("mujoco", "batch")]
    assert "batch engine" in runs[1].notes[0] and not runs[0].fell and not runs[1].fell
    starts = [[each["start"] for each in run.info["disturbances"]] for run in runs]
    assert starts[1] == pytest.approx(starts[0], abs=0.011) and len(starts[0]) == 5
    for column, tolerance in (("com.velocity_x", 0.02), ("angular_momentum_z", 0.3), ("leg1_r.heel_x", 0.02)):
        assert np.abs(runs[0][column] - runs[1][column])[:500].mean() < tolerance


def test_a_simulation_takes_one_as_it_runs_and_a_copy_goes_on_alike():
    simulation = mjwalk.Simulation(mjwalk.load("adult-walk"), expects=["drop"])
    simulation.advance(1)
    simulation.disturb(EACH[4])
    with pytest.raises(mjwalk.InputError, match=r"expects=\['belt'\]"):
        simulation.disturb(EACH[3])
    simulation.advance(2.3)
    other = copy.copy(simulation)
    for each in (simulation, other):
        each.advance(2)
    planned = disturbed("adult-walk", EACH[4]).run(5.3)
    assert all(np.array_equal(each.recording()["com_y"], planned["com_y"]) for each in (simulation, other))


@pytest.mark.parametrize(
    "text, message",
    [
        ("shove,1,2", "Unknown kind"),
        ("push,100", "size and a time"),
        ("push,100,toe-off", "Its time"),
        ("push,100,5@heel", "no event 'heel'"),
        ("push,100,5@swing:120%", "phase"),
        ("push,nan,5", "force"),
        ("push,100,5,direction=left", "one plane"),
        ("push,100,5,on=head", "Unknown segment"),
        ("push,100,5,on=trunk,on=pelvis", "repeats"),
        ("trip,150,5", "between 0 and 2 s"),
        ("trip,0.1,5,duration=1", "takes no duration"),
        ("slip,0,5", "friction"),
        ("drop,5%,5", "depth"),
    ],
)
def test_one_that_makes_no_sense_is_refused(text, message):
    with pytest.raises(mjwalk.InputError, match=message):
        disturbed("adult-walk", text).run(0.1)


def test_any_text_gives_finite_rows_or_an_input_error():
    body, draw, read = Runner(mjwalk.load("adult-walk")).body, random.Random(0), 0
    pieces = [*",,@+%:=.-e s09", "swing", "on=", "duration=", "inf", "toe-off", "\n"]
    for _ in range(3000):
        text = list(draw.choice(EACH))
        for _ in range(draw.randint(1, 3)):
            text[draw.randrange(4, len(text))] = draw.choice(pieces)
        try:
            rows = rows_for([parse_disturbance("".join(text))], body)
        except mjwalk.InputError:
            continue
        read += 1
        assert all(np.isfinite(rows[name]).all() for name in ("amount", "duration", "after", "delay", "of_swing"))
    assert read > 50


def test_a_trial_draws_its_ranges_and_a_sweep_varies_the_size():
    trials = Trials(mjwalk.load("adult-walk"), Stage(trials=(Trial(disturb="trip,0.1..0.2,swing:20..60%"),)))
    rows = np.concatenate([trials.new_runner(Draw(0, seed, 5.0, 0.0)).engine.disturbances for seed in range(12)])
    assert 0.1 < rows["duration"].min() < rows["duration"].max() < 0.2 and np.ptp(rows["of_swing"]) > 0.2
    swept = mjwalk.sweep(disturbed("adult-walk", EACH[0]), {"disturbance.size": [5, 200]}, duration=8)
    assert [row["fell"] for row in swept["rows"]] == [False, True]


@pytest.mark.parametrize("text", EACH)
def test_each_is_drawn_while_it_acts(text):
    gait = disturbed("adult-walk", text)
    run, visual = gait.run(4.5), VisualModel(gait.settings)

    def marks(time):
        visual.pose(signal := signal_at(run, time))
        patches = list(visual.disturbed_ground(signal))
        return len(patches) + sum(colour == PUSH_COLOUR for *_, colour in visual.arrows(signal))

    start = run.info["disturbances"][0]["start"]
    assert not marks(start - 0.1) and marks(start + (0.45 if text.startswith(("slip", "drop")) else 0.05))


def test_the_viewer_gives_the_chosen_one():
    live = Live(mjwalk.load("adult-walk"))
    for action in ("next disturbance", "disturb"):
        live.requests.put(action)
    live.update()
    assert "slip" in live.status() and "A slip" in live.banner()
    live.simulation.advance(0.9)
    assert live.simulation["leg1_r.slip_friction"] == 0.15


def test_all_names_every_muscle_and_a_muscles_own_key_outranks_it(tmp_path):
    (file := tmp_path / "weak.toml").write_text(
        'format = 4\nextends = "reflex-walk"\n[alter.strength]\nsoleus = 0.5\nall = 0.9\nall_l = 0.8\n'
    )
    usual, weak = (Runner(mjwalk.load(name)).body for name in ("reflex-walk", file))
    wanted = [0.5 if "soleus" in name else 0.8 if name.endswith("_l") else 0.9 for name in weak.muscle_names]
    assert weak.muscles["strength"] / usual.muscles["strength"] == pytest.approx(wanted)
    again = (
        mjwalk.load("reflex-walk").replace(alter={"strength": {"all": 0.9}}).replace(alter={"strength": {"all": 0.7}})
    )
    assert set(again.settings.alter.strength.values()) == {0.7}
    with pytest.raises(mjwalk.InputError, match="has none"):
        mjwalk.load("fivelink-walk").replace(alter={"strength": {"all": 0.9}})
