"""Many rollouts at once: the loop's own source, traced on symbols and compiled for vectors, one rollout a lane.

    physics (kinematics, tendons, passive, constraints, dynamics, touching) + the loop
        -> translation -> blueprint -> the tracer's kernel -> marching -> lanes -> driver

Other folders use `driver` alone. A *block* is as many lanes as a vector holds, and a *seat* is a place in a block:
lanes change seats so that those that still run fill the fewest blocks. The tracer defines *cells* and *phases*.
"""
