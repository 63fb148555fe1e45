"""What SCONE does with a scenario, by its source, against what the import makes of it."""

import copy
import dataclasses

import numpy as np
import pytest
from osim_models import walker

import mjwalk
from mjwalk.importing.osim import Reader
from mjwalk.importing.probe import Probe
from mjwalk.importing.scenario import Scenario

FREE = "KF = 1~0.1<0,5>"
TWO = f"ReflexController {{ MuscleReflex {{ target = soleus {FREE} }} MuscleReflex {{ target = vasti {FREE} }} }}"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return Reader(Probe(walker(tmp_path_factory.mktemp("model") / "model.osim")), []).model()


@pytest.fixture
def imported(tmp_path, model):
    """The scenario's controller on `h0918`, and the notes. Each further argument is a .par file."""

    def make(controller, optimiser="", turned=(), **results):
        for name, text in results.items():
            (tmp_path / f"{name}.par").write_text(text)
        body = "max_duration = 10 ModelOpenSim4 { model_file = m.osim fixed_control_step_size = 0 }"
        (tmp_path / "s.scone").write_text(
            f"CmaOptimizer {{ {optimiser} SimulationObjective {{ {body} {controller} }} }}"
        )
        scenario = Scenario(tmp_path / "s.scone", [])
        own = dataclasses.replace(copy.copy(model), signs=model.signs | dict.fromkeys(turned, -1.0))
        tables = scenario.tables(own, tmp_path / "given.par" if "given" in results else None)
        scenario.measures(70)
        (tmp_path / "gait.toml").write_text('format = 3\nbody = "h0918"\ncontroller = "spinal"')
        tables["start"] |= {"knee_angle_r": -0.3, "knee_angle_l": -0.5, "hip_flexion_l": 0.3, "pelvis_tilt": -0.1}
        return mjwalk.load(tmp_path / "gait.toml").replace(**tables), scenario.notes + scenario.leftovers()

    return make


@pytest.mark.parametrize(
    "optimiser, values, spreads",
    [
        ("init { file = a.par }", [2.5, 3.5], [0.1, 0.1]),
        ("init { file = a.par locked = 1 } init { file = b.par }", [2, 3], [0, 0]),
        ("init { file = a.par exclude = vasti* } init { file = b.par }", [2.5, 4.5], [0.1, 0.1]),
        ('init { file = a.par include = "x;vasti*" value_factor = 0.5 use_best_as_mean = 1 }', [1, 1.5], [0.1, 0.1]),
        ("init_file = a.par use_init_file = 0", [1, 1], [0.1, 0.1]),
        ("init_file = a.par init_file_exclude = soleus.KF", [1, 3.5], [0.1, 0.1]),
    ],
)
def test_the_files_of_first_values(imported, optimiser, values, spreads):
    gait, notes = imported(TWO, optimiser, a="soleus.KF 2 2.5 0.1\nvasti.KF 3 3.5 0.1", b="vasti.KF 4 4.5 0.1")
    names = ["S11111.soleus.KF", "S11111.vasti.KF"]
    assert [gait.parameters[n] for n in names] == values and [gait.declared[n].spread for n in names] == spreads
    assert not notes


def stimulation(gait, muscle, time=0.1):
    """Over a fall from the start, with what the last step sensed."""
    simulation, rows = mjwalk.Simulation(gait), []
    for _ in range(round(time / gait.settings.timestep)):
        sensed = {name: simulation[name] for name in simulation.signals}
        simulation.advance(gait.settings.timestep)
        rows.append(sensed | {"u": simulation[f"{muscle}.excitation"]})
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def test_constants_names_and_disabled_controllers(imported):
    gait, notes = imported(
        f"""CompositeController {{
        ReflexController {{ MuscleReflex {{ target = soleus KF = 0 }} MuscleReflex {{ target = soleus {FREE} }} }}
        ReflexController {{ name = Extra MuscleReflex {{ target = soleus KF {{ init_mean = 1 init_std = 0.2 }} }} }}
        ScriptController {{ disabled = 1 script_file = a.lua }} }}
        DofMeasure {{ dof = knee_angle limit_torque {{ abs_penalty = 1 }} }}""",
        given="soleus.KF 2 0 0\nExtra.soleus.KF 3 0 0",
    )
    gains = {name: (x, gait.declared[name].spread) for name, x in gait.parameters.items() if name.endswith("KF")}
    assert gains == {"S11111.soleus.KF": (0, 0), "S11111.soleus#2.KF": (2, 0.1), "Extra.soleus.KF": (3, 0.2)}
    assert not notes


