"""The two legs, as SCONE names them. Wherever legs are indexed, leg 0 is the right one."""

LEGS = {"r": "leg1_r", "l": "leg0_l"}  # by side
CONTACT_LOAD = 0.05  # body weights, above which a foot is on the ground
