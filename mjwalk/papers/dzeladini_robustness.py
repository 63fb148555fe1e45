"""What `reflex-walk-robust` withstands, on seeds that its tuning never saw."""

import functools

from mjwalk.engine.simulation import Simulation
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers.claims import Claims
from mjwalk.studies.push_limits import PROTOCOLS, limit_map
from mjwalk.world.ground import LEVEL

SEEDS = range(1, 21)
SLOWEST = 0.4  # m/s; a walker that is slower on average has not crossed


def crosses(gait: Gait, distance: float, ground: str) -> bool:
    """Whether the gait gets `distance` metres past the place where the ground begins to change."""
    simulation = Simulation(gait.replace(world={"ground": ground}), record=False)
    while (
        simulation["com_x"] < LEVEL + distance
        and not simulation.fell
        and simulation.time < (LEVEL + distance) / SLOWEST
    ):
        simulation.advance(0.5)
    return not simulation.fell and simulation["com_x"] >= LEVEL + distance


def rate(claims: Claims) -> None:
    gait = load("reflex-walk-robust")
    name = gait.name

    def count(distance: float, grounds: list[str]) -> int:
        return sum(claims.pool.map(functools.partial(crosses, gait, distance), grounds))

    claims.plausible(gait.run(30).measures())
    claims.at_least(
        f"{name}: of 20 grounds with 5 % trapezoids, crossed for 50 m",
        20,
        count(50, [f"trapezoids:5%,{seed}" for seed in SEEDS]),
    )
    weakest = min(map(min, limit_map(gait, PROTOCOLS["map"], claims.pool).values()))
    claims.at_least(f"{name}: 0.2 s push survived both ways in every phase (N)", 195, weakest)
    claims.at_least(
        f"{name}: of 20 grounds with steps of up to 4 cm, crossed for 50 m",
        18,
        count(50, [f"rough:0.04,{seed}" for seed in SEEDS]),
    )
    for label, ground in (("10 % uphill", "slope:10%"), ("10 % downhill", "slope:-10%"), ("a 7 cm drop", "step:-0.07")):
        claims.at_least(
            f"{name}: {label} from 10 places, walked for 20 m",
            10,
            count(20, [f"{ground},{LEVEL + 0.13 * i}" for i in range(10)]),
        )
    claims.video(name, lambda: gait.replace(world={"ground": "rough:0.04,1", "pushes": ["2,100,0,0.2"]}).run(10))
