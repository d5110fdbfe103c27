"""Adapt one design's plan to another design, keeping its routes, sites and slots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from tplan.engine.costing import costed_design
from tplan.engine.packed import PackedDesign
from tplan.model import Chain, Design, Lightpath, Mode, Segment, Spec, design_catalogues
from tplan.model.costs import Item, price_list


class _NoTypeFits(Exception):
    """No mode of the design fits some segment."""


def reequipped(spec: Spec, name: str, plan: PackedDesign, to_beat: float) -> Design | None:
    """Give each new segment the cheapest mode that fits its route and channels, if that beats a
    cost.
    """
    prices, network = price_list(spec), spec.network
    catalogue = design_catalogues(spec)[name]

    @cache
    def cheapest(
        route: tuple[str, ...], gbps: float | None, channels: int, ghz: float | None
    ) -> tuple[int, str, Mode]:
        fitting = [
            (mode.channels_for(gbps), kind.name, mode)
            for kind in catalogue
            for mode in kind.modes_for(gbps)
            if spec.reach.fits(mode, [network.link_by_id[link] for link in route])
            and mode.channels_for(gbps) <= channels
            and network.width(mode.ghz) == network.width(ghz)
        ]
        if not fitting:
            raise _NoTypeFits
        return min(fitting, key=lambda entry: entry[0] * prices[Item("transponder", entry[1])])

    def segment_like(old: Segment, gbps: float | None) -> Segment:
        count, kind, mode = cheapest(old.links, gbps, old.channels, old.ghz)
        if (count, kind, mode.name) == (old.channels, old.transponder, old.mode):
            return old
        lit = old.wavelengths[:count], mode.name, old.thz[:count], old.ghz
        return Segment(old.route, old.links, kind, *lit)

    def chain_like(chain: Chain, gbps: float | None) -> Chain:
        return tuple(segment_like(segment, gbps) for segment in chain)

    def design_like(paths: Sequence[Lightpath], counts: Sequence[int] | None) -> Design:
        new = [
            path
            if path.installed
            else replace(
                path,
                segments=chain_like(path.segments, path.gbps),
                backup=chain_like(path.backup, path.gbps),
            )
            for path in paths
        ]
        # The first lightpaths of the runs alone would light too little.
        lit = None if counts is None else plan.summary.lit
        return costed_design(spec, name, new, counts, plan.summary.services, lit)

    try:
        # The first of each run tells the cost, however many there are.
        design = design_like([run.first for run in plan.runs], [run.count for run in plan.runs])
    except _NoTypeFits:
        return None
    if (design.cost or 0) >= to_beat:
        return None
    return design_like(plan.unpacked().lightpaths, None)
