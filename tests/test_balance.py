"""The measures of balance, each against an oracle that the code did not produce."""

import mujoco
import numpy as np
import pytest

import mjwalk
from mjwalk.studies.floquet import multipliers

HEIGHT, STEP_TIME, SPEED = 0.95, 0.55, 1.2
OMEGA = np.sqrt(9.81 / HEIGHT)


def made_up(feet, com, heading=0.0, belt=0.0):
    """A laboratory's recording of steps onto `feet`, right first. Places are forward + 1j * right."""
    time = np.arange(0, len(feet) * STEP_TIME, 0.005)
    step, columns = np.minimum(time // STEP_TIME, len(feet) - 1).astype(int), {"time": time}
    points = {"com_": (com(time), HEIGHT)}
    for first, leg in enumerate(("leg1_r", "leg0_l")):
        down = (step % 2 == first) | (time - step * STEP_TIME < 0.1)
        coming = np.clip(np.where(step % 2 == first, step, np.where(down, step - 1, step + 1)), 0, len(feet) - 1)
        columns[f"{leg}.grf_norm_y"] = down * 0.1 * (1 + 9 * (np.roll(down, 2) & np.roll(down, -2)))
        points |= {f"{leg}.heel_": (feet[coming], 0.0), f"{leg}.toe_": (feet[coming] + 0.2, 0.0)}
    for stem, (place, height) in points.items():
        turned = (place - belt * time) * np.exp(1j * heading)
        columns |= {f"{stem}x": turned.real, f"{stem}y": np.full(len(time), height), f"{stem}z": turned.imag}
    return mjwalk.Recording(columns)


@pytest.mark.parametrize("heading, belt", [(0.0, 0.0), (2.0, 0.0), (0.0, SPEED)])
def test_the_margins_are_those_of_an_inverted_pendulum(heading, belt):
    """It sways between feet 12 cm apart. Its margin grows by exp(omega t) from the strike (Hof 2008)."""
    feet = SPEED * STEP_TIME * np.arange(40) + 0.25 + 0.06j * (-1) ** np.arange(40)

    def com(time):
        step, since = np.divmod(time, STEP_TIME)
        sway = 1 - np.cosh(OMEGA * (since - STEP_TIME / 2)) / np.cosh(OMEGA * STEP_TIME / 2)
        return SPEED * time + 0.06j * (-1) ** step * sway

    recording = made_up(feet, com, heading, belt)
    balance, step = recording.measures()["balance"], recording.steps()[20]
    assert balance["margin_side"] == pytest.approx(
        0.12 / (np.exp(OMEGA * STEP_TIME) + 1) * np.exp(OMEGA * 0.1), abs=1e-3
    )
    assert balance["margin_forward"] == pytest.approx(0.25 + 0.2 - SPEED / OMEGA, abs=5e-3)
    wanted = {"length": SPEED * STEP_TIME, "width": 0.12, "time": STEP_TIME, "forward": 0.25, "side": -0.06}
    assert step["leg"] == "left" and {name: step[name] for name in wanted} == pytest.approx(wanted, abs=6e-3)
    assert balance["placement"] == {"forward": None, "side": None} and balance["angular_momentum"] is None


@pytest.mark.parametrize("seed", range(3))
def test_the_regression_finds_known_gains(seed):
    from scipy.interpolate import CubicHermiteSpline

    random, count = np.random.default_rng(seed), 400
    middles, feet, places = (np.arange(count) + 0.5) * STEP_TIME + 0.05, [0.25 + 0.06j], []
    strays, rates, errors = random.normal(0, [[0.006], [0.02], [0.004]], (3, count))
    for k in range(count):
        outward = -((-1) ** k)
        strays[k] -= 0.05 * outward * (feet[-1].imag + 0.06 * outward)  # which keeps the walker on its line
        places.append(feet[-1].imag + outward * (0.04 + strays[k]))
        width = 0.12 + 2.3 * strays[k] + 0.5 * rates[k] + errors[k]
        feet.append(feet[-1] + SPEED * STEP_TIME + 1j * outward * width)
    sway = CubicHermiteSpline(middles, places, -((-1) ** np.arange(count)) * rates)
    balance = made_up(np.array(feet[:-1]), lambda time: SPEED * time + 1j * sway(time)).measures()["balance"]
    fit, widths = balance["placement"]["side"], 2.3 * strays + 0.5 * rates + errors
    assert (fit["place"], fit["velocity"]) == pytest.approx((2.3, 0.5), rel=0.08)
    assert fit["r_squared"] == pytest.approx(1 - errors.var() / widths.var(), abs=0.02)
    assert balance["variability"]["step_width"] == pytest.approx(widths.std(), rel=0.03)


@pytest.mark.parametrize("name, changes", [("voluntary-walk", {}), ("adult-walk", {"alter": {"load": {"tibia_r": 1}}})])
def test_momentum_is_mujocos_own_and_the_toes_are_on_the_soles(name, changes):
    simulation = mjwalk.Simulation(mjwalk.load(name).replace(**changes))
    for _ in range(8):
        simulation.advance(0.17)
        mujoco.mj_subtreeVel(simulation.model, data := simulation.data)
        run = simulation.recording()
        for stem, theirs in (("angular_momentum_", data.subtree_angmom[1]), ("com.velocity_", data.subtree_linvel[1])):
            assert [run[stem + axis][-1] for axis in "xzy"] == pytest.approx(theirs * [1, -1, 1], abs=1e-9)
    flat = run["leg1_r.grf_norm_y"] > 0.7
    assert np.minimum(run["leg1_r.heel_y"], run["leg1_r.toe_y"])[flat] == pytest.approx(0, abs=0.015)
    assert 0.18 < np.median((run["leg1_r.toe_x"] - run["leg1_r.heel_x"])[flat]) < 0.25


def test_angles_alone_give_nearly_the_simulations_balance(tmp_path):
    run = mjwalk.load("voluntary-walk").replace(alter={"motor_noise": 0.05}).run(30)
    angles = [name for name in run if "." not in name and name.startswith(("time", "pelvis", "hip", "knee", "ankle"))]
    mjwalk.Recording({name: run[name] for name in [*angles, *run.ending("grf_norm_y")]}).save(tmp_path / "lab.csv")
    run.save(tmp_path / "whole.sto")
    own, lab, whole = (
        r.measures()["balance"] for r in (run, *map(mjwalk.read, (tmp_path / "lab.csv", tmp_path / "whole.sto")))
    )
    assert whole["margin_side"] == pytest.approx(own["margin_side"], abs=1e-4)
    assert lab["margin_side"] == pytest.approx(own["margin_side"], abs=0.015)
    assert lab["margin_forward"] == pytest.approx(own["margin_forward"], abs=0.04)
    assert lab["angular_momentum"] == pytest.approx(own["angular_momentum"], rel=0.3)
    assert lab["placement"]["side"]["velocity"] == pytest.approx(own["placement"]["side"]["velocity"], rel=0.2)


def test_what_a_recording_cannot_give_is_null(recording):
    balance = recording.measures()["balance"]
    assert balance["margin_side"] is balance["angular_momentum"]["roll"] is balance["variability"]["step_width"] is None
    forces = mjwalk.Recording({name: recording[name] for name in ["time", *recording.ending("grf_norm_y")]})
    assert forces.measures()["balance"]["margin_forward"] is None
    assert [step["time"] for step in forces.steps()] == [step["time"] for step in recording.steps()]
    assert mjwalk.Recording({"time": np.arange(3.0)}).steps() == []


@pytest.mark.parametrize("seed", range(5))
def test_the_multipliers_of_a_known_map(seed):
    random, turn = np.random.default_rng(seed), 0.6 * np.exp(1j)
    blocks = np.diag([0.8, turn.real, turn.real, *[0.0] * 9])
    blocks[1, 2], blocks[2, 1] = turn.imag, -turn.imag
    axes = np.linalg.qr(random.normal(size=(12, 12)))[0]
    states = [random.normal(size=(16, 12)) @ axes @ blocks @ axes.T]
    for _ in range(4):
        states.append(states[-1] @ axes @ blocks @ axes.T)
    noisy = np.stack(states, axis=1) + random.normal(0, 0.005, (16, 5, 12))
    assert multipliers(noisy, 0.005) == pytest.approx([0.8, 0.6, 0.6], abs=0.02)


def test_the_largest_multiplier_is_the_rate_at_which_a_push_fades():
    gait = mjwalk.load("cpg-walk").replace(timestep=0.0005)
    run = gait.replace(world={"disturbances": ["push,35,12@toe-off"]}).run(30)
    strikes = np.array([step["strike"] for step in run.steps() if step["leg"] == "right" and step["strike"] > 13])
    speeds = np.diff(np.interp(strikes, run.time, run["com_x"])) / np.diff(strikes)
    left = speeds - speeds[-3:].mean()
    assert mjwalk.floquet(gait)[0] == pytest.approx((left[3] / left[0]) ** (1 / 3), abs=0.15)
