"""Reflexes in a gait file. The oracles are SCONE's laws, worked out from the recorded signals."""

import itertools

import numpy as np
import pytest

import mjwalk
import mjwalk.engine.runner
from mjwalk.control import gait_states

STEP, LAG = 0.002, 5  # the delay in steps
L, V, F, A = (
    f"soleus_r.{name}" for name in ("fiber_length_norm", "fiber_velocity_norm", "mtu_force_norm", "activation")
)
Q, U = "knee_angle_r", "knee_angle_r_u"


def spindle(s):
    return np.maximum(s[L] + 0.325 * np.sign(s[V]) * np.sqrt(np.abs(s[V])), 0)


LAWS = [
    ({"KL": 0.1}, lambda s: 0.1 * (s[L] - 1)),
    ({"KL": 0.1, "L0": 0.9, "floored": ["L"]}, lambda s: 0.1 * np.maximum(s[L] - 0.9, 0)),
    ({"KV": -0.01, "V0": 0.2}, lambda s: -0.01 * np.maximum(s[V] - 0.2, 0)),
    ({"KV": 0.01, "floored": []}, lambda s: 0.01 * s[V]),
    ({"KF": 0.1, "F0": 0.2, "C0": [0.01, 0.1]}, lambda s: 0.01 + 0.1 * (s[F] - 0.2)),
    ({"KS": 0.05, "S0": 0.9}, lambda s: 0.05 * np.maximum(spindle(s) - 0.9, 0)),
    ({"KA": 0.1, "A0": 0.1}, lambda s: 0.1 * np.maximum(s[A] - 0.1, 0)),
    ({"KF": 0.1, "opposite": True}, lambda s: 0.1 * s["soleus_l.mtu_force_norm"]),
    ({"KF": 0.1, "KL": "S11111.bifemsh_r-soleus_r.KF"}, lambda s: 0.1 * (s[F] + s[L] - 1)),
    (
        {"KF": 0.1, "C0": 0.01, "guard": "knee_angle", "pos_max": -0.3, "pos_min": -0.9},
        lambda s: 0.01 + 0.1 * s[F] * ~((s[Q] > -0.3) & (s[U] > 0) | (s[Q] < -0.9) & (s[U] < 0)),
    ),
    ({"joint": "knee_angle", "KP": 0.02, "P0": -0.3, "KV": 0.003}, lambda s: 0.02 * (-0.3 - s[Q]) - 0.003 * s[U]),
    ({"joint": "knee_angle", "KP": -0.02, "P0": -0.3, "floored": ["P"]}, lambda s: np.maximum(0.02 * (0.3 + s[Q]), 0)),
    ({"joint": "knee_angle", "parent": "pelvis_tilt", "KP": 0.02}, lambda s: -0.02 * (s[Q] + s["pelvis_tilt"])),
    (
        {"joint": "knee_angle", "KP": 0.02, "P0": -0.3, "C0": 0.01, "condition": 1},
        lambda s: (0.01 + 0.02 * (-0.3 - s[Q])) * ((s[Q] < -0.3) & (s[U] < 0)),
    ),
    (
        {"joint": "knee_angle", "KP": 0.02, "P0": -0.3, "C0": 0.01, "condition": -1},
        lambda s: (0.01 + 0.02 * (-0.3 - s[Q])) * ((s[Q] > -0.3) & (s[U] > 0)),
    ),
]


def stepwise(gait, names, steps=500):
    simulation, rows = mjwalk.Simulation(gait), []
    for _ in range(steps):
        simulation.advance(STEP)
        rows.append([simulation[name] for name in names])
    return dict(zip(names, np.array(rows).T, strict=True))


@pytest.fixture(scope="module")
def host():
    """A walker whose short biceps has only a constant stimulation."""
    gait = mjwalk.load("phase-walk")
    kept = [reflex for reflex in gait.settings.reflexes if reflex.target != "bifemsh"]
    return gait, [*kept, {"target": "bifemsh", "C0": 0.2}]


def test_each_law(host):
    """All are in the table at once, to compile once, and the pathways pick one."""
    gait, kept = host
    shared = {"target": "bifemsh", "side": "r", "delay": LAG * STEP}
    table = [shared | ({} if "joint" in keys else {"source": "soleus"}) | keys for keys, _ in LAWS]
    names = [f"law{k}" if k != 8 else "S11111.bifemsh_r-soleus_r" for k in range(len(LAWS))]
    table = [
        reflex | ({"name": name} if name.startswith("law") else {}) for reflex, name in zip(table, names, strict=True)
    ]
    for name, (keys, law) in zip(names, LAWS, strict=True):
        pathways = {other: 0 for other in names if other != name}
        signals = [
            L,
            V,
            F,
            A,
            Q,
            U,
            "pelvis_tilt",
            "soleus_l.mtu_force_norm",
            "bifemsh_r.excitation",
            "bifemsh_l.excitation",
        ]
        s = stepwise(gait.replace(reflexes=kept + table, alter={"pathways": pathways}), signals)
        expected = law(s)[: -LAG - 1]
        assert np.ptp(expected) > 1e-3, keys
        assert s["bifemsh_r.excitation"][LAG + 1 :] == pytest.approx(0.2 + expected, abs=1e-9), keys
        assert s["bifemsh_l.excitation"] == pytest.approx(0.2)


