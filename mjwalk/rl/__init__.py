"""Learning environments on the muscle bodies. Importing this module registers them with Gymnasium."""

try:
    import gymnasium

    from mjwalk.rl.dm import DmEnv
    from mjwalk.rl.gym import GymEnv
except ImportError as error:
    raise ImportError('mjwalk.rl needs the extra `rl`. In the mjwalk checkout, run: pip install ".[rl]"') from error

__all__ = ["DmEnv", "GymEnv"]

GAITS = {"Geyer": "reflex-walk", "H0918": "spinal-walk", "Song": "voluntary-walk", "Adult": "adult-walk"}
GAITS["Adult3D"] = "adult-walk-3d"

for _body, _gait in GAITS.items():
    gymnasium.register(
        f"mjwalk/{_body}-v0",
        "mjwalk.rl:GymEnv",
        vector_entry_point="mjwalk.rl.vector:vectorised",
        kwargs={"gait": _gait},
    )
