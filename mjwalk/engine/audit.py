"""Adds up the work of the muscles and the devices, step by step.

A step holds each force constant and changes the rates at once. So the work that a torque does, which is the kinetic
energy that it adds, goes with the mean of the rates before and after. The rate after alone would make a spring a motor.
"""

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.jit import jitable


@jitable
def add_joint_work(clock: Record, signals: Record, qvel: Floats, muscle_torques: Floats) -> None:
    """Add one step's work at the joints. Call it after the step, while the signals still have the earlier rates."""
    muscles = devices = 0.0
    for j in range(clock.joints):
        belts = 0.5 * (signals.belt[0] + signals.belt[1]) if j == clock.x else 0.0  # The signal is over the belts.
        rate = 0.5 * (signals.rate[j] + qvel[j] + belts)
        muscles += muscle_torques[j] * rate
        devices += signals.assist[j] * rate
    if clock.auditing:
        signals.joint_work += clock.timestep * muscles
    signals.device_work += clock.timestep * devices
    signals.device_power = devices


@jitable
def add_unit_work(muscles: Rows, signals: Record, timestep: float, begun: bool) -> None:
    """Add the work of the muscle-tendon units since the last call, from their own forces and true lengths."""
    net = positive = 0.0
    for i in range(len(muscles)):
        muscle = muscles[i]
        shortening = (muscle.last_path - muscle.path) / muscle.rho - timestep * signals.remainder[i]
        work = 0.5 * muscle.strength * (muscle.last_force + signals.force[i]) * shortening
        net, positive = net + work, positive + max(work, 0.0)
        muscle.last_path, muscle.last_force = muscle.path, signals.force[i]
    if begun:
        signals.unit_work += net
        signals.positive_work += positive
