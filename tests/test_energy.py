"""The models of energy against OpenSim's probes and sums by hand, and the audit against conservation."""

import re

import numpy as np
import pytest
from conftest import with_body

import mjwalk
from mjwalk.energy import metabolism
from mjwalk.engine.runner import Runner
from mjwalk.files import MODELS
from mjwalk.importing import muscle_constants
from mjwalk.jit import rows_of
from mjwalk.muscles import geyer, musculature, thelen

STRENGTH, OPTIMAL, SLACK, SLOW = 1000.0, 0.1, 0.2, 0.6


def muscle_of(model, mass, **fields):
    usual = {"strength": STRENGTH, "optimal": OPTIMAL, "top_speed": 10, "slow_twitch": SLOW, "mass": mass}
    usual |= {
        "rho": 1,
        "active_force": 1,
        "passive_start": 1,
        "passive_force": 1,
        "passive_strain": model.PASSIVE_STRAIN,
        "damping": model.DAMPING,
    }
    return rows_of(musculature.MUSCLE, [usual | fields])[0]


def probed_states(name, tension, count=300):
    """Random states of one Thelen muscle in OpenSim, as (signal, state), and its probe's power in each."""
    osim = pytest.importorskip("opensim")
    model, block = osim.Model(), osim.Body("block", 1.0, osim.Vec3(0), osim.Inertia(1))
    model.addBody(block)
    model.addJoint(slider := osim.SliderJoint("slider", model.getGround(), block))
    muscle = osim.Thelen2003Muscle("muscle", STRENGTH, OPTIMAL, SLACK, 0.0)
    for key, value in muscle_constants.THELEN.items():
        getattr(muscle, f"set_{key}")(value)
    muscle.addNewPathPoint("origin", model.getGround(), osim.Vec3(0))
    muscle.addNewPathPoint("insertion", block, osim.Vec3(0))
    model.addForce(muscle)
    if name == "umberger":
        probe = osim.Umberger2010MuscleMetabolicsProbe(True, True, False, True)
        model.addProbe(probe)
        probe.addMuscle("muscle", SLOW)
    else:  # with PredSim's choices
        probe, identity = (
            osim.Bhargava2004MuscleMetabolicsProbe(True, True, True, False, True),
            osim.PiecewiseLinearFunction(),
        )
        identity.addPoint(0, 0), identity.addPoint(3, 3)
        probe.set_normalized_fiber_length_dependence_on_maintenance_rate(identity)
        probe.set_use_force_dependent_shortening_prop_constant(True)
        probe.set_include_negative_mechanical_work(False)
        model.addProbe(probe)
        probe.addMuscle("muscle", SLOW, 40, 133, 74, 111)
    model.finalizeConnections()
    probe.setSpecificTension("muscle", 1e6 * tension)
    probe.setOperation("value")
    state, random, rows = model.initSystem(), np.random.default_rng(0), []
    while len(rows) < count:
        excitation, activation = random.uniform(0.1, 1, 2) ** 2
        length, strain = random.uniform(0.6, 1.5), random.uniform(0, 0.05)
        slider.getCoordinate().setValue(state, OPTIMAL * length + SLACK * (1 + strain))
        muscle.setActivation(state, activation)
        muscle.setFiberLength(state, OPTIMAL * length)
        model.realizeVelocity(state)
        model.setControls(state, osim.Vector(1, excitation))
        model.realizeReport(state)
        if 0.01 < muscle.getForceVelocityMultiplier(state) < 0.95 * thelen.FLEN:  # Beyond, OpenSim's curve is straight.
            signals = muscle.getTendonForce(state) / STRENGTH, length, muscle.getFiberVelocity(state) / OPTIMAL
            rows.append((excitation, activation, *signals, probe.getProbeOutputs(state)[0]))
    return np.array(rows).T


@pytest.mark.parametrize("tension", [0.25, 0.7])
@pytest.mark.parametrize("name", ["umberger", "bhargava"])
def test_it_agrees_with_opensims_probe(name, tension):

    *signals, theirs = probed_states(name, tension)
    muscle = muscle_of(thelen, metabolism.muscle_mass(STRENGTH, OPTIMAL, tension))
    ours = metabolism.power(name, thelen, muscle, *signals, 0.0)
    assert (signals[-1] > 0.5).sum() > 20 and (signals[-1] < -0.5).sum() > 20
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.005)
    assert ours == pytest.approx(theirs, rel=0.02, abs=0.002 * theirs.mean())


