"""The metabolic power of muscles, without the basal rate. Each model is one module, named in `metabolism.MODELS`."""
