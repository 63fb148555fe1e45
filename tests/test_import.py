"""Imports of models that the tests build, against OpenSim itself."""

import mujoco
import numpy as np
import pytest
from osim_models import amputee, osim, walker
from test_muscles import muscle_of

import mjwalk
from mjwalk.bodies.body import load_spec
from mjwalk.bodies.stops import set_stops
from mjwalk.engine.runner import Runner
from mjwalk.importing import muscle_constants
from mjwalk.importing.osim import Reader
from mjwalk.importing.probe import Probe
from mjwalk.muscles import thelen

RANGES = {"hip_flexion": (-20, 40), "knee_angle": (-70, 0), "ankle_angle": (-20, 20)}
SCENARIO = """CmaOptimizer { init_file = old.par use_best_as_mean = 1
SimulationObjective { ModelOpenSim4 { model_file = model.osim state_init_file = start.zml
  initial_state_offset = 0~0.01 initial_state_offset_exclude = "*_tx*;*/speed"
  Properties { soleus_r { max_isometric_force.factor = 0.5 } } }
GaitStateController { ConditionalControllers { ConditionalController { states = "EarlyStance LateStance"
  ReflexController { MuscleReflex { target = vasti KF = ~1<0,3> delay = 0.02 } } } } }
CompositeMeasure { GaitMeasure { weight = 100 min_velocity = 1 }
  BodyMeasure { body = torso } } } }"""


