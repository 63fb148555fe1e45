"""What users call on any gait: checks, push limits and reaching."""
