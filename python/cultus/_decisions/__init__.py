"""Finding good rules: search, the frontier, sensitivity, and runs prepared for an optimiser."""
