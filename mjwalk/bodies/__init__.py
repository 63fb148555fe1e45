"""Reading MJCF bodies, altering them and putting them at their start."""
