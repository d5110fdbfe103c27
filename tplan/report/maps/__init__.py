"""The geometry of a map: where nodes, outlines and labels go."""
