"""The section on the fullest links."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, KeepTogether

from tplan.analysis.links import LinkLoad, busiest_first, first_to_fill
from tplan.analysis.spectrum import LinkSpectrum
from tplan.report.pdf.context import Report
from tplan.report.pdf.figures.spectrum_chart import MOST_PAIRS, SpectrumChart
from tplan.report.pdf.layout.table import Cell, text_table
from tplan.report.words.cautions import growth

_PLATES_A_PAGE = 5


def links(report: Report) -> list[Flowable]:
    kit, say, best = report.kit, report.words.say, report.comparison.best
    busiest = busiest_first(best.loads)[: links_listed(report)] if best else []
    if best is None or not busiest:
        return []
    first = first_to_fill(best.loads)
    if first and not any(load is first for load in busiest):
        busiest.append(first)
    spectra = [load.spectrum for load in busiest if load.spectrum]
    limited = any(load.fill is not None for load in busiest)
    phrase = "intro_spectrum" if spectra else "intro" if limited else "intro_unlimited"
    intro = say(f"links.{phrase}", design=report.best_name, count=best.highest_wavelength or 0)
    content = [
        *kit.heading(say("links.title")),
        kit.intro(intro, report.last_year_note),
        _table(report, busiest, limited),
    ]
    if first:
        content += _headroom(report, first)
    return [KeepTogether(content), *_drawings(report, spectra)]


def _table(report: Report, loads: Sequence[LinkLoad], limited: bool) -> Flowable:
    words, say = report.words, report.words.say

    def row(load: LinkLoad) -> dict[str, str | Cell]:
        cells: dict[str, str | Cell] = {
            "link": report.words.link(load.link),
            "length": words.km(load.link.km),
            "channels": words.number(load.channels),
        }
        if not limited:
            share = load.channels / loads[0].channels
            return cells | {"channels": Cell(words.number(load.channels), meter=share)}
        if spectrum := load.spectrum:
            cells["lit"] = words.exact(spectrum.lit_ghz)
            cells["occupied"] = words.exact(spectrum.occupied_ghz)
            cells["free"] = words.exact(spectrum.free_ghz)
            cells["widest_gap"] = words.exact(spectrum.widest_gap_ghz)
        elif load.capacity is None:
            return cells | {"capacity": say("common.no_limit"), "spare": "", "fill": ""}
        else:
            cells["capacity"] = words.number(load.capacity)
            cells["spare"] = words.number(load.spare or 0)
        return cells | {"fill": Cell(words.percent(load.fill or 0, 0), meter=load.fill)}

    rows = [row(load) for load in loads]
    header = [say(f"links.{key}") for key in rows[0]]
    return text_table(report.kit, header, [list(cells.values()) for cells in rows])


def _headroom(report: Report, first: LinkLoad) -> list[Flowable]:
    kit, words, say = report.kit, report.words, report.words.say
    link, spectrum = report.words.link(first.link), first.spectrum
    if first.headroom:
        sentences = [say("links.first", link=link, growth=growth(first, words))]
    elif spectrum and spectrum.free_ghz:
        sentences = [say("links.no_room", link=link)]
    else:
        sentences = [say("links.full", link=link)]
    if spectrum and spectrum.stranded_ghz:
        free, stranded = words.ghz(spectrum.free_ghz), words.ghz(spectrum.stranded_ghz)
        sentences.append(say("links.stranded", free=free, stranded=stranded))
    caveat = say("links.estimate_spectrum" if spectrum else "links.estimate")
    finding = kit.text(" ".join(sentences), before=8)
    return [finding, kit.footnote(caveat)] if first.headroom else [finding]


def _drawings(report: Report, spectra: Sequence[LinkSpectrum]) -> list[Flowable]:
    if not spectra:
        return []
    kit, say = report.kit, report.words.say
    chart = SpectrumChart(report, spectra[0].grid, spectra)
    several = any(spectrum.link.pairs > 1 for spectrum in spectra)
    opening: list[Flowable] = [
        kit.subheading(say("spectrum.title")),
        kit.intro(say("spectrum.intro"), say("spectrum.pairs") if several else ""),
        chart.key(),
    ]
    plates: list[list[Flowable]] = []
    for spectrum in spectra:
        name, pairs = report.words.link(spectrum.link), spectrum.link.pairs
        note = (
            say("spectrum.some_pairs", shown=MOST_PAIRS, count=pairs) if pairs > MOST_PAIRS else ""
        )
        plates.append([kit.text(name, 8.5, bold=True, before=5, note=note), chart.figure(spectrum)])
    # As many as a page is sure to hold stay with their key.
    keyed = [part for plate in plates[:_PLATES_A_PAGE] for part in plate]
    return [KeepTogether([*opening, *keyed]), *map(KeepTogether, plates[_PLATES_A_PAGE:])]


def links_listed(report: Report) -> int:
    return 3 if len(report.comparison.spec.network.links) <= 10 else 6