def test_wangs_and_margarias_power_by_hand():
    assert metabolism.muscle_mass(4000, 0.08, 0.25) == pytest.approx(1.36, abs=0.005)
    one, muscle = np.ones(3), muscle_of(geyer, 2.0, slow_twitch=0.5)
    wang, margaria = (
        metabolism.power(name, geyer, muscle, one, one, 0.4 * one, one, np.array([0.0, 10.0, -2.0]), 0.0)
        for name in ("wang", "margaria")
    )
    heat, work = 2.0 * (20 + 66.5 + 37 + 55.5), 0.2 * 1000 * 0.8 / 2
    assert wang == pytest.approx([heat, heat, heat + 0.2 * 0.25 * 400 + work], rel=1e-5)
    assert margaria == pytest.approx([0, 1500 / 1.2, work / 0.25])


def test_muralidhars_heat_of_holding_is_umbergers_until_it_grows_by_their_power():
    level, muscle = np.array([0.05, 0.1, 0.2, 0.4, 0.8]), muscle_of(thelen, 1.0)
    ours, usual = (
        metabolism.power(name, thelen, muscle, level, level, level, np.ones(5), np.zeros(5), 0.0)
        for name in ("muralidhar", "umberger")
    )
    assert ours[:3] == pytest.approx(usual[:3], rel=1e-5) and (ours[3:] > usual[3:]).all()
    assert ours[3:] / ours[2:-1] == pytest.approx(2**1.64, rel=1e-4)


@pytest.mark.parametrize("energy", metabolism.MODELS)
@pytest.mark.parametrize("model", musculature.MODELS.values(), ids=musculature.MODELS)
def test_no_state_earns_energy_and_an_absent_muscle_spends_none(energy, model):
    signals = np.random.default_rng(0).uniform([0, 0, 0, 0.3, -12], [1, 1, 2, 1.9, 12], (5000, 5)).T
    signals[:2, :50] = 0
    assert metabolism.power(energy, model, muscle_of(model, 0.5), *signals, 0.0).min() >= -1e-9
    assert not metabolism.power(energy, model, muscle_of(model, 0.0, strength=0), *np.zeros((6, 1))).any()


@pytest.mark.parametrize("energy", metabolism.MODELS)
def test_a_run_reports_every_model_and_the_batch_engine_prices_the_gaits(energy):
    gait = mjwalk.load("phase-walk").replace(energy=energy)
    ours, theirs = (gait.run(6, engine=engine) for engine in ("batch", "mujoco"))
    result = theirs.measures()
    assert result["energy"] == energy and result["cost_of_transport"] == result["costs"][energy]
    assert list(result["costs"]) == list(metabolism.MODELS) and len({*result["costs"].values()}) == 5
    watts = result["cost_of_transport"] * result["mass"] * result["speed"]
    assert len(result["muscle_power"]) == 18 and sum(result["muscle_power"].values()) == pytest.approx(watts)
    assert "batch engine" in ours.notes[0]
    assert ours["metabolic_power"] == pytest.approx(ours[f"metabolic_power.{energy}"], rel=1e-3)
    assert ours.measures()["costs"] == pytest.approx(result["costs"], rel=0.005)


@pytest.mark.parametrize("suffix", [".npz", ".sto", ".mot", ".csv"])
def test_costs_and_the_imbalance_are_read_back(recording, suffix, tmp_path):
    recording.save(file := tmp_path / f"walk{suffix}")
    ours, read = recording.measures(), mjwalk.read(file).measures()
    for key in ("costs", "muscle_power", "energy_imbalance"):
        assert read[key] == pytest.approx(ours[key], rel=1e-3, abs=1e-6)


def test_weakness_keeps_the_mass_and_lost_mass_keeps_the_strength(walk, recording):
    usual, weak, wasted = (
        Runner(walk.replace(alter=alter)).body.muscles
        for alter in (
            {},
            {"strength": {"soleus": 0.2}, "fiber_length": {"vasti": 0.8}},
            {"muscle_mass": {"soleus": 0.5}},
        )
    )
    assert np.array_equal(weak["mass"], usual["mass"]) and np.array_equal(wasted["strength"], usual["strength"])
    run = walk.replace(alter={"muscle_mass": {"soleus": 0.5}}).run(15)
    assert np.array_equal(run["knee_angle_r"], recording["knee_angle_r"])
    before, after = recording.measures(), run.measures()
    assert after["muscle_power"]["soleus_r"] < 0.9 * before["muscle_power"]["soleus_r"]
    assert after["costs"]["margaria"] == before["costs"]["margaria"]


