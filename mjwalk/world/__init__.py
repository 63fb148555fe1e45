"""What acts on a body from outside: ground, obstacles, pushes, devices and the tuner's support."""