def test_a_mirrored_joint_has_its_other_sign_for_the_left_leg(host):
    gait, kept = host
    table = [*kept, {"target": "bifemsh", "joint": "pelvis_tilt", "KP": 0.1, "mirrored": True}]
    s = stepwise(gait.replace(reflexes=table), ["pelvis_tilt", "bifemsh_r.excitation", "bifemsh_l.excitation"], 50)
    for side, sign in (("r", -1), ("l", 1)):
        assert s[f"bifemsh_{side}.excitation"][1:] == pytest.approx(0.2 + sign * 0.1 * s["pelvis_tilt"][:-1])


def test_every_change_of_state():
    early, late, liftoff, swing, landing = range(5)
    for loaded, unloaded, overtaken, leading, behind, far_behind, in_front in itertools.product(
        (False, True), repeat=7
    ):
        rules = {
            early: [(overtaken, liftoff), (behind, late)],
            late: [(overtaken or far_behind, liftoff)],
            liftoff: [(unloaded, swing)],
            swing: [(loaded and leading, early), (not loaded and in_front, landing)],
            landing: [(loaded, early)],
        }
        for state, changes in rules.items():
            expected = next((new for applies, new in changes if applies), state)
            assert (
                gait_states.next_state(state, loaded, unloaded, overtaken, leading, (behind, far_behind, in_front))
                == expected
            )


def test_a_walk_goes_through_the_states_where_the_body_says(host):
    gait, kept = host
    table = [*kept[:-1], {"target": "bifemsh", "C0": 0.05, "states": ["late_stance", "landing"]}]
    simulation, rows = mjwalk.Simulation(gait.replace(reflexes=table)), []
    for _ in range(1100):
        ahead = simulation.data.body("calcn_r").xipos[0] - simulation.data.joint("hip_flexion_r").xanchor[0]
        simulation.advance(STEP)
        load = np.hypot(simulation["leg1_r.grf_norm_x"], simulation["leg1_r.grf_norm_y"])
        rows.append((simulation["leg1_r.state"], ahead, load, simulation["bifemsh_r.excitation"]))
    state, ahead, load, excitation = np.array(rows).T
    changes = np.flatnonzero(np.diff(state)) + 1
    assert [state[0], *state[changes[:7]]] == [0, 1, 2, 3, 4, 0, 1, 2]
    assert excitation == pytest.approx(np.where((state == 1) | (state == 4), 0.05, 0.01))
    assert ahead[changes[0]] < 0 < ahead[changes[0] - 1] and ahead[changes[3] - 1] < 0 < ahead[changes[3]]
    threshold = gait.parameters["stance_load_threshold"]
    assert (
        load[changes[2] - 4] > threshold > load[changes[2] - 1]
        and load[changes[4] - 4] < threshold < load[changes[4] - 1]
    )


def test_reflexes_add_to_another_controller_on_both_engines(walk, tmp_path):
    spastic = walk.replace(reflexes=[{"target": "soleus", "side": "l", "KV": [0.02, 0.01], "delay": 0.02}])
    spastic.save(tmp_path / "spastic.toml")
    plain, ours = walk.run(1.2), mjwalk.load(tmp_path / "spastic.toml").run(1.2)
    assert np.abs(ours["soleus_l.excitation"] - plain["soleus_l.excitation"]).max() > 0.01
    batch = spastic.run(1.2, engine="batch")
    assert "from the batch engine" in batch.notes[-1]
    assert batch["soleus_l.activation"] == pytest.approx(ours["soleus_l.activation"], abs=0.02)
    off = spastic.replace(parameters={"reflexes.S11111.soleus_l.KV": 0}).run(1.2)
    assert off["knee_angle_l"] == pytest.approx(plain["knee_angle_l"], abs=1e-6)
    delays = [
        mjwalk.engine.runner.Runner(spastic.replace(alter={"delays": k})).wiring.inward.ring.size for k in (1, 20)
    ]
    assert delays[1] > 4 * delays[0]


@pytest.mark.parametrize(
    "keys, named",
    [
        ({"KP": 1}, "cannot use KP"),
        ({"KF": 1, "L0": 1}, "cannot use L0"),
        ({"joint": "knee_angle", "KF": 1}, "cannot use KF"),
        ({"KF": 1, "pos_max": 1}, "cannot use pos_max"),
        ({}, "has no gain"),
        ({"KF": [1, 2, 3]}, "must be a number"),
        ({"KF": [1, 1, 2, 0]}, "lower bound first"),
        ({"KF": "gain"}, "parameter 'gain'"),
        ({"KF": 1, "source": "soleos"}, "soleos_r"),
        ({"KF": 1, "states": ["stance"]}, "stance"),
        ({"KF": 1, "target": "soleus_r"}, 'side = "r"'),
    ],
)
def test_a_bad_reflex_is_named(walk, keys, named):
    with pytest.raises(mjwalk.InputError, match=named):
        walk.replace(reflexes=[{"target": "soleus"} | keys]).run(0.01)
