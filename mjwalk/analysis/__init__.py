"""Strides, gait measures and the comparison with people."""
