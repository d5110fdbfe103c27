"""The closing sections: what the plan assumes, and what its words mean."""

from collections.abc import Callable, Iterator, Sequence

from reportlab.platypus import CondPageBreak, Flowable

from tplan.analysis.inputs import InputTotals, input_totals, spec_hash
from tplan.model import IMPAIRMENTS, Horizon, LineSystem, Mode, Network, Spec, Spectrum, Transponder
from tplan.report.pdf.context import Report
from tplan.report.pdf.layout.table import Cell, text_table
from tplan.report.words.description import description
from tplan.report.words.wording import Wording, shorten

_TERMS = ("transponder", "reach", "site", "rack", "lightpath", "segment", "wavelength", "design")
_MOST_FACTORS = 8


def assumptions(report: Report) -> list[Flowable]:
    kit, words, plan = report.kit, report.words, report.comparison.plan
    source = words.say(
        "assumptions.source_value", version=shorten(plan.tplan_version), hash=spec_hash(plan.spec)
    )
    facts = [
        *_inputs(plan.spec, len(plan.skipped), words),
        (words.say("assumptions.method"), [words.say(f"assumptions.method_{plan.method}")]),
        (words.say("assumptions.source"), [source]),
    ]
    rows = [[Cell(topic, bold=True), Cell(" ".join(filter(None, text)))] for topic, text in facts]
    content = [*kit.heading(words.say("assumptions.title")), text_table(kit, [], rows, left=(0, 1))]
    if kit.template.sections[-2:] == ("assumptions", "glossary"):
        # Start a new page unless this one is likely to hold both sections.
        return [CondPageBreak(min(215 + 20 * len(rows), kit.height / 1.5)), *content]
    return kit.section(content, len(rows))


def glossary(report: Report) -> list[Flowable]:
    kit = report.kit
    entries: list[Flowable] = []
    spec = report.comparison.spec
    extra = {
        "mode": "transponders.modes",
        "spectrum": "network.spectrum",
        "service": "grooming",
        "hub": "grooming.hub_cost",
    }
    terms = [*_TERMS, *(term for term, key in extra.items() if key in spec.features)]
    if spec.has_line:
        terms += ["pair", *["band"] * bool(spec.network.spectrum), "degree"]
    for key in terms + ["osnr", "margin"] * spec.has_noise:
        term, colon, meaning = report.words.say(f"glossary.{key}").partition(":")
        entries.append(kit.text(meaning, 8.5, lead_in=term + colon, after=3))
    half = len(entries) // 2
    columns = kit.columns([entries[:half], entries[half:]])
    return [*kit.heading(report.words.say("glossary.title")), columns]


