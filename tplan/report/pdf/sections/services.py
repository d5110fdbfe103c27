"""The sections on the traffic: how full its lightpaths are, and its latency and detours."""

from reportlab.platypus import Flowable, KeepTogether

from tplan.analysis.fill import by_quarter
from tplan.analysis.latency import worst_journeys
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import Cell, Row, text_table
from tplan.report.words.wording import shorten

_WORST = 3


def services(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not best.design.services or not best.fill:
        return []
    bands = [
        (say("services.band", low=words.percent(low, 0), high=words.percent(high, 0)), fill)
        for low, high, fill in by_quarter(best.fills)
    ]
    rows: list[Row] = [
        [
            label,
            words.number(fill.lightpaths),
            *map(words.gbps, (fill.gbps, fill.spare_gbps)),
            Cell(words.percent(fill.share, 0), meter=fill.share),
        ]
        for label, fill in [*bands, (say("common.total"), best.fill)]
    ]
    keys = ("how_full", "lightpaths", "carried", "spare", "fill")
    intro = kit.intro(
        say("services.intro", design=report.best_name, count=best.services),
        report.last_year_note,
        say("services.changing", count=best.switched_services) if best.design.hubs else "",
    )
    table = text_table(kit, [say(f"services.{key}") for key in keys], rows, strong=len(bands))
    return [KeepTogether([*kit.heading(say("services.title")), intro, table])]


def latency(report: Report) -> list[Flowable]:
    kit, words, say, best = report.kit, report.words, report.words.say, report.comparison.best
    if best is None or not best.flows:
        return []
    worst = worst_journeys(best.odometer, best.flows, _WORST)
    journeys = [journey for _, journey in worst]
    columns: dict[str, list[str | Cell]] = {
        "between": [
            Cell(words.between(unit.source, unit.target), shorten(unit.demand or ""))
            for (unit, _, _), _ in worst
        ],
        "length": [words.km(each.km) for each in journeys],
        "shortest": [words.km(each.shortest_km) for each in journeys],
        "detour": [
            words.km(each.detour_km) if each.detour_km else say("latency.direct")
            for each in journeys
        ],
        "latency": [say("common.ms", number=words.number(each.latency_ms, 2)) for each in journeys],
    }
    if limited := any(each.limit_ms for each in journeys):
        columns["limit"] = [
            say("common.ms", number=words.exact(each.limit_ms))
            if each.limit_ms
            else say("common.no_limit")
            for each in journeys
        ]
    protected = any(path.backup for flow, _ in worst for path in flow.rides)
    intro = kit.intro(
        say("latency.intro", design=report.best_name),
        say("latency.limited") if limited else "",
        say("latency.basis"),
        say("latency.backup") if protected else "",
        say("latency.unbounded") if best.has_unbounded_detours else "",
    )
    header = [say(f"latency.{key}") for key in columns]
    table = text_table(kit, header, list(zip(*columns.values(), strict=True)))
    return [KeepTogether([*kit.heading(say("latency.title")), intro, table])]
