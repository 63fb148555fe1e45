"""What clinical and device studies need: sides, spasticity, placed loads, springs, and ground that moves or slips."""

import mujoco
import numpy as np
import pytest
from conftest import edited

import mjwalk
from mjwalk.errors import InputError
from mjwalk.jit import records
from mjwalk.world import ground, surfaces


@pytest.fixture(scope="module")
def robust():
    return mjwalk.load("reflex-walk-robust")


@pytest.mark.parametrize("name", ["reflex-walk", "voluntary-walk"])
def test_a_treadmill_at_constant_speed_gives_the_overground_gait(name):
    gait = mjwalk.load(name)
    over = gait.run(20).measures()
    simulation = mjwalk.Simulation(gait.replace(world={"ground": f"treadmill:{over['speed']}"}))
    simulation.advance(20)
    assert abs(simulation.data.joint("pelvis_tx").qpos[0]) < 1  # It stays where it is in the room.
    on = simulation.recording().measures()
    for key in ("speed", "stride_time", "step_length", "cost_of_transport", "peak_force", "stance_share"):
        assert on[key] == pytest.approx(over[key], rel=0.002), key
    assert on["notes"] == over["notes"]


def test_each_belt_carries_its_own_foot(robust):
    recording = robust.replace(world={"ground": "treadmill:0:1.3,3:1.3,5:1.15/1.45"}).run(12)
    assert not recording.fell
    for leg, last in (("leg1_r", 1.15), ("leg0_l", 1.45)):
        assert recording[f"{leg}.belt_speed"] == pytest.approx(np.interp(recording.time, [3, 5], [1.3, last]))
        flat = (recording.time > 6) & (recording[f"{leg}.grf_norm_y"] > 0.6)
        in_room = np.gradient(recording[f"{leg}.pos_x"] - recording["belt.travel"], recording.time)
        assert np.quantile(in_room[flat], 0.2) == pytest.approx(-last, abs=0.03)
        assert np.median(recording[f"{leg}.slip"][flat]) < 0.02


def test_the_belts_travel_is_the_integral_of_their_speeds():
    random, signals = np.random.default_rng(0), records(np.dtype([("travel", "f8"), ("belt", "f8", 2)]))[0]
    for count in range(1, 20):
        belts = np.column_stack([np.cumsum(random.uniform(0.1, 2, count)), random.uniform(-2, 2, (count, 2))])
        times = np.linspace(0, random.uniform(0, 25), 20001)
        speeds = [np.interp(times, belts[:, 0], belts[:, k]) for k in (1, 2)]
        surfaces.move_belts(belts, times[-1], signals)
        assert signals.belt == pytest.approx([speed[-1] for speed in speeds])
        assert signals.travel == pytest.approx(np.trapezoid(np.mean(speeds, axis=0), times), abs=1e-4)


def test_a_patch_limits_the_friction_only_where_it_lies(robust):
    dry, wet = robust.run(6), robust.replace(world={"ground": "slippery:0.1,4,3"}).run(6)
    before = np.flatnonzero(np.maximum(dry["leg1_r.pos_x"], dry["leg0_l.pos_x"]) > 3.7)[0]
    assert np.array_equal(dry["knee_angle_r"][:before], wet["knee_angle_r"][:before])
    used = []
    for run in (dry, wet):
        on = [(run[f"{leg}.pos_x"] > 4.1) & (run[f"{leg}.grf_norm_y"] > 0.1) for leg in ("leg1_r", "leg0_l")]
        ratios = [
            run[f"{leg}.grf_norm_x"][k] / run[f"{leg}.grf_norm_y"][k]
            for leg, k in zip(("leg1_r", "leg0_l"), on, strict=True)
        ]
        used.append(np.abs(np.concatenate(ratios)).max())
    assert used[0] > 0.2 and used[1] == pytest.approx(0.1, abs=0.005)


def test_stairs_have_their_rise_tread_and_count():
    corners = ground.parse_ground("stairs:-0.17,4,0.3,2")
    heights = np.interp([1.9, 2.1, 2.29, 2.4, 2.7, 3.0, 50], *corners.T)
    assert heights == pytest.approx(-0.17 * np.array([0, 1, 1, 2, 3, 4, 4]))


@pytest.mark.parametrize(
    "spec",
    ["treadmill", "treadmill:1/2/3", "treadmill:5:1,2:1", "treadmill:1,2", "treadmill:nan", "treadmill:40",
     "slippery:0", "slippery:0.1,-1", "stairs:0.1,2.5", "stairs:0.1,3,0", "stairs:17"],
)  # fmt: skip
def test_bad_ground_is_refused(walk, spec):
    with pytest.raises(InputError, match="Bad ground"):
        walk.replace(world={"ground": spec}).run(0.1)