def _inputs(spec: Spec, skipped: int, words: Wording) -> Iterator[tuple[str, list[str]]]:
    def say(key: str, **values: str | float) -> str:
        return words.say(f"assumptions.{key}", **values)

    totals, network, sites = input_totals(spec), spec.network, spec.document["sites"]
    if (about := description(spec, words)) and len(about) > 260:
        yield say("description"), [shorten(about, 2500)]

    limits = {link.wavelengths for link in network.links}
    wavelengths = say("wavelengths_vary" if len(limits) > 1 else "wavelengths_unlimited")
    if len(limits) == 1 and (limit := limits.pop()):
        wavelengths = say("wavelengths_value", count=limit)
    size = say(
        "network_value", nodes=len(network.nodes), links=len(network.links), km=words.km(totals.km)
    )
    yield say("network"), [size, "" if network.spectrum else wavelengths]
    if network.spectrum:
        yield say("spectrum"), list(_spectrum(network.spectrum, totals, words))

    rate = say("traffic_gbps", gbps=words.gbps(totals.gbps)) if totals.gbps else ""
    connections = say("traffic_value", count=totals.lightpaths)
    limited = {"latency_limited": totals.latency_limited, "avoiding": totals.avoiding}
    terms = [
        say(key, count=count) for key, count in (limited | {"skipped": skipped}).items() if count
    ]
    when = say("traffic_last", last=str(spec.years.last)) if spec.years else ""
    yield (
        say("traffic"),
        [when, connections, rate, say("protected", count=totals.protected), *terms],
    )
    if spec.years:
        yield from _years(spec.years, network, words)
    yield say("sharing"), [say("sharing_value")]

    for model in spec.transponders:
        yield shorten(model.name), list(_transponder(model, bool(network.spectrum), words))

    for design in spec.designs:
        types = shorten(words.join([shorten(name) for name in design.transponders]), 1500)
        yield say("design", design=words.cited(design.name)), [say("design_value", types=types)]

    rack, special = sites.get("max_transponders"), totals.nodes_with_own_rules
    rules = [
        say("sites_value", price=words.price(sites["cost"])),
        say("rack", count=rack) if rack is not None else "",
        say("own_rules", count=special) if special else "",
    ]
    yield words.say("common.sites"), rules

    if spec.grooming and spec.grooming.at == "hubs":
        price = words.price(spec.document["grooming"]["hub_cost"])
        detour = spec.grooming.max_detour_km
        switching, special = (
            words.price(spec.grooming.cost_per_gbps),
            totals.nodes_with_own_hub_rules,
        )
        rules = [
            say("hub_prices", price=price, switching=switching),
            "" if detour is None else say("max_detour", km=words.exact_km(detour)),
            say("own_rules", count=special) if special else "",
        ]
        yield words.say("common.hub_costs"), rules

    if spec.line and spec.has_line:
        yield say("line"), list(_line(spec.line, network, words))

    modes = [mode for model in spec.transponders for mode in model.modes]
    by_length = any(mode.reach_km is not None for mode in modes)
    if by_length and (spec.reach.margin_percent or spec.reach.node_penalty_km):
        margin = words.say("common.percent", number=words.exact(spec.reach.margin_percent))
        penalty = words.exact_km(spec.reach.node_penalty_km)
        yield say("reach"), [say("reach_value", margin=margin, penalty=penalty)]
    yield say("noise"), list(_noise(spec, modes, totals, words))
    yield say("costs"), [say("costs_value"), "" if spec.currency else say("costs_units")]


def _range(words: Wording, write: Callable[[float], str], limits: tuple[float, float]) -> str:
    """Give one figure where the least and the most read the same."""
    least, most = map(write, limits)
    return most if least == most else words.say("assumptions.range", least=least, most=most)


def _years(years: Horizon, network: Network, words: Wording) -> Iterator[tuple[str, list[str]]]:
    def say(key: str, **values: str | float) -> str:
        return words.say(f"assumptions.{key}", **values)

    def percent(value: float) -> str:
        return words.say("common.percent", number=words.exact(value))

    def rent(key: str, rents: list[float]) -> str:
        return (
            say(key, price=_range(words, words.price, (min(rents), max(rents))))
            if any(rents)
            else ""
        )

    terms = say(
        "years_value",
        first=str(years.first),
        last=str(years.last),
        growth=percent(years.growth_percent),
        fall=percent(years.price_fall_percent),
        discount=percent(years.discount_percent),
    )
    yield say("years"), [terms]
    running = [
        say(
            "running_value",
            support=percent(years.support_percent),
            energy=words.price(years.cost_per_kwh),
        ),
        rent("site_rent", [node.site.rent for node in network.nodes if node.site.allowed]),
        rent("fibre_rent", [link.fiber_rent for link in network.links if link.dark_fibers]),
        say("co2", kg=words.exact(years.kg_co2_per_kwh)) if years.kg_co2_per_kwh else "",
    ]
    yield say("running"), running


def _line(line: LineSystem, network: Network, words: Wording) -> Iterator[str]:
    def say(key: str, **values: str | float) -> str:
        return words.say(f"assumptions.{key}", **values)

    links = network.links
    yield say("line_pairs", lit=sum(e.pairs for e in links), dark=sum(e.dark_fibers for e in links))
    if prices := [link.fiber_cost for link in links if link.dark_fibers]:
        yield say("line_fibre", price=_range(words, words.price, (min(prices), max(prices))))
    amplifier, degree = words.price(line.amplifier.cost), words.price(line.degree.cost)
    yield say("line_parts", amplifier=amplifier, degree=degree)
    factors = [(name, factor) for name, factor in network.cost_factors.items() if factor != 1]
    for name, factor in factors[:_MOST_FACTORS]:
        yield say("line_factor", name=shorten(name, 40), factor=words.exact(factor))