@pytest.mark.parametrize(
    "symmetric, rows",
    [
        (1, {"S01000.soleus.KF": 2, "S01000.vasti-vasti_o.KF": 3, "stance_load_threshold": 0.3}),
        (0, {"S01000.vasti_l-vasti_r.KF": 3, "leg0_l.stance_load_threshold": 0.3, "leg1_r.stance_load_threshold": 0.4}),
    ],
)
def test_results_of_one_leg_find_their_parameters(imported, symmetric, rows):
    gait, notes = imported(
        f"""GaitStateController {{ symmetric = {symmetric} stance_load_threshold = ~0.1 ConditionalControllers {{
        ConditionalController {{ states = Swing legs = left ReflexController {{
        MuscleReflex {{ target = soleus {FREE} }}
        MuscleReflex {{ target = vasti source = vasti_o {FREE} }} }} }} }} }}""",
        given="".join(f"{name} {value} 0 0\n" for name, value in rows.items()),
    )
    assert not notes and {reflex.side for reflex in gait.settings.reflexes} == {"l"}
    assert {name: gait.parameters[name.removeprefix("leg1_r.")] for name in rows} == rows


def test_each_leg_has_its_own_threshold():
    walk = mjwalk.load("phase-walk")
    states = walk.replace(gait_states={"left": {"stance_load_threshold": 50}}).run(1.2)
    assert set(states["leg0_l.state"][50:]) <= {3, 4} and 0 in walk.run(1.2)["leg0_l.state"][50:]


@pytest.mark.parametrize("turned", [(), ("knee_angle_r", "knee_angle_l")])
@pytest.mark.parametrize("side, parent_sign", [("r", 1), ("l", -1)])
def test_a_joints_reflex_keeps_its_law_whichever_way_the_joint_turns(imported, turned, side, parent_sign):
    gait, _ = imported(
        """ReflexController {
        DofReflex { target = vasti source = knee_angle source_parent = pelvis_tilt KP = ~1 P0 = 0.2 KV = 0.01 C0 = 0.4 }
        ConditionalMuscleReflex { target = soleus dof = knee_angle pos_max = ~9 C0 = 0.1 KL = 0.5 L0 = 0 } }""",
        turned=turned,
        given=f"vasti-knee_angle.KP 0.3 0 0\nsoleus-knee_angle.pos_max {0.35 if turned else -0.35} 0 0",
    )
    sign, knee = -1 if turned else 1, f"knee_angle_{side}"
    x = stimulation(gait, f"vasti_{side}")
    angle, rate = (sign * x[knee + end] + parent_sign * x["pelvis_tilt" + end] for end in ("", "_u"))
    assert x["u"] == pytest.approx(0.4 + 0.3 * (0.2 - angle) - 0.01 * rate)
    x = stimulation(gait.replace(start={knee: -0.5, f"{knee}_u": -6}), f"soleus_{side}", 0.3)
    guarded = (sign * x[knee] > -sign * 0.35) & (sign * x[f"{knee}_u"] > 0)
    assert x["u"][1:] == pytest.approx((0.1 + 0.5 * x[f"soleus_{side}.fiber_length_norm"] * ~guarded)[1:])
    assert 0 < guarded.mean() < 1


def test_a_reflex_from_a_point_of_the_trunk(imported, model):
    centre = model.trunk.centre - model.frames["pelvis"].origin
    reflex = f"target = soleus source = pelvis offset = [ {centre[0]} {centre[2]} 0 ] direction = [ 1 0 0 ]"
    gait, notes = imported(f"ReflexController {{ BodyPointReflex {{ {reflex} KP = 0.5 KV = 0.2 C0 = 0.5 }} }}")
    x, point = stimulation(gait, "soleus_r", 0.3), gait.settings.reflexes[0].point
    place = x["pelvis_tx"] + (complex(*point) * np.exp(1j * x["pelvis_tilt"])).real
    assert place - place[0] == pytest.approx(x["trunk.pos_x"] - x["trunk.pos_x"][0], abs=0.01) and not notes
    assert x["u"][3:-1] == pytest.approx((0.5 - 0.5 * place - 0.2 * np.gradient(place, x["time"]))[3:-1], abs=0.003)
    assert gait.run(0.3, engine="batch")["soleus_r.excitation"] == pytest.approx(
        gait.run(0.3)["soleus_r.excitation"], abs=1e-3
    )


def test_perturbations_become_pushes_and_what_is_lost_is_named(imported):
    gait, notes = imported(
        f"""CompositeController {{ {TWO[:-1]} start_time = 2 }}
        PerturbationController {{ body = pelvis force = [ -100 0 0 ] start_time = 3 duration = 0.2 interval = 4 }}
        PerturbationController {{ body = pelvis force {{ x = 50 y = 9 }} start_time = 5 }} }}""",
        "max_generations = 5",
    )
    assert gait.settings.world.pushes == ("3,-100,0,0.2", "5,50,0,0.1", "7,-100,0,0.2")
    for part in ("upward force", "start_time can change the behaviour", "do not carry over: max_generations"):
        assert sum(part in note for note in notes) == 1
