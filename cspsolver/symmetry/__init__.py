"""Finding and breaking variable symmetries, from model to model."""
