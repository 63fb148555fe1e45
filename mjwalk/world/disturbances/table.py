"""The row that holds one disturbance during a simulation. Its vectors have MuJoCo's axes: forward, left and up."""

import numpy as np

KINDS = ("push", "trip", "slip", "belt", "drop")
PUSH, TRIP, SLIP, BELT, DROP = range(len(KINDS))
WAITING, ARMED, ACTING, OVER = range(4)
BOTH_LEGS = 2

FIXED = ("kind", "body", "at_hips")
"""The fields that all lanes of the batch engine share."""
DISTURBANCE = np.dtype(
    [(name, "i8") for name in FIXED]
    # What it does. `amount` is its size, and `heading` the unit vector of a push, or of a tripped walker's way.
    + [("amount", "f8"), ("duration", "f8"), ("cue", "f8"), ("heading", "f8", 2)]
    # When: at the right foot's first strike or toe-off past `after`, or `steps` strikes later; and then `delay` seconds
    # and these shares of its last stride, stance and swing.
    + [(name, "f8") for name in ("after", "delay", "of_stride", "of_stance", "of_swing")]
    + [("from_toe_off", "i8"), ("steps", "i8")]
    # What changes as it runs. `start` is infinite until the event has come, and `due` is the count of its strike.
    + [("start", "f8"), ("due", "i8"), ("state", "i8"), ("leg", "i8"), ("anchor", "f8"), ("wrench", "f8", 6)]
)
