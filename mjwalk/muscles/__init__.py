"""Hill-type muscle-tendon units with elastic tendons. Each model is one module, named in `musculature.MODELS`."""