def _noise(spec: Spec, modes: Sequence[Mode], totals: InputTotals, words: Wording) -> Iterator[str]:
    def say(key: str, **values: str | float) -> str:
        return words.say(f"assumptions.{key}", **values)

    if totals.link_osnr_db is None:
        yield say("noise_ignored")
        return
    rules = spec.reach
    yield say("noise_value", osnr=_range(words, words.exact_db, totals.link_osnr_db))
    if rules.margin_db:
        yield say("noise_reserve", reserve=words.exact_db(rules.margin_db))
    if rules.node_penalty_db:
        yield say("noise_node", penalty=words.exact_db(rules.node_penalty_db))
    penalised = {p.impairment for mode in modes if mode.receiver for p in mode.receiver.penalties}
    names = {
        "dispersion_ps_nm": say("dispersion"),
        "pmd_ps": say("pmd"),
        "pdl_db": say("pdl"),
    }
    if counted := [names[each] for each in IMPAIRMENTS if each in penalised]:
        yield say("penalties", impairments=words.join(counted))
    if ignored := [names[each] for each in IMPAIRMENTS if each not in penalised]:
        yield say("no_penalties", impairments=words.join(ignored))
    if any(mode.receiver is None for mode in modes):
        yield say("noise_partly")


def _spectrum(grid: Spectrum, totals: InputTotals, words: Wording) -> Iterator[str]:
    bands = [
        words.say(
            "assumptions.band",
            name=shorten(band.name, 40),
            low=words.exact(band.from_thz),
            high=words.exact(band.to_thz),
        )
        for band in grid.slots_of
    ]
    step = words.ghz(grid.step_ghz)
    yield words.say("assumptions.bands", bands=shorten(words.join(bands), 1500), step=step)
    if totals.links_with_fewer_bands:
        yield words.say("assumptions.fewer_bands", count=totals.links_with_fewer_bands)
    amount = _range(words, words.ghz, totals.occupied_ghz)
    yield words.say("assumptions.occupied", count=totals.occupied_links, amount=amount)


def _transponder(model: Transponder, flexible: bool, words: Wording) -> Iterator[str]:
    def describe(mode: Mode) -> str:
        facts = [
            words.gbps(mode.gbps) if mode.gbps else "",
            words.ghz(mode.ghz) if flexible and mode.ghz else "",
            "" if mode.reach_km is None else words.exact_km(mode.reach_km),
            words.say("assumptions.mode_osnr", osnr=words.exact_db(mode.receiver.osnr_db))
            if mode.receiver
            else "",
        ]
        name = shorten(mode.name or "", 40)
        return words.say("assumptions.mode", name=name, facts=", ".join(filter(None, facts)))

    first, price = model.modes[0], words.price(model.cost)
    if first.name is None:
        if first.reach_km is None:
            yield words.say("assumptions.transponder_price", price=price)
        else:
            reach = words.exact_km(first.reach_km)
            yield words.say("assumptions.transponder_value", reach=reach, price=price)
        if first.receiver:
            osnr = words.exact_db(first.receiver.osnr_db)
            yield words.say("assumptions.transponder_osnr", osnr=osnr)
        if first.gbps:
            yield words.say("assumptions.transponder_rate", gbps=words.gbps(first.gbps))
        if flexible and first.ghz:
            yield words.say("assumptions.transponder_width", ghz=words.ghz(first.ghz))
    else:
        join = "; ".join if any("," in (mode.name or "") for mode in model.modes) else words.join
        # A row of a table cannot run over a page.
        modes = shorten(join([describe(mode) for mode in model.modes]), 2500)
        yield words.say("assumptions.transponder_modes", price=price, modes=modes)
    if model.max_channels:
        yield words.say("assumptions.max_channels", count=model.max_channels)
    if model.watts is not None:
        yield words.say("assumptions.transponder_power", watts=model.watts)
