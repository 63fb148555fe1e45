"""What a controller or device is, and those of the four papers. They know ports, not engines."""
