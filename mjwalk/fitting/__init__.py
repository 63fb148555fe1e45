"""Fits a gait, and its impairments, to the recordings of a person."""