@pytest.mark.parametrize(
    "kind",
    [{"sliding": True, "contact": False, "muscle": "Thelen2003Muscle"}, {"spatial": True}],
    ids=["like gait10dof18musc", "like H1922"],
)
def test_mass_lengths_and_moment_arms_are_opensims(tmp_path, kind):
    result = mjwalk.import_model(walker(tmp_path / "model.osim", **kind), tmp_path)
    theirs, ours = osim.Model(str(tmp_path / "model.osim")), load_spec(result["body"]).compile()
    state, data, random, worst = theirs.initSystem(), mujoco.MjData(ours), np.random.default_rng(5), np.zeros(2)
    assert ours.body_mass.sum() == pytest.approx(theirs.getTotalMass(state))
    joints = [each for each in theirs.getCoordinateSet() if "pelvis" not in each.getName()]
    for _ in range(12):
        for joint in joints:
            angle = np.radians(random.uniform(*RANGES.get(joint.getName()[:-2], (-10, 10))))
            joint.setValue(state, angle)
            data.joint(joint.getName()).qpos = angle
        for joint in joints[: len(joints) // 2]:
            data.qvel[:], data.joint(joint.getName()).qvel = 0, 1
            mujoco.mj_forward(ours, data)
            for muscle in list(theirs.getMuscles())[:9]:
                i = ours.tendon(muscle.getName()).id
                errors = (
                    data.ten_length[i] - muscle.getLength(state),
                    data.ten_velocity[i] + muscle.computeMomentArm(state, joint),
                )
                worst = np.maximum(worst, np.abs(errors))
    assert np.all(worst < [0.002, 0.003])
    told = [max(errors[key] for errors in result["muscles"].values()) for key in ("length", "moment_arm")]
    assert told == pytest.approx(worst, rel=0.7, abs=1e-5)
    gait = mjwalk.load(result["gait"])
    on_mujoco, on_batch = gait.run(0.4), gait.run(0.4, engine="batch")
    assert not on_mujoco.fell and "from the batch engine" in on_batch.notes[-1]
    assert on_batch["knee_angle_l"] == pytest.approx(on_mujoco["knee_angle_l"], abs=0.01)


def test_an_imported_h0918_walks_as_ours(tmp_path, cli):
    walker(tmp_path / "model.osim")
    assert "74.53 kg and 18 muscles" in cli("import", "model.osim", "--out", "mine").stdout
    assert "already holds body.xml" in cli("import", "model.osim", "--out", "mine", status=2).stderr
    imported, ours = (mjwalk.load(name).run(15).measures() for name in (tmp_path / "mine/gait.toml", "phase-walk"))
    for key in ("speed", "stride_time", "cost_of_transport", "peak_force"):
        assert imported[key] == pytest.approx(ours[key], rel=0.01)
    small = mjwalk.load(tmp_path / "mine/gait.toml").replace(alter={"height": 0.9})
    assert small.run(0.01)["pelvis_ty"][0] == pytest.approx(0.47, abs=0.02)


def test_a_scenario_with_its_start_and_results(tmp_path):
    walker(tmp_path / "model.osim")
    (tmp_path / "walk.scone").write_bytes(SCENARIO.replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "start.zml").write_text("values { knee_angle_r = -0.4 pelvis_ty = 2 } velocities { pelvis_tx = 1.1 }")
    (tmp_path / "old.par").write_text(
        "S00011.vasti.KF 0.7 0.6 0.1\n/jointset/k/knee_angle_r/value.offset 0.1 0 1\nodd 1 1 1"
    )
    result = mjwalk.import_model(tmp_path / "walk.scone", tmp_path / "out")
    gait = mjwalk.load(result["gait"])
    assert gait.parameters["S00011.vasti.KF"] == 0.7 and gait.declared["S00011.vasti.KF"].high == 3
    assert {key: value for key, value in gait.settings.start.items() if value} == {
        "knee_angle_r": -0.3,
        "pelvis_tx_u": 1.1,
    }
    assert gait.settings.alter.strength == {"soleus_r": 0.5}
    stage = gait.settings.tuning.stages[-1]
    assert (stage.speed, stage.objective["too_slow"]) == (1, 100)
    assert "start.knee_angle_r" in stage.free and "start.knee_angle_r_u" not in stage.free
    assert "walk.scone, line 8: BodyMeasure was not used." in result["notes"] and "here: odd" in str(result["notes"])
    (tmp_path / "other.par").write_text("soleus.KF 1 1 1")
    with pytest.raises(mjwalk.InputError, match="No parameter of"):
        mjwalk.import_model(tmp_path / "walk.scone", tmp_path / "none", par=tmp_path / "other.par")
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("activation, speed", [(0.3, 0), (0.8, -0.05), (0.5, 0.03), (0.1, -0.02)])
def test_thelens_muscle_gives_opensims_force(activation, speed):
    """A muscle on a slide that moves at a steady speed."""
    model, zero = osim.Model(), osim.Vec3(0)
    block, muscle = osim.Body("block", 1e9, zero, osim.Inertia(1)), osim.Thelen2003Muscle("m", 1000, 0.1, 0.2, 0.3)
    slide = osim.SliderJoint("slide", model.getGround(), block)
    slide.updCoordinate().setDefaultValue(0.31), slide.updCoordinate().setDefaultSpeedValue(speed)
    for name, value in (
        ("FmaxTendonStrain", 0.033),
        ("KshapeActive", 0.5),
        ("KshapePassive", 4),
        ("Af", 0.3),
        ("Flen", 1.8),
    ):
        getattr(muscle, f"set_{name}")(value)
    muscle.addNewPathPoint("a", model.getGround(), zero), muscle.addNewPathPoint("b", block, zero)
    muscle.setDefaultActivation(activation)
    controller = osim.PrescribedController()
    controller.addActuator(muscle), controller.prescribeControlForActuator("m", osim.Constant(activation))
    model.addBody(block), model.addJoint(slide), model.addForce(muscle), model.addController(controller)
    state = model.initSystem()
    model.equilibrateMuscles(state)
    manager = osim.Manager(model)
    manager.setIntegratorAccuracy(1e-8), manager.initialize(state)
    state = manager.integrate(0.4)
    model.realizeDynamics(state)
    ours, length, velocity = (
        muscle_of(thelen, optimal=0.1, slack=0.2, top_speed=10, thickness=np.sin(0.3)),
        1.0,
        0.0,
    )
    for step in range(200):
        length, velocity, force = thelen.contract(
            ours, 0.31 + speed * 0.002 * (step + 1), activation, length, velocity, 0.002
        )
    assert 1000 * force == pytest.approx(muscle.getTendonForce(state), rel=0.02)


@pytest.mark.parametrize(
    "old, new, named", [("</OpenSimDocument>", "", "not a whole"), ("knee_angle_r", "k", "knee_angle_r")]
)
def test_a_model_that_cannot_walk_is_refused(tmp_path, old, new, named):
    file = walker(tmp_path / "model.osim")
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(mjwalk.InputError, match=named):
        mjwalk.import_model(file, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", ["Thelen2003Muscle", "Millard2012EquilibriumMuscle"])
def test_an_imported_body_has_its_own_tendons_and_its_work_adds_up(kind, tmp_path):
    model = osim.Model(str(walker(tmp_path / "model.osim", muscle=kind)))
    for name, strain in (("soleus_r", 0.06), ("tib_ant_r", 0.001)):
        muscle = getattr(osim, kind).safeDownCast(model.updMuscles().get(name))
        if kind.startswith("Thelen"):
            muscle.set_FmaxTendonStrain(strain)
        else:
            muscle.upd_TendonForceLengthCurve().setStrainAtOneNormForce(strain)
    model.printToXML(str(tmp_path / "model.osim"))
    result = mjwalk.import_model(tmp_path / "model.osim", tmp_path / "out")
    body = Runner(gait := mjwalk.load(result["gait"])).body
    assert body.muscles["tendon_strain"][body.muscle_names.index("soleus_r")] == 0.06
    assert sum("too stiff" in note and "tib_ant_r" in note for note in result["notes"]) == 1
    for ground in ("flat", "slope:10%,0.2", "slope:-10%,0.2"):
        assert abs(gait.replace(world={"ground": ground}).run(5).measures()["energy_imbalance"]) < 0.005


def test_the_strains_of_de_groote_and_freglys_muscle_carry_over():
    muscle = osim.DeGrooteFregly2016Muscle()
    muscle.set_tendon_strain_at_one_norm_force(0.1)
    muscle.set_passive_fiber_strain_at_one_norm_force(0.8)
    assert muscle_constants.curves(muscle) == (0.1, 1.0, 0.8)


def read(tmp_path, edit, **kind):
    """The model after an edit of OpenSim's, without fitting its paths; and the notes."""
    theirs, notes = osim.Model(str(walker(tmp_path / "model.osim", **kind))), []
    edit(theirs)
    theirs.finalizeConnections()
    theirs.printToXML(str(tmp_path / "model.osim"))
    return Reader(Probe(tmp_path / "model.osim"), notes).model(), " ".join(notes)


@pytest.mark.parametrize("turn, ground", [(0, "flat"), (0.0997, "slope:10%"), (-0.05, "slope:-5%")])
def test_a_tilted_floor_is_a_slope(tmp_path, turn, ground):
    def tilt(theirs):
        theirs.updContactGeometrySet().get("floor").set_orientation(osim.Vec3(0, 0, turn - np.pi / 2))

    assert read(tmp_path, tilt)[0].ground == ground


@pytest.mark.parametrize("sign", [1, -1])
def test_a_knees_sign_is_that_of_its_axis_and_not_of_its_range(tmp_path, sign):
    def edit(theirs):
        for side in "rl":
            joint = osim.CustomJoint.safeDownCast(theirs.updJointSet().get(f"at_tibia_{side}"))
            joint.updSpatialTransform().updTransformAxis(0).set_function(osim.LinearFunction(sign, 0))
            joint.updCoordinate().setRangeMax(np.pi if sign > 0 else 0.5)

    assert read(tmp_path, edit)[0].signs["knee_angle_l"] == sign


def test_limit_forces_give_opensims_torque(tmp_path):
    def edit(theirs):
        for name, values in (("a", (20, 3, -30, 0.5, 0.1, 15)), ("b", (30, 5, -25, 1, 0.1, 2))):
            theirs.addForce(limit := osim.CoordinateLimitForce("ankle_angle_r", *values))
            limit.setName(name)

    read(tmp_path, edit)
    runner = Runner(mjwalk.load(mjwalk.import_model(tmp_path / "model.osim", tmp_path / "out")["gait"]), compiled=False)
    theirs, joint = osim.Model(str(tmp_path / "model.osim")), runner.body.joints.index("ankle_angle_r")
    state, stops, ours = theirs.initSystem(), runner.body.stops, runner.body.model
    for angle in np.radians([-50, -33, -26, 0, 24, 31, 45]):
        theirs.getCoordinateSet().get("ankle_angle_r").setValue(state, angle)
        theirs.realizeDynamics(state)
        limits = [osim.CoordinateLimitForce.safeDownCast(theirs.getForceSet().get(name)) for name in "ab"]
        for _ in range(2):
            set_stops(stops, np.eye(ours.nq)[joint] * angle, np.zeros(ours.nq), ours.jnt_solref, ours.jnt_solimp, 0.002)
        (torque,) = stops["torque"][stops["joint"] == joint]
        assert torque == pytest.approx(sum(limit.calcLimitForce(state) for limit in limits), rel=1e-3, abs=1e-6)


def test_every_part_is_kept_or_named_wherever_it_is(tmp_path):
    def edit(theirs):
        brace, sole = osim.SpringGeneralizedForce("ankle_angle_r"), osim.SmoothSphereHalfSpaceForce()
        ball = osim.ContactSphere(0.021, osim.Vec3(0.1, 0.01, 0), theirs.getBodySet().get("calcn_r"), "ball")
        floor = osim.ContactHalfSpace(osim.Vec3(0), osim.Vec3(0, 0, -np.pi / 2), theirs.getGround(), "floor")
        theirs.addContactGeometry(ball), theirs.addContactGeometry(floor)
        sole.connectSocket_sphere(ball), sole.connectSocket_half_space(floor), sole.set_stiffness(1e6)
        brace.setName("brace"), sole.setName("sole"), theirs.addComponent(brace), theirs.addComponent(sole)
        muscle = osim.Millard2012EquilibriumMuscle.safeDownCast(theirs.updMuscles().get("soleus_r"))
        muscle.setFiberDamping(0.03), muscle.upd_ForceVelocityCurve().set_max_eccentric_velocity_force_multiplier(1.8)

    model, notes = read(tmp_path, edit, contact=False)
    (sphere,), soleus = model.spheres, next(muscle for muscle in model.muscles if muscle.name == "soleus_r")
    assert sphere.point.place - model.segments["calcn_r"].origin == pytest.approx([0.1, 0, 0.01])
    assert sphere.radius == 0.021 and soleus.curves[-1] == 0.03
    assert "brace became the device ankle-spring-r." in notes and notes.count("edited") == 1
    assert "an edited ForceVelocityCurve, which was lost when they became our millard muscle: soleus_r." in notes


def test_a_model_that_no_controller_fits_gets_true_advice_and_progress(tmp_path):
    file, shares = walker(tmp_path / "model.osim"), []
    file.write_text(file.read_text().replace("soleus", "calf"))
    advice = mjwalk.import_model(file, tmp_path / "out", progress=shares.append)["advice"]
    assert "reflexes" in advice and "mjwalk tune" not in advice and shares == sorted(shares) and shares[-1] > 0.9


def test_an_amputees_foot_and_its_spring_come_in(tmp_path):
    result = mjwalk.import_model(amputee(tmp_path / "model.osim"), tmp_path)
    gait = mjwalk.load(result["gait"])
    run = gait.run(0.4, engine="batch")
    spring = -225 * (run["ankle_angle_r"] - 0.02) - run["ankle_angle_r_u"]
    assert "from the batch engine" in run.notes[-1] and "pros_foot_r" in str(result["notes"])
    assert np.median(np.abs(run["ankle_angle_r.device_torque"] - spring)) < 1 < np.abs(spring).mean()
    assert (
        run["soleus_l.excitation"].any() and "soleus_r.excitation" not in run and run["leg1_r.grf_norm_y"].max() > 0.5
    )
    assert all("!ankle-spring-r.*" in stage.free for stage in gait.settings.tuning.stages)
