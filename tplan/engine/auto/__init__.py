"""The `auto` method. docs/mathematics.md explains it; `search.py` is the place to start."""
