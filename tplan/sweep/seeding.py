"""Decides which points start from the plans of which."""

from collections import defaultdict

from tplan.sweep.grid import Grid

ANCHOR_SPACING = 4


def seed_sources(grid: Grid) -> list[tuple[int, ...]]:
    """For each point, the positions of the points whose plans it starts from.

    Along the key with the most values, both ends and every fourth point are anchors, which start
    from nothing. The others start from the anchor on each side. The choice rests on the grid
    alone, so results depend neither on the number of jobs nor on which point finishes first.
    """
    axis = max(range(len(grid.keys)), key=lambda at: len({p.values[at] for p in grid.points}))
    lines: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for position, point in sorted(enumerate(grid.points), key=lambda pair: pair[1].values):
        lines[point.values[:axis] + point.values[axis + 1 :]].append(position)
    sources: list[tuple[int, ...]] = [()] * len(grid.points)
    for line in lines.values():
        for rank, position in enumerate(line[:-1]):
            if past := rank % ANCHOR_SPACING:
                above = min(rank - past + ANCHOR_SPACING, len(line) - 1)
                sources[position] = tuple(
                    anchor
                    for anchor in (line[rank - past], line[above])
                    # A study of solver settings must show what each achieves by itself.
                    if grid.points[anchor].swept_settings == grid.points[position].swept_settings
                )
    return sources