def test_a_placed_load_is_a_mass_welded_there(walk, tmp_path):
    weld = '<body pos="-0.15 0 0.35"><inertial mass="12" pos="0 0 0" diaginertia="0 0 0"/></body>'
    welded, placed = (
        mjwalk.Simulation(gait)
        for gait in (
            edited(tmp_path, '<site name="trunk"', weld + '<site name="trunk"'),
            walk.replace(alter={"load": {"pelvis@-0.15,0.35": 12}, "load_stiffens_soles": 1}),
        )
    )
    for simulation in (welded, placed):
        simulation.advance(0.6)
    assert placed.data.qpos == pytest.approx(welded.data.qpos, abs=1e-6)
    assert placed["trunk.pos_x"] == pytest.approx(welded["trunk.pos_x"], abs=1e-6)


def test_a_load_out_to_the_side_is_mirrored():
    gait = mjwalk.load("voluntary-walk")
    plain, loaded = (mjwalk.Simulation(g).model for g in (gait, gait.replace(alter={"load": {"tibia@0,-0.2,0.1": 2}})))
    for side, left in (("r", -1), ("l", 1)):
        old, new = plain.body(f"tibia_{side}"), loaded.body(f"tibia_{side}")
        assert new.mass * new.ipos == pytest.approx(old.mass * old.ipos + 2 * np.array([0, 0.1 * left, -0.2]))
    assert mujoco.mj_getTotalmass(loaded) == pytest.approx(mujoco.mj_getTotalmass(plain) + 4)


def test_a_pack_is_reported_by_the_bodys_own_mass_and_sensed_by_the_whole(robust, tmp_path):
    simulation = mjwalk.Simulation(robust.replace(alter={"load": {"pelvis": 8}}))
    simulation.advance(20)
    recording = simulation.recording()
    result, power = recording.measures(), recording["metabolic_power"][700:].mean()
    assert (result["mass"], result["carried_mass"]) == pytest.approx((80, 8))
    assert result["cost_of_transport"] == pytest.approx(power / 80 / result["speed"], rel=0.02)
    assert result["cost_of_transport"] > robust.run(20).measures()["cost_of_transport"]
    assert np.mean(recording["leg1_r.grf_norm_y"] + recording["leg0_l.grf_norm_y"]) == pytest.approx(1.1, abs=0.02)
    assert recording["leg1_r.grf_y"] == pytest.approx(80 * 9.81 * recording["leg1_r.grf_norm_y"])
    for leg in ("leg1_r", "leg0_l"):
        assert recording[f"{leg}.grf_norm_y"][-1] == pytest.approx(1.1 * simulation[f"{leg}.grf_norm_y"])
    recording.save(tmp_path / "pack.sto")
    assert mjwalk.read(tmp_path / "pack.sto").measures()["cost_of_transport"] == pytest.approx(
        result["cost_of_transport"], rel=0.02
    )


def excitations(gait, muscle):
    run = gait.run(0.012)
    return np.array([run[f"{muscle}_{side}.excitation"][-1] for side in "rl"])


@pytest.mark.parametrize(
    "name, pathway",
    [
        ("reflex-walk", "tib_ant_length"),
        ("spinal-walk", "tib_ant"),
        ("voluntary-walk", "springy_leg"),
        ("phase-walk", None),
    ],
)
def test_a_pathway_on_both_sides_is_the_pathway(name, pathway):
    gait = mjwalk.load(name)
    pathway = pathway or gait.controller.pathways[0]
    changes = [
        {"alter": {"pathways": {pathway: 0.5}}},
        {"alter": {"pathways": {f"{pathway}_r": 0.5, f"{pathway}_l": 0.5}}},
        {"alter": {"pathways": {f"{pathway}_r": 0.5}}, "parameters": {f"left.{pathway}": 0.5}},
        {"alter": {"pathways": {f"{pathway}_r": 0.5}}},
    ]
    both, sides, tunable, right = (gait.replace(**change).run(1.2)["ankle_angle_l"] for change in changes)
    assert np.array_equal(both, sides) and np.array_equal(both, tunable) and not np.array_equal(both, right)


def test_a_cut_acts_on_its_own_side(walk):
    run = walk.replace(alter={"pathways": {"soleus_force_l": 0}}).run(0.7)
    assert run["soleus_l.excitation"].max() < 0.02 < 0.1 < run["soleus_r.excitation"].max()


