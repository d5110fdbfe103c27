"""Plan by the `auto` method. docs/mathematics.md explains it; start reading at `search.py`."""
