"""Signals, wiring and delay lines, the MuJoCo loop, and the batch engine that is generated from it."""
