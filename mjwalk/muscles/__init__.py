"""Hill-type muscle-tendon units with elastic tendons, and their metabolic power."""
