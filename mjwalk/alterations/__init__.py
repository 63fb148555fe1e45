"""Changes to a gait as users write them: dotted keys, a clinic's findings, and shares of a change."""
