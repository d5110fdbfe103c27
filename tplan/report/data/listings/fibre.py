"""What lies on each link, and what a failure loses."""

from collections.abc import Callable, Sequence

from tplan.analysis.failures import Cut
from tplan.analysis.links import LinkLoad
from tplan.analysis.spectrum import LinkSpectrum
from tplan.report.data.columns import Column
from tplan.report.data.listings import Listing, percent, yes
from tplan.report.data.records import OfDesign, each_design


def _channels_by_type(load: LinkLoad) -> str | None:
    return ", ".join(f"{name}: {count}" for name, count in load.by_type.items()) or None


def _spectrum(heading: str, ghz: Callable[[LinkSpectrum], float]) -> Column[OfDesign[LinkLoad]]:
    return Column(heading, lambda r: ghz(r.item.spectrum) if r.item.spectrum else None)


LINKS = Listing[OfDesign[LinkLoad]](
    "Links",
    each_design(lambda figures: figures.loads),
    [
        Column("Design", lambda r: r.design),
        Column("Link", lambda r: r.item.link.id),
        Column("From", lambda r: r.item.link.source),
        Column("To", lambda r: r.item.link.target),
        Column("km", lambda r: r.item.link.km),
        Column("Estimated", lambda r: yes(r.item.link.estimated)),
        Column("Fibre pairs", lambda r: r.item.link.pairs),
        Column("Channels", lambda r: r.item.channels),
        Column("Installed channels", lambda r: r.item.installed),
        Column("Capacity", lambda r: r.item.capacity),
        Column("Spare", lambda r: r.item.spare),
        Column("Fill %", lambda r: percent(r.item.fill)),
        Column("Highest wavelength", lambda r: r.item.highest_wavelength or None),
        Column("Channels by type", lambda r: _channels_by_type(r.item)),
        _spectrum("Spectrum GHz", lambda spectrum: spectrum.total_ghz),
        _spectrum("Occupied GHz", lambda spectrum: spectrum.occupied_ghz),
        _spectrum("Lit GHz", lambda spectrum: spectrum.lit_ghz),
        _spectrum("Free GHz", lambda spectrum: spectrum.free_ghz),
        _spectrum("Widest gap GHz", lambda spectrum: spectrum.widest_gap_ghz),
        Column("Room to grow %", lambda r: percent(r.item.headroom)),
        Column("Thinnest margin dB", lambda r: r.item.thinnest_margin_db),
        Column("Dark pairs left", lambda r: r.item.link.dark_fibers),
    ],
)


_LOSSES: Sequence[Column[OfDesign[Cut]]] = [
    Column("Lightpaths lost", lambda r: r.item.lost_lightpaths),
    Column("Lost %", lambda r: percent(r.item.lost_share)),
    Column("Gb/s lost", lambda r: r.item.lost_gbps),
    Column("Switched to backup", lambda r: r.item.switched),
    Column("Services lost", lambda r: r.item.lost_services),
]


FAILURES = Listing[OfDesign[Cut]](
    "Failures",
    each_design(lambda figures: figures.cuts),
    [
        Column("Design", lambda r: r.design),
        Column("Kind", lambda r: r.item.kind),
        Column("Cut", lambda r: r.item.name),
        *_LOSSES,
    ],
)


NODE_FAILURES = Listing[OfDesign[Cut]](
    "Node failures",
    each_design(lambda figures: figures.node_cuts),
    [
        Column("Design", lambda r: r.design),
        Column("Node", lambda r: r.item.name),
        *_LOSSES,
        Column("Ending there", lambda r: r.item.ending),
    ],
)
