"""Gait files: their schema, reading and migrating them, `Gait`, and the names that they may use."""