def test_specific_tension_belongs_to_the_body_or_to_one_muscle(tmp_path):
    usual = Runner(mjwalk.load("phase-walk")).body
    edits = ("<custom>", '<custom><numeric name="specific_tension" data="0.5"/>', "0.4939 0.81", "0.4939 0.81 0 0 0 1")
    masses = Runner(with_body(tmp_path, "phase-walk", *edits)).body.muscles["mass"]
    assert usual.muscles["mass"] / masses == pytest.approx(
        [4 if "soleus" in name else 2 for name in usual.muscle_names]
    )
    with pytest.raises(mjwalk.InputError, match=r"specific_tension of .* MPa"):
        Runner(with_body(tmp_path, "phase-walk", "<custom>", '<custom><numeric name="specific_tension" data="6e5"/>'))


@pytest.mark.parametrize("ground", ["flat", "slope:2%,0.5", "slope:-2%,0.5", "slope:10%,0.5"])
@pytest.mark.parametrize("name", ["phase-walk", "spinal-run", "reflex-walk-robust", "voluntary-walk"])
def test_work_adds_up(name, ground):
    result = mjwalk.load(name).replace(world={"ground": ground}).run(8).measures()
    assert abs(result["energy_imbalance"]) < 0.002


def test_a_muscle_with_rho_costs_what_a_longer_one_without_it_does(tmp_path, recording):
    text = (MODELS / "geyer.xml").read_text()
    rhos = dict(re.findall(r'<motor name="(\w+)_r/\w+" [^>]*user="([\d.]+)', text))

    def longer(match):
        force, optimal, slack = map(float, match.groups()[2:])
        return f"{match[1]}{force} {optimal / float(rhos[match[2]])} {slack / float(rhos[match[2]])}"

    text = re.sub(r'(<default class="(\w+)"><tendon width="[\d.]+" user=")(\S+) (\S+) (\S+)', longer, text)
    (body := tmp_path / "body.xml").write_text(re.sub(r'(<motor [^>]*user=")[\d.]+', r"\g<1>1", text))
    plain = mjwalk.load("reflex-walk").replace(body=body).run(15)
    assert plain["knee_angle_r"] == pytest.approx(recording["knee_angle_r"], abs=1e-6)
    assert plain.measures()["costs"] == pytest.approx(recording.measures()["costs"], rel=1e-5)


def test_the_part_of_a_path_that_a_fibre_does_not_feel_is_priced_too():
    """The rectus femoris of `song` feels 0.3 of its path at the hip, where its own rho is 0.5."""
    run = mjwalk.load("voluntary-walk").run(2)
    model = mjwalk.Simulation(mjwalk.load("voluntary-walk")).model
    arm = model.wrap_prm[model.tendon_adr[model.tendon("rect_fem_r/hip").id]]
    assert run["rect_fem_r.remainder_velocity"][1:] == pytest.approx(0.4 * arm * run["hip_flexion_r_u"][1:], abs=1e-9)
    muscle, one = muscle_of(geyer, 2.0), np.ones(1)
    assert metabolism.power("margaria", geyer, muscle, one, one, one, one, 0 * one, -0.1) == pytest.approx(400)


def test_the_muscles_work_on_the_joints_is_the_energy_that_the_body_gains(tmp_path):
    """In the air and without stops, nothing else does work."""
    flag = '<option gravity="0 0 -9.80665"><flag limit="disable" energy="enable"/></option>'
    gait = with_body(tmp_path, "phase-walk", '<option gravity="0 0 -9.80665"/>', flag)
    simulation = mjwalk.Simulation(gait.replace(start={"pelvis_ty": 3.0}), timestep=0.0001)
    before = simulation.data.energy.sum()
    simulation.advance(0.3)
    work = simulation["muscles.joint_work"]
    assert abs(work) > 5 and simulation.data.energy.sum() - before == pytest.approx(work, abs=0.2)


@pytest.mark.parametrize("engine", ["mujoco", "batch"])
@pytest.mark.parametrize("device, joint", [("ankle-spring", "ankle_angle"), ("knee-spring", "knee_angle")])
def test_an_undamped_spring_gives_back_only_what_it_stored(engine, device, joint):
    stiffness = 20 if joint == "ankle_angle" else 2
    gait = mjwalk.load("reflex-walk-robust").replace(devices=[device], parameters={f"{device}.stiffness": stiffness})
    run = gait.run(20, engine=engine)
    stored = sum(0.5 * stiffness * run[f"{joint}_{side}"] ** 2 for side in "rl")
    work, steady = run["device.work"], run.measures()["stride_time"]
    positive = np.diff(work).clip(0).sum()
    assert not run.fell and positive > 20
    assert np.abs(work + stored - stored[0]).max() < 0.003 * positive
    assert abs(np.ptp(np.interp([20 - 12 * steady, 20], run.time, work))) < 0.003 * positive