@pytest.mark.parametrize(
    "key, signal", [("stretch_feedback", "fiber_velocity_norm"), ("force_feedback", "mtu_force_norm")]
)
def test_spasticity_adds_delayed_feedback_to_one_muscle(walk, key, signal):
    cut = walk.replace(alter={"pathways": {"gastroc_force": 0}, key: {"gastroc_l": 0.2}})
    simulation, rows = mjwalk.Simulation(cut, timestep=0.001), []
    for _ in range(600):
        rows.append(
            [simulation[name] for name in (f"gastroc_l.{signal}", "gastroc_l.excitation", "gastroc_r.excitation")]
        )
        simulation.advance(0.001)
    sensed, left, right = np.array(rows).T
    basal = walk.parameters["gastroc_basal"]
    assert left[36:] == pytest.approx(np.minimum(basal + 0.2 * np.maximum(sensed[:-36], 0), 1)) and np.ptp(left) > 0.005
    assert right[1:] == pytest.approx(basal)


def sprung(gait, device, **values):
    simulation = mjwalk.Simulation(
        gait.replace(devices=[device], parameters={f"{device}.{k}": v for k, v in values.items()})
    )
    joint, rows = {"a": "ankle_angle_r", "k": "knee_angle_r"}[device[0]], []
    while simulation.time < 4 and not simulation.fell:
        angle, load = simulation[joint], simulation["leg1_r.grf_norm_y"]
        simulation.advance(simulation.timestep)
        rows.append((angle, load, simulation[f"{joint}.device_torque"], simulation[joint] - angle))
    return simulation.recording(), *np.array(rows).T


def test_a_spring_follows_hookes_law_on_its_side(robust):
    recording, angle, _, torque, _ = sprung(robust, "knee-spring-r", stiffness=4, rest=-0.3)
    assert torque == pytest.approx(-4 * (angle + 0.3)) and "knee_angle_l.device_torque" not in recording


def test_a_clutched_spring_is_free_in_swing_and_makes_no_energy(robust):
    recording, _, load, torque, turn = sprung(robust, "ankle-spring", stiffness=40, clutch=1, direction=1)
    assert not recording.fell and not torque[load < 0.05].any() and torque.max() == 0 and torque.min() < -5
    assert np.cumsum(torque * turn).max() < 0.05 * 0.5 * torque.min() ** 2 / 40


def test_a_devices_output_can_be_scaled(robust):
    worn = robust.replace(devices=["ankle-exoskeleton-l"])
    halved = worn.replace(alter={"device_output": 0.5}).run(4)
    weaker = worn.replace(parameters={"ankle-exoskeleton-l.peak_torque": 5}).run(4)
    assert halved["ankle_angle_l.device_torque"] == pytest.approx(weaker["ankle_angle_l.device_torque"])
    assert halved["ankle_angle_l.device_torque"].min() < -4.9 and halved.info["carried_mass"] == pytest.approx(0.7)


def test_the_options_are_the_files_keys(cli, robust):
    flags = [
        "--alter",
        "strength.soleus_l=0.9",
        "--alter",
        "load.pelvis@-0.1,0.3=2",
        "--alter",
        "mass=70",
        "--device",
        "knee-spring-r",
        "--set",
        "knee-spring-r.stiffness=2",
    ]
    alter = {"strength": {"soleus_l": 0.9}, "load": {"pelvis@-0.1,0.3": 2}, "mass": 70}
    same = robust.replace(alter=alter, devices=["knee-spring-r"], parameters={"knee-spring-r.stiffness": 2})
    assert cli("run", robust.name, *flags, "--json")["distance"] == same.run(10).measures()["distance"]


@pytest.mark.parametrize("command", ["run", "view", "push", "check", "tune", "adapt", "sweep"])
def test_every_command_reads_the_changes(command, tmp_path):
    from typer.testing import CliRunner

    from mjwalk.cli import app

    more = {
        "tune": ["--out", str(tmp_path)],
        "adapt": ["--out", str(tmp_path)],
        "sweep": ["--vary", "delays=1"],
        "view": ["--web"],
    }
    for flag, value in (("--alter", "strenght.soleus=0.5"), ("--device", "ankel-spring"), ("--ground", "stair:0.1")):
        error = CliRunner().invoke(app, [command, "reflex-walk", flag, value, *more.get(command, [])]).exception
        assert isinstance(error, InputError) and value.split(".")[0].split(":")[0] in str(error)
    assert not list(tmp_path.iterdir())
