"""OpenSim's models and SCONE's scenarios, turned into a body and a gait file."""
