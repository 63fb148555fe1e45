"""The papers' protocols, and their published figures beside ours."""
