"""The bones that are drawn, a fall to the ground, and the pictures that explain."""

import itertools

import numpy as np
import pytest
from PIL import Image

import mjwalk
from mjwalk.render.backend import find_backend
from mjwalk.render.falls import to_the_ground
from mjwalk.render.film import painter
from mjwalk.render.sticks import signal_at
from mjwalk.render.visual_model import VisualModel

CHILD = {"alter": {"height": 1.2, "mass": 25}}
needs_opengl = pytest.mark.skipif(find_backend() is None, reason="needs OpenGL")


def bones(visual, recording, time):
    """Each part's vertices in the world."""
    visual.pose(signal_at(recording, time))
    model, data, found = visual.model, visual.data, {}
    for geom in np.flatnonzero(model.geom_dataid >= 0):
        mesh = model.mesh(model.geom_dataid[geom])
        own = model.mesh_vert[mesh.vertadr[0] :][: mesh.vertnum[0]]
        found[mesh.name.removeprefix("bones/")] = own @ data.geom_xmat[geom].reshape(3, 3).T + data.geom_xpos[geom]
    return found


@pytest.mark.parametrize("name", ["adult-walk", "reflex-walk", "spinal-run", "voluntary-walk"])
def test_bones_meet_at_the_joints_and_stand_on_the_floor(name):
    from scipy.spatial import KDTree

    run = (gait := mjwalk.load(name)).run(3)
    visual, lowest = VisualModel(gait.settings), []
    for time in np.arange(2.0, 3.0, 0.05):
        parts = bones(visual, run, time)
        lowest.append(min(vertices[:, 2].min() for vertices in parts.values()))
        chain = ["trunk", "pelvis", "femur_r", "tibia_r", "foot_r", "toes_r"]
        for upper, lower in itertools.pairwise(chain):
            assert KDTree(parts[lower]).query(parts[upper], distance_upper_bound=0.1)[0].min() < 0.02, (upper, time)
    assert -0.008 < min(lowest) < 0.015


@pytest.mark.parametrize(
    "name, changes",
    [
        ("adult-walk", {}),
        ("adult-walk", CHILD),
        ("voluntary-walk", {}),
        ("reflex-walk", {"world": {"ground": "step:-0.2,0.9"}}),
    ],
)
def test_a_fall_comes_to_rest_on_the_ground(name, changes):
    gait = mjwalk.load(name).replace(**changes).replace(world={"pushes": ["1,900,0,0.2"]})
    run, visual = gait.run(6), VisualModel(gait.settings)
    whole, ground = to_the_ground(run), run["ground.height"][-1]
    assert run.fell and np.array_equal(whole["pelvis_ty"][: len(run.time)], run["pelvis_ty"])
    parts = bones(visual, whole, whole.time[-1])
    lowest = [vertices[:, 2].min() - ground for vertices in parts.values()]
    assert -0.015 < min(lowest) < 0.01 and parts["trunk"][:, 2].min() - ground < 0.02
    assert np.ptp(whole["com_x"][-20:]) < 0.01 and not whole["leg1_r.grf_norm_y"][-1]


def test_the_plain_look_and_the_linkage_have_no_bones(walk):
    assert (
        not VisualModel(walk.settings, "plain").model.nmesh
        and not VisualModel(mjwalk.load("fivelink-walk").settings).model.nmesh
    )
    amputee = VisualModel(mjwalk.load("experiments/prosthesis-0").settings).model
    assert {amputee.mesh(i).name[6:] for i in range(amputee.nmesh)} >= {"femur_r", "tibia_l"} and amputee.nmesh == 11
    with pytest.raises(mjwalk.InputError, match="Unknown look"):
        VisualModel(walk.settings, "x-ray")


@needs_opengl
def test_a_ghost_and_trails_change_the_picture_only_where_they_are(walk, recording):
    def picture(**options):
        with painter(recording, 320, 180, **options) as paint:
            return np.asarray(paint(3.0), int)

    plain, ahead = (
        picture(),
        mjwalk.Recording({**recording, "pelvis_tx": recording["pelvis_tx"] + 1}, settings=walk.settings),
    )
    ghost, trails = (
        np.flatnonzero((x != plain).any(axis=(0, 2))) for x in (picture(ghost=ahead), picture(trails=True))
    )
    assert ghost.min() > 180 and len(ghost) > 15 and trails.min() < 20 and trails.max() < 200


def test_a_strip_has_a_row_for_each_camera(cli, tmp_path, recording):
    recording.save(tmp_path / "walk.npz")
    cameras = ["--camera", "side", "--camera", "front"]
    cli(
        "video",
        "walk.npz",
        "--out",
        "strip.png",
        *cameras,
        "--stills",
        4,
        "--size",
        "400x120",
        "--start",
        5,
        "--end",
        6,
    )
    assert Image.open(tmp_path / "strip.png").size == (400, 240)


def test_every_figure_of_a_report_has_a_caption_and_an_obstacle_has_its_own():
    page = str(mjwalk.load("voluntary-walk").replace(world={"obstacles": ["6.5,0.2"]}).run(12).report())
    assert page.count("<img") == page.count("<figcaption>") == 5 and "over the obstacle" in page
