"""Everything that the page shows, as JSON."""

import math
from collections.abc import Sequence
from typing import Any

from tplan.analysis.comparison import Comparison
from tplan.analysis.failures import risk_groups
from tplan.analysis.inputs import spec_hash
from tplan.analysis.spectrum import Setting, link_spectra
from tplan.model import Link, Spectrum
from tplan.report.explorer.catalogue import Catalogue
from tplan.report.explorer.equipment import equipment
from tplan.report.explorer.geometry import geometry
from tplan.report.explorer.packing import Json, columns, distinct_names
from tplan.report.explorer.standings import standings
from tplan.report.explorer.traffic import traffic
from tplan.report.shades import Shade, mode_looks, type_shades
from tplan.report.words.cautions import capacity_warnings, cost_scope
from tplan.report.words.description import description
from tplan.report.words.programme import approval
from tplan.report.words.verdict import Verdict
from tplan.report.words.wording import Wording, shorten
from tplan.util.text import printable

_MOST_YEARS = 10


def page_content(comparison: Comparison, words: Wording) -> Json:
    spec, template = comparison.spec, words.template
    catalogue, shades = Catalogue(spec), type_shades(spec, comparison.ranked, words)
    years = list(spec.years.span) if spec.years else []
    # Each year is a whole plan in the page, so a long horizon shows only some, and its last.
    years = years[:: -math.ceil(len(years) / _MOST_YEARS) or 1][::-1]
    states = [each for f in comparison.distinct for each in list(map(f.in_year, years)) or [f]]
    plans = [
        traffic(each, catalogue) | equipment(each, catalogue, shades, words) for each in states
    ]
    for skipped in comparison.plan.skipped:
        catalogue.demand(skipped.demand, skipped.demand.id, skipped.reason)
    worded = {
        **_summary(comparison, words),
        **_network(catalogue, words),
        **_transponders(comparison, catalogue, shades, words),
        "designs": standings(comparison, shades, words),
    }
    return {
        **_harmless(worded),
        "words": template.words,
        "forms": words.forms,
        "thousands": template.thousands,
        "decimal": template.decimal,
        "colors": template.colors,
        "groomed": bool(spec.grooming),
        "line": spec.has_line,
        "growth": comparison.is_growth,
        "map": geometry(spec.network, words),
        "stretches": catalogue.stretch_table(),
        "demands": catalogue.demand_table(words),
        "plans": plans,
        "years": list(map(str, years)),
    }


def _summary(comparison: Comparison, words: Wording) -> Json:
    spec, verdict, say = comparison.spec, Verdict(comparison, words), words.say
    version = shorten(comparison.plan.tplan_version, 30)
    footer = [say("common.footer", version=version, hash=spec_hash(spec)[:12])]
    footer += [say("common.footer_scope")] * comparison.shortest_routes_only
    reserve = spec.reach.margin_db
    return {
        "description": description(spec, words),
        "headline": verdict.headline(),
        "grounds": " ".join([*verdict.grounds(), *approval(comparison, words)]),
        "warning": " ".join(capacity_warnings(comparison, words)),
        "costScope": cost_scope(comparison, words),
        "certainty": " ".join(verdict.certainty()),
        "reserve": say("margins.reserve", reserve=words.exact_db(reserve), count=int(reserve > 0)),
        "costHeading": words.cost_heading(),
        "footer": " · ".join(footer),
    }


def _network(catalogue: Catalogue, words: Wording) -> Json:
    network = catalogue.spec.network
    spectra, groups = link_spectra(network, ()), risk_groups(network)

    def osnr(link: Link) -> str | None:
        if link.noise is None:
            return None
        if isinstance(db := link.noise.osnr_db, tuple):
            return ", ".join(f"{shorten(signal)}: {words.exact_db(each)}" for signal, each in db)
        return words.exact_db(db)

    def occupied(link: Link) -> list[tuple[int, int]] | None:
        taken = spectra[link.id].occupied() if link.occupied else None
        return (taken and [(slots.start, len(slots)) for slots in taken]) or None

    return {
        "grid": network.spectrum and _grid(network.spectrum),
        "nodes": {
            "name": distinct_names(catalogue.nodes),
            **columns(
                network.nodes,
                mayRegenerate=lambda node: node.site.allowed,
                rack=lambda node: node.site.max_transponders,
            ),
        },
        "links": {
            "name": distinct_names(catalogue.links),
            **columns(
                network.links,
                label=words.link,
                source=lambda link: catalogue.nodes[link.source],
                target=lambda link: catalogue.nodes[link.target],
                km=lambda link: link.km,
                estimated=lambda link: link.estimated or None,
                fibers=lambda link: link.pairs,
                wavelengths=lambda link: link.wavelengths,
                osnr=osnr,
                occupied=occupied,
            ),
        },
        "groups": {
            "name": distinct_names(groups),
            "links": [[catalogue.links[link] for link in links] for links in groups.values()],
        },
    }


def _grid(grid: Spectrum) -> Json:
    bands = [
        {"name": band.name, "thz": band.from_thz, "first": slots.start, "size": len(slots)}
        for band, slots in grid.slots_of.items()
    ]
    return {"stepGhz": grid.step_ghz, "bands": bands}


def _transponders(
    comparison: Comparison, catalogue: Catalogue, shades: Sequence[Shade], words: Wording
) -> Json:
    looks = mode_looks(comparison, shades)
    return {
        "shades": [{"label": shade.label, "color": shade.color} for shade in shades],
        "types": list(map(shorten, catalogue.types)),
        "settings": [words.setting(*setting) for setting in catalogue.settings],
        "looks": [looks.get(Setting(*setting)) for setting in catalogue.settings],
    }


def _harmless(value: Any) -> Any:
    """With every text printable, so that none can reorder what stands around it."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {key: _harmless(member) for key, member in value.items()}
    return list(map(_harmless, value)) if isinstance(value, list | tuple) else value
