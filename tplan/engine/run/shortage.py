"""Find further fibre pairs with which a design that has no plan would have one.

A *widened* copy of the spec offers ample pairs at a high price. Its plans and bounds stay in this
module: only the pairs leave it, once their plan is verified on the spec as a user would amend it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from tplan.engine.costing import costed_design, fully_lit
from tplan.engine.packed import PackedDesign
from tplan.engine.task import DesignTask, Emit, Finished, Message, Shortage, StepTaken
from tplan.model import Design, LineSystem, Link, Lit, Network, Spec
from tplan.model.costs import price_list
from tplan.model.line import SHORTAGE_OPENING
from tplan.util.text import counted
from tplan.verify import find_faults

# The schema's limit on `fibers` and on `dark_fibers`.
_MAX_PAIRS = 1000
# As a multiple of the dearest site, hub or transponder, so that few pairs matter most.
_PAIR_PRICE = 100
_MAX_LINKS_NAMED = 50


def may_lack_fibre(spec: Spec) -> bool:
    return any(_can_fill(spec.network, link) for link in spec.network.links)


def find_shortage(task: DesignTask, emit: Emit, run: Callable[[DesignTask, Emit], None]) -> None:
    """Have `run` plan the widened spec, and send each shortage that is smaller than the last."""
    # What carries the last year's traffic carries every year's.
    task = replace(task, spec=replace(task.spec, years=None))
    wide, fewest = widened(task.spec), float("inf")

    def on_message(message: Message) -> None:
        nonlocal fewest
        if isinstance(message, PackedDesign) and message.summary.has_plan:
            pairs = {each.link: each.pairs for each in message.summary.lit}
            if sum(pairs.values()) < fewest and _holds(task.spec, pairs, message.unpacked()):
                fewest = sum(pairs.values())
                links = (link for link in wide.network.links if pairs.get(link.id))
                emit(Shortage(tuple(_in_every_band(link, pairs[link.id]) for link in links)))
        elif isinstance(message, StepTaken):
            emit(replace(message, name="shortage"))
        elif isinstance(message, Finished):
            emit(message)

    run(replace(task, spec=wide, stage="improvement"), on_message)


def widened(spec: Spec) -> Spec:
    """Give away all that the spec may light, and offer further pairs on every link."""
    network = fully_lit(spec.network)
    equipment = price_list(replace(spec, line=None)).values()
    price = _PAIR_PRICE * max(equipment, default=0) or 1
    modes = [mode for kind in spec.transponders for mode in kind.modes]
    widest = {g: max(m.channels_for(g) for m in modes) for g in {d.gbps for d in spec.demands}}
    # A pair for each channel, which may cross a link once to a site and once back.
    ample = 2 * sum(demand.count * widest[demand.gbps] for demand in spec.demands)

    def offering(link: Link) -> Link:
        own = tuple(band for band in network.cost_factors if link.pairs_lit(band))
        allowed = _MAX_PAIRS - (link.taken if spec.line else link.fibers)
        return replace(
            link,
            dark_fibers=max(min(ample, allowed), 0) * _can_fill(network, link),
            dark_bands=link.dark_bands if spec.line else own,
            fiber_cost=price,
        )

    network = replace(network, links=tuple(map(offering, network.links)))
    return replace(spec, network=network, line=LineSystem())


def with_shortage(spec: Spec, design: Design, shortage: Sequence[Lit]) -> Design:
    """Give a design without a plan its shortage, and say in its reason what to add."""
    named = [
        f"{each.pairs:,} on {_name(spec.network.link_by_id[each.link])}"
        for each in shortage[:_MAX_LINKS_NAMED]
    ]
    if others := len(shortage) - len(named):
        named.append(f'the rest on {counted(others, "link")} under "shortage" in the plan file')
    pairs = sum(each.pairs for each in shortage)
    places = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
    advice = (
        f"{SHORTAGE_OPENING} {counted(pairs, 'more fibre pair')}: {places}. "
        f'Add {"it" if pairs == 1 else "them"} to "{_key(spec)}" there.'
    )
    return replace(design, reason=f"{design.reason} {advice}", shortage=tuple(shortage))


def _holds(spec: Spec, pairs: Mapping[str, int], plan: Design) -> bool:
    """Say whether the plan is valid once these pairs are added as the advice says."""

    def amended(link: Link) -> Link:
        more = pairs.get(link.id, 0)
        if spec.line:
            return replace(link, dark_fibers=link.dark_fibers + more)
        return replace(link, fibers=link.fibers + more)

    network = replace(spec.network, links=tuple(map(amended, spec.network.links)))
    spec = replace(spec, network=network)
    design = costed_design(spec, plan.name, plan.lightpaths, services=plan.services)
    return not find_faults(spec, [design])


def _can_fill(network: Network, link: Link) -> bool:
    return bool(network.spectrum or link.wavelengths or not link.pairs + link.dark_fibers)


def _in_every_band(link: Link, pairs: int) -> Lit:
    return Lit(link.id, pairs, tuple((band, pairs) for band in link.dark_bands))


def _key(spec: Spec) -> str:
    return "dark_fibers" if spec.line else "fibers"


def _name(link: Link) -> str:
    ends = f"{link.source}–{link.target}"
    return ends if link.id == f"{link.source}--{link.target}" else f"{link.id} ({ends})"
