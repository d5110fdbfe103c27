"""Treat the fibre network as a graph: distances, routes and disjoint pairs."""
