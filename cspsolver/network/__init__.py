"""The compiled constraint network: domains, trail, bit matrices and the propagation queue."""
