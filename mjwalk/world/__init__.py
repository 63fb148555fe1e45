"""What acts on a body from outside: ground, obstacles, pushes and the tuner's support."""
