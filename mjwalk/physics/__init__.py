"""The bridge to MuJoCo and the stepping loop: the only place with pointers."""
