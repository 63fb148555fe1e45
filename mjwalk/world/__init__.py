"""What acts on a body from outside: ground, obstacles, disturbances and the tuner's support."""
