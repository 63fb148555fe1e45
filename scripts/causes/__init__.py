"""The experiments of explain_misses.py, by paper."""
