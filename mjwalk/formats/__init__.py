"""Reading and writing tables and recordings."""
