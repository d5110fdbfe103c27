"""Reproduce the ILP and the heuristic of Shen and Chan (2012)."""
