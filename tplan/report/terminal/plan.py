"""Prints a plan: the comparison, the transponders at each site, and what follows from them."""

from collections.abc import Iterable, Mapping, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from tplan.analysis.bill import LINE_KINDS, Stock
from tplan.analysis.comparison import Comparison
from tplan.analysis.design import DesignFigures
from tplan.analysis.failures import worst_first
from tplan.analysis.latency import longest_hub_detour
from tplan.model import Design
from tplan.model.costs import ItemKind
from tplan.report.terminal.widths import fitted
from tplan.report.words.cautions import capacity_warnings, cost_scope
from tplan.report.words.programme import approval
from tplan.report.words.template import load_template
from tplan.report.words.verdict import Verdict
from tplan.report.words.wording import Wording, shorten
from tplan.util.text import counted, printable

_MOST_ROWS = 10
_MOST_MARGINS = 3
_MOST_DESIGNS = 12
_MOST_TYPE_COLUMNS = 4


def print_plan(comparison: Comparison, console: Console) -> None:
    plan = comparison.plan
    words = Wording.for_plan(load_template(), comparison)
    verdict = Verdict(comparison, words)

    _print(console, _text(plan.spec.name, "bold"))
    designs = _shown_designs(comparison)
    planned = [comparison.planned[design.name] for design in designs if design.has_plan]
    left_out = len(plan.designs) - len(designs)
    _print(console, _comparison_table(comparison, designs, words), gap=not left_out)
    if left_out:
        more = f"and {counted(left_out, 'more design')}. The workbook compares them all."
        _print(console, _text(more))
    if any(figures.bill.types for figures in planned):
        _print(console, _site_table(comparison, planned, words))
    unplanned = (verdict.why_unplanned(design) for design in designs if not design.has_plan)
    _print_list(console, words.say("unplanned.title"), unplanned)
    _print_list(console, words.say("skipped.title"), verdict.skipped_lines(_MOST_ROWS))
    if best := comparison.best:
        if best.years:
            _print(console, _year_table(planned, words))
            _print(console, _text(words.say("years.below", year=str(best.years[-1].year))))
        if plan.spec.grooming:
            lines = *_service_lines(planned, words), *_detour_lines(best, words)
            _print_list(console, "Services", lines)
        if plan.spec.has_line:
            _print_list(console, "Line system", _line_lines(planned, verdict))
        if comparison.is_growth:
            _print_list(console, "New and installed", _growth_lines(best, words))
        _print_list(console, "Worst single cut", _failure_lines(planned, words))
        name = words.cited(best.name)
        reserve = plan.spec.reach.margin_db
        beyond = f"beyond the {words.exact_db(reserve)}" if reserve else "with nothing"
        title = f"Thinnest OSNR margins of the {name} plan, {beyond} in reserve"
        _print_list(console, title, _margin_lines(best, words))
        reach = (line for item in best.tolerances for line in verdict.reach_lines(item))
        _print_list(console, f"Reach tolerance of the {name} plan", reach)
        _print_list(
            console,
            f"Prices at which the {name} plan stops being the cheapest of those compared",
            _price_lines(verdict),
        )
    _print(console, _text(verdict.headline(), "bold green" if best else "bold red"), gap=False)
    paragraphs = [
        _text(" ".join(verdict.grounds())),
        _text(" ".join(approval(comparison, words)), "bold"),
        _text(" ".join(capacity_warnings(comparison, words)), "bold yellow"),
        _text(cost_scope(comparison, words)),
        _text(" ".join(verdict.certainty())),
    ]
    _print(console, Text("\n").join(filter(None, paragraphs)))


