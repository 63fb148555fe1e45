"""`mjwalk sweep`: a gait over a grid of values."""
