"""Parameters to models: random networks, and the academic series of the paper."""
