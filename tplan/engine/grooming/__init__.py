"""Choose the lightpaths that services share. `auto` then plans those lightpaths."""
