"""What a device's motor makes of the torque that is asked of it."""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter
from mjwalk.jit import jitable

CORNER = 0.8  # of the top speed, up to which it has its whole torque


def limits(torque: float, speed: float) -> list[Parameter]:
    return [
        Parameter("max_torque", torque, unit="N m", meaning="The most that the motor gives"),
        Parameter("max_speed", speed, unit="rad/s", meaning="The joint's rate at which it can drive no more"),
    ]


@jitable
def within_limits(gains: Record, asked: float, rate: float) -> float:
    """Return the torque that a motor can give at this rate. It can brake with its whole torque at any speed."""
    along = rate if asked > 0.0 else -rate
    share = (gains.max_speed - along) / max((1.0 - CORNER) * gains.max_speed, 1e-6)
    most = gains.max_torque * min(max(share, 0.0), 1.0)
    return float(min(max(asked, -most), most))
