"""Searches for parameters: objectives, CMA-ES, particle swarm and checkpoints."""
