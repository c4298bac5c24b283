"""Compiled filtering algorithms, one a file."""
