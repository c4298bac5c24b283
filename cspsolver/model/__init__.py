"""What an instance means: variables, expressions, constraints and the objective. Immutable."""
