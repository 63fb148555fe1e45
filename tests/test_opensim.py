"""What OpenSim itself makes of our exports."""

import numpy as np
import pytest
from osim_models import osim, skeleton
from scipy.spatial.transform import Rotation

import mjwalk
from mjwalk.arrays import rms


def test_inverse_dynamics_gives_our_moments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    recording = mjwalk.load("spinal-walk").run(9)
    recording.save("walk.mot")
    skeleton().printToXML("body.osim")
    tool = osim.InverseDynamicsTool()
    tool.setModelFileName("body.osim")
    tool.setCoordinatesFileName("walk.mot")
    tool.setExternalLoadsFileName("walk_loads.xml")
    tool.setStartTime(5)
    tool.setEndTime(8)
    tool.setOutputGenForceFileName("moments.sto")
    assert tool.run()
    theirs = osim.TimeSeriesTable("moments.sto")
    for name in (f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"):
        ours = np.interp(theirs.getIndependentColumn(), recording.time, recording[f"{name}.moment"])
        error = rms(theirs.getDependentColumn(f"{name}_moment").to_numpy() - ours) / rms(ours)
        assert error < 0.1, name


def test_it_reads_our_joint_speeds(tmp_path, recording):
    recording.save(tmp_path / "walk.mot")
    model = skeleton()
    model.initSystem()
    table = osim.Storage(str(tmp_path / "walk.mot"))
    model.getSimbodyEngine().convertDegreesToRadians(table)
    for name in ("knee_angle_r", "knee_angle_r_u"):
        table.getDataColumn(name, column := osim.ArrayDouble())
        assert [column.get(i) for i in range(column.getSize())] == pytest.approx(recording[name], abs=1e-6)


def test_its_order_of_rotation_poses_a_turned_pelvis_as_we_do(tmp_path):
    angles = np.random.default_rng(0).uniform(-0.3, 0.3, (3, 20)) + np.array([[1], [0], [0]])
    names = ("pelvis_rotation", "pelvis_tilt", "pelvis_list")
    mjwalk.Recording({"time": np.arange(20) / 100, **dict(zip(names, angles, strict=True))}).save(tmp_path / "a.sto")
    table = osim.TimeSeriesTable(str(tmp_path / "a.sto"))
    theirs = np.column_stack([table.getDependentColumn(f"pelvis_{n}").to_numpy() for n in ("tilt", "list", "rotation")])
    error = Rotation.from_euler("ZXY", theirs) * Rotation.from_euler("YZX", angles.T).inv()
    assert error.magnitude().max() < 1e-6
    assert np.allclose([mjwalk.read(tmp_path / "a.sto")[name] for name in names], angles)


def test_our_external_loads_read_back(tmp_path, recording):
    recording.save(tmp_path / "walk.mot")
    loads = mjwalk.read(tmp_path / "walk_loads.xml")
    for name in ("leg1_r.grf_y", "leg0_l.grf_x"):
        assert loads[name] == pytest.approx(recording[name.replace("grf", "mean_grf")], abs=1e-3)
    midstance = np.abs(recording["leg1_r.grf_norm_y"] - 0.8) < 0.1
    assert np.median(np.abs(loads["leg1_r.cop_x"] - recording["leg1_r.cop_x"])[midstance]) < 0.003
