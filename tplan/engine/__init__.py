"""Spec in, designs out. The engine prints nothing and writes no files."""
