"""The line system: what a design may light, and when."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from tplan.model import FIXED_GRID, Design, Link, Lit, Spec, lit_in_all
from tplan.util.text import counted, quoted


def bands_added(spec: Spec, lit: Iterable[Lit]) -> Counter[tuple[str, str]]:
    """Count, by link and band, the pairs on which earlier plans and this one light it."""
    added: Counter[tuple[str, str]] = Counter()
    for each in (*spec.installed_lit, *lit):
        for band, count in each.bands:
            added[each.link, band] += count
    return added


def own_pairs(link: Link, band: str) -> int:
    """Count the pairs on which the spec itself gives the band as lit."""
    return link.fibers if link.bands is None or band in link.bands else 0


def line_faults(spec: Spec, design: Design) -> Iterator[str]:
    if design.status not in ("optimal", "feasible"):
        if design.lit:
            yield f"it is {design.status} but lights fibre"
        yield from _naming_faults(spec, design.shortage, "shortage")
        return
    if design.shortage:
        yield "it has a plan, and so cannot have a shortage"
    if design.lit and spec.line is None:
        yield 'it lights fibre, but the spec has no "line"'
    elif misnamed := list(_naming_faults(spec, design.lit, "lit")):
        yield from misnamed
    else:
        years = sorted({each.year or 0 for each in design.lit})
        faults = (f for year in years for f in _faults_by(spec, lit_by(year, design.lit)))
        yield from dict.fromkeys(faults)


def lit_by(year: int, lit: Iterable[Lit]) -> list[Lit]:
    """Add up, for each link, what is lit by that year."""
    return lit_in_all(each for each in lit if (each.year or 0) <= year)


def _faults_by(spec: Spec, lit: Sequence[Lit]) -> Iterator[str]:
    added, taken = bands_added(spec, lit), Counter[str]()
    for each in (*spec.installed_lit, *lit):
        taken[each.link] += each.pairs
    for each in lit:
        link = spec.network.link_by_id[each.link]
        yield from _lighting_faults(link, each, link.fibers + taken[link.id], added)


def cost_factors(spec: Spec) -> dict[str, float]:
    spectrum = spec.network.spectrum
    return {band.name: band.cost_factor for band in spectrum.bands} if spectrum else {FIXED_GRID: 1}


def _naming_faults(spec: Spec, entries: Sequence[Lit], key: str) -> Iterator[str]:
    known = cost_factors(spec)
    for (link, _), times in Counter((each.link, each.year) for each in entries).items():
        if link not in spec.network.link_by_id:
            yield f'"{key}" names link {quoted(link)}, which the spec does not have'
        elif times > 1:
            yield f'"{key}" lists link {quoted(link)} {times} times'
    for each in entries:
        name = f'"{key}" on link {quoted(each.link)}'
        if any(n < 0 or n % 1 for n in (each.pairs, *(count for _, count in each.bands))):
            yield f"{name} has a count that is not a whole number from 0 up"
        if spec.network.spectrum is None:
            if each.bands != ((FIXED_GRID, each.pairs),):
                yield f'{name} has "bands", but on a fixed grid each new pair lights its one band'
            continue
        for band, times in Counter(band for band, _ in each.bands).items():
            if band == FIXED_GRID:
                if key == "lit":
                    yield f'{name} lacks "bands", which a flexible grid calls for'
            elif band not in known:
                yield f"{name} names band {quoted(band)}, which the spec does not have"
            elif times > 1:
                yield f"{name} lists band {quoted(band)} {times} times"


def _lighting_faults(
    link: Link, lit: Lit, pairs: int, added: Counter[tuple[str, str]]
) -> Iterator[str]:
    """`pairs` and `added` include what this entry adds."""
    where = f"on link {quoted(link.id)}"
    if lit.pairs > link.dark_fibers:
        taken = counted(lit.pairs, "dark pair")
        yield f"it takes {taken} {where}, which has {link.dark_fibers:,}"
    for band, count in lit.bands:
        if band == FIXED_GRID or not count:
            continue
        lacking = pairs - own_pairs(link, band) - (added[link.id, band] - count)
        if band not in link.dark_bands:
            yield f'it lights band {quoted(band)} {where}, which is not among its "dark_bands"'
        elif count > lacking:
            yield (
                f"it lights band {quoted(band)} on {counted(count, 'pair')} {where}, "
                f"which has {max(lacking, 0):,} without that band"
            )
