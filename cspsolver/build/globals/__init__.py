"""The global constraints, a family a file, and their reified forms."""
