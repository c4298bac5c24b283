"""Several searches at once. portfolio.py links the members, and race.py is the part of the run."""
