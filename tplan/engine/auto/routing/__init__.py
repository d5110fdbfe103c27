"""Choose the lightpaths' itineraries, by the restricted master or greedily."""
