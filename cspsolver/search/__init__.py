"""MAC, its heuristics, and the strategies that restart it."""
