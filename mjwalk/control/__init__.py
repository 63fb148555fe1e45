"""Delay lines, the form that every controller takes, and the controllers of the four papers."""
