"""Choose the sites by heuristics. No bound depends on anything here."""
