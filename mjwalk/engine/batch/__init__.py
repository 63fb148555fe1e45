"""Many rollouts at once: the loop's own source, traced on symbols and compiled for vectors, one rollout a lane.

interpreter (flow, cells, library) + physics (kinematics, tendons, constraints, dynamics, obstacles)
    -> values -> graph -> program -> codegen -> kernel -> lanes
"""
