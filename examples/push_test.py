"""Print the largest pushes that a gait survives: python push_test.py [GAIT]"""

import sys

import mjwalk

result = mjwalk.push_limits(mjwalk.load(sys.argv[1] if len(sys.argv) > 1 else "reflex-walk-robust"), phases=4)
for direction, limits in result["limits"].items():
    print(
        direction,
        *(f"{force} N at {phase:g} %" for force, phase in zip(limits, result["phases"], strict=True)),
        sep="\t",
    )