def _shown_designs(comparison: Comparison) -> Sequence[Design]:
    """All of them, or if that would push the answer off the screen, the cheapest first."""
    if len(comparison.plan.designs) <= _MOST_DESIGNS:
        return comparison.plan.designs
    ranked = [figures.design for figures in comparison.ranked]
    # The widest design's reason holds for all, so it must not be the one left out.
    unplanned = sorted(comparison.unplanned, key=lambda design: design is not comparison.widest)
    room = _MOST_DESIGNS - min(len(unplanned), _MOST_DESIGNS // 4)
    return [*ranked[:room], *unplanned][:_MOST_DESIGNS]


def _comparison_table(comparison: Comparison, designs: Sequence[Design], words: Wording) -> Table:
    new = "New " if comparison.is_growth else ""
    best = comparison.best
    grooming = comparison.spec.grooming
    kinds: list[ItemKind] = ["transponder", "site"]
    if grooming and grooming.at == "hubs":
        kinds.append("hub")
    headings = [f"{new}{kind}s".capitalize() for kind in kinds]
    table = _table(["Design"], [*headings, words.cost_heading()])
    if comparison.savings:
        table.add_column("Saving against it", justify="right", overflow="fold")
    table.add_column("Status", overflow="fold")
    for design in designs:
        cells = ["-"] * (len(table.columns) - 2)
        if figures := comparison.planned.get(design.name):
            counts = map(figures.bill.quantity_of, kinds)
            cells[: len(kinds) + 1] = *map(words.number, counts), words.amount(figures.cost)
        if saving := comparison.savings.get(design.name):
            share = words.percent(saving.share)
            cells[-1] = f"{words.amount(saving.amount)} ({share})" if saving.amount else "none"
        elif comparison.savings and figures:
            cells[-1] = "recommended"
        row = [words.design(design.name), *cells, _status(design, figures, words)]
        table.add_row(*map(_text, row), style="bold" if figures and figures is best else None)
    return table


def _year_table(planned: Sequence[DesignFigures], words: Wording) -> Table:
    headings = [words.say(f"years.{key}") for key in ("capital", "running", "chart")]
    table = _table(["Design", "Year"], headings)
    for figures in planned:
        for each in figures.years:
            name = words.design(figures.name) if each is figures.years[0] else ""
            amounts = map(words.amount, (each.capital, each.running, each.cumulative))
            table.add_row(*map(_text, (name, str(each.year), *amounts)))
    return table


def _status(design: Design, figures: DesignFigures | None, words: Wording) -> str:
    status: str = design.status
    if figures and design.status == "feasible":
        gap = figures.gap
        status = "gap unknown" if gap is None else f"gap {words.gap(gap)}" if gap else "optimal"
    return f"{status} on shortest routes" if design.scope == "shortest-routes" else status


def _site_table(comparison: Comparison, planned: Sequence[DesignFigures], words: Wording) -> Table:
    """The layout of the paper's Tables I and II: the ends, then each site, by type."""
    designs = [figures for figures in planned if figures.bill.types]
    names = [
        name
        for name in comparison.spec.transponder_by_name
        if any(name in figures.bill.types for figures in designs)
    ]
    in_columns = len(names) <= _MOST_TYPE_COLUMNS
    racks = any(site.rack_fill for figures in designs for site in figures.bill.sites)
    headings = [shorten(name) for name in names] if in_columns else ["By type"]
    table = _table(["Design", "Transponders"], headings + ["Rack"] * racks)

    def count(stock: Stock, at_ends: bool) -> str:
        total = stock.at_ends if at_ends else stock.at_sites
        new = stock.new_at_ends if at_ends else stock.new_at_sites
        if comparison.is_growth and total:
            return f"{words.number(total)} ({words.number(new)} new)"
        return words.number(total) if total else "-"

    def cells(stock: Mapping[str, Stock], at_ends: bool = False) -> list[str]:
        counts = {name: count(stock[name], at_ends) if name in stock else "-" for name in names}
        if in_columns:
            return list(counts.values())
        listed = (f"{shorten(name)}: {text}" for name, text in counts.items() if text != "-")
        return [", ".join(listed) or "-"]

    for figures in designs:
        bill = figures.bill
        rows = [
            [words.design(figures.name), "at the ends", *cells(bill.types, at_ends=True)],
            ["", "at sites", *cells(bill.types)],
        ]
        # A long list of the other designs' sites would push the answer off the screen.
        few = len(bill.sites) <= _MOST_ROWS
        shown = bill.sites[:_MOST_ROWS] if few or figures is comparison.best else ()
        for site in shown:
            limit = site.node.site.max_transponders
            rack = [f"{site.regenerating}/{limit}"] if limit else []
            rows.append(["", f"  site {shorten(site.node.id)}", *cells(site.stock), *rack])
        if shown and not few:
            rows.append(["", f"  and {len(bill.sites) - len(shown)} more"])
        for row in rows:
            table.add_row(*map(_text, row))
    return table


def _line_lines(planned: Sequence[DesignFigures], verdict: Verdict) -> Iterable[str]:
    words = verdict.words
    for figures in planned:
        bill = figures.bill
        costs = [
            f"{words.say(f'source.{kind}_items')} {words.money(cost)}"
            for kind in LINE_KINDS
            if (cost := bill.cost_of(kind))
        ]
        spending = f" Cost: {', '.join(costs)}." if costs else ""
        yield f"{words.design(figures.name)}: {verdict.lighting(figures)}{spending}"
        shown = bill.links[:_MOST_ROWS] if figures is verdict.comparison.best else ()
        for order in shown:
            pairs = counted(order.lit.pairs, "new pair") if order.lit.pairs else ""
            bands = (named := words.bands(order.lit)) and f"band {named}"
            yield f"  {words.link(order.link)}: {', '.join(filter(None, (pairs, bands)))}"
        if 0 < len(shown) < len(bill.links):
            yield f"  and {len(bill.links) - len(shown):,} more. The workbook lists them all."


def _growth_lines(best: DesignFigures, words: Wording) -> list[str]:
    bill = best.bill
    counts = [
        ("Lightpaths", best.installed_lightpaths, best.new_lightpaths),
        ("Transponders", bill.installed_transponders, bill.new_transponders),
        ("Sites", bill.installed_sites, bill.new_sites),
    ]
    if bill.hubs:
        counts.append(("Hubs", int(bill.installed_of("hub")), bill.new_hubs))
    if best.services:
        counts.insert(0, ("Services", best.installed_services, best.new_services))
    lines = [f"{what}: {old:,} installed, {new:,} new." for what, old, new in counts]
    if idle := best.undemanded:
        ends = [f"{shorten(path.source)} – {shorten(path.target)}" for path in idle[:_MOST_ROWS]]
        if len(idle) > len(ends):
            ends.append(f"{len(idle) - len(ends):,} more")
        lines.append(f"No longer demanded, and left in place: {words.join(ends)}.")
    return lines


def _service_lines(planned: Sequence[DesignFigures], words: Wording) -> Iterable[str]:
    for figures in planned:
        if not (fill := figures.fill):
            continue
        hubs = [f"{shorten(hub.node.id)} ({words.gbps(hub.gbps)})" for hub in figures.bill.hubs]
        if len(hubs) > _MOST_ROWS:
            hubs[_MOST_ROWS:] = [f"{len(hubs) - _MOST_ROWS:,} more"]
        yield (
            f"{words.design(figures.name)}: {counted(figures.services, 'service')} on "
            f"{counted(fill.lightpaths, 'lightpath')}, {words.percent(fill.share, 0)} full"
            + (f", switched at {words.join(hubs)}." if hubs else ".")
        )


def _detour_lines(best: DesignFigures, words: Wording) -> Iterable[str]:
    worst = longest_hub_detour(best.odometer, best.flows)
    if worst and worst[1].detour_km:
        (service, _, _), journey = worst
        yield (
            f"Longest detour over hubs: {words.between(service.source, service.target)} travels "
            f"{words.km(journey.km)}, where the shortest fibre has {words.km(journey.shortest_km)}."
            + ' "max_detour_km" in "grooming" would limit that.'
            * best.has_unbounded_detours
        )


def _margin_lines(best: DesignFigures, words: Wording) -> Iterable[str]:
    for margin in best.margins[:_MOST_MARGINS]:
        segment = margin.segment
        yield (
            f"{words.db(margin.db, 'down')}: {words.stretch(segment.route)}, "
            f"{words.setting(segment.transponder, segment.mode)} "
            f"at an OSNR of {words.db(margin.noise.osnr_db)}."
        )


def _price_lines(verdict: Verdict) -> Iterable[str]:
    shown = verdict.comparison.leading_break_evens(_MOST_DESIGNS)
    for item in shown:
        yield from verdict.break_even_lines(item)
    if len(shown) < (count := len(verdict.comparison.break_evens)):
        yield verdict.words.say("tolerance.more", shown=len(shown), count=count)


def _failure_lines(planned: Sequence[DesignFigures], words: Wording) -> Iterable[str]:
    for figures in planned:
        name = words.design(figures.name)
        unit = "service" if figures.spec.grooming else "lightpath"
        if harmful := worst_first(figures.cuts):
            cut = harmful[0]
            rate = f" ({words.gbps(cut.lost_gbps)})" if cut.lost_gbps else ""
            yield (
                f"{name}: {cut.kind} {shorten(cut.name)} takes down "
                f"{cut.lost:,} of {cut.carried_before:,} {unit}s{rate}."
            )
        else:
            yield f"{name}: no cut of a link or group takes a {unit} down."


def _table(labels: Sequence[str], figures: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for label in labels:
        table.add_column(_text(label), overflow="fold")
    for heading in figures:
        table.add_column(_text(heading), justify="right", overflow="fold")
    return table


def _print_list(console: Console, title: str, lines: Iterable[str]) -> None:
    if listed := list(lines):
        _print(console, _text(title, "bold"), gap=False)
        body = Text("\n").join(map(_text, listed))
        _print(console, Padding(body, (0, 0, 0, 2), expand=False))


def _print(console: Console, content: Text | Table | Padding, *, gap: bool = True) -> None:
    """Print without the padding that rich leaves at the ends of lines, which clutters a log."""
    if isinstance(content, Table):
        content = fitted(content, console.width)
    for segments in console.render_lines(content, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)
    if gap:
        console.print()


def _text(content: str, style: str = "") -> Text:
    return Text(printable(content), style=style)
