"""Growth: brings an earlier plan's lightpaths and services into the spec, and checks them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.formats.documents import read_plan_document
from tplan.formats.json.issues import InputIssue, did_you_mean
from tplan.formats.plan.designs import design_from_json
from tplan.formats.plan.lightpaths import lightpath_to_json
from tplan.formats.plan.lit import lit_from_json, lit_to_json
from tplan.formats.plan.services import service_to_json
from tplan.formats.spec.rules import MAX_LIGHTPATHS
from tplan.formats.spec.rules.entries import entries_at
from tplan.model import Design, Lightpath, Spec, lit_in_all
from tplan.model.standing import standing_in, why_no_such_year
from tplan.util.text import closest, quoted, quoted_list
from tplan.verify.alike import kinds_of
from tplan.verify.capacity import capacity_faults
from tplan.verify.grooming import gbps_carried, staying_services
from tplan.verify.routes import RouteJudge, entry_name
from tplan.verify.services import follow, service_faults

MAX_WAVELENGTHS = 10_000

_EITHER_FORM = 'give either "plan" and "design", or "lightpaths".'


def resolve_installed(
    document: dict[str, Any], written: Mapping[str, Any], folder: Path | None
) -> list[InputIssue]:
    """Turn the cleaned document's `installed` into lightpaths, so that it stands alone."""
    installed = document.get("installed")
    if installed is None:
        return []
    if "lightpaths" in installed:
        if installed.keys() & {"plan", "design"}:
            return [InputIssue(("installed",), _EITHER_FORM)]
        if "year" in installed:
            message = 'it goes with "plan". Give the lightpaths that stand in that year.'
            return [InputIssue(("installed", "year"), message, at_key=True)]
        return list(_grooming_problems(document, inline=True))
    for key in sorted(installed.keys() & {"services", "lit"}):
        message = 'they go with "lightpaths". An earlier plan brings its own.'
        return [InputIssue(("installed", key), message, at_key=True)]
    if not written["installed"]:
        return [InputIssue(("installed",), f"it is empty: {_EITHER_FORM}")]
    if installed.get("plan") is None or installed.get("design") is None:
        return []  # the schema has reported it
    if folder is None:
        return [InputIssue(("installed",), "a plan holds its installed lightpaths, not a path.")]
    # The path as written: normalised, it could name another file. Backslashes come from Windows.
    path = folder / written["installed"]["plan"].replace("\\", "/")
    try:
        plan, _ = read_plan_document(path)
    except InputError as error:
        return [InputIssue(("installed", "plan"), line) for line in str(error).split("\n")]
    designs = {design["name"]: design for design in plan["designs"]}
    if unusable := _why_unusable(installed["design"], designs):
        return [InputIssue(("installed", "design"), unusable)]
    entry, earlier = designs[installed["design"]], plan.get("spec") or {}
    design = design_from_json(entry)
    if (year := installed.get("year")) is not None:
        if outside := why_no_such_year(design, year):
            return [InputIssue(("installed", "year"), f"{outside}.")]
        if problems := _dating_problems(design):
            return problems
        design = standing_in(design, year)
    document["installed"] = {"lightpaths": list(map(_as_installed, design.lightpaths))}
    if "services" in entry:
        services = (replace(each, installed=False, year=None) for each in design.services)
        document["installed"]["services"] = list(map(service_to_json, services))
    before = map(lit_from_json, (earlier.get("installed") or {}).get("lit", ()))
    if lit := lit_in_all([*before, *design.lit]):
        document["installed"]["lit"] = list(map(lit_to_json, lit))
    return list(_grooming_problems(document, inline=False))


def installed_problems(spec: Spec, *, inline: bool) -> Iterator[InputIssue]:
    for index, lit in enumerate(spec.installed_lit):
        link = spec.network.link_by_id[lit.link]
        for band in (band for band, _ in lit.bands if link.pairs_lit(band) > link.pairs):
            yield InputIssue(
                ("installed", "lit", index) if inline else ("installed",),
                f"the installed network lit band {quoted(band)} on link {quoted(link.id)}, on "
                "more pairs than lack it. Leave the link as it was before that plan.",
            )
    if not spec.installed and not spec.installed_services:
        return
    # Services that the spec does not list were made from its lightpaths, one each.
    services_key = "services" if "services" in spec.document.get("installed", ()) else "lightpaths"
    for key, entries, misfits in (
        ("lightpaths", spec.installed, _misfits(spec)),
        (services_key, spec.installed_services, _service_misfits(spec)),
    ):
        for index, fault in misfits:
            message = f"{entry_name(index, entries[index])} no longer fits: {fault}."
            yield InputIssue(("installed", key, index) if inline else ("installed",), message)


def _dating_problems(design: Design) -> list[InputIssue]:
    """An edited plan may have a service on a lightpath that does not stand yet."""
    years = dict(enumerate(path.year or 0 for path in design.lightpaths))
    return [
        InputIssue(("installed", "plan"), f"its {entry_name(index, each)} rides no lightpath yet.")
        for index, each in enumerate(design.services)
        if any(years.get(place, math.inf) > (each.year or 0) for place in each.lightpaths)
        or not each.lightpaths
    ]


def _grooming_problems(document: Mapping[str, Any], *, inline: bool) -> Iterator[InputIssue]:
    if "grooming" not in document:
        if "services" in document["installed"]:
            yield InputIssue(
                ("installed", "services") if inline else ("installed",),
                'the installed network carries services, which need "grooming". Add it to the '
                "spec, as in the spec that they were planned for.",
            )
        return
    for path, lightpath in entries_at(document, "installed", "lightpaths"):
        if "gbps" not in lightpath:
            yield InputIssue(
                path if inline else ("installed",),
                f'with "grooming", installed lightpath {int(path[-1]) + 1} needs "gbps". Add the '
                f"rate that it carries{'' if inline else ' to the earlier plan'}.",
            )


def _why_unusable(name: str, designs: Mapping[str, Mapping[str, Any]]) -> str | None:
    design = designs.get(name)
    if design is None:
        advice = did_you_mean(closest(name, designs)) or f" It has {quoted_list(list(designs))}."
        return f"the plan has no design {quoted(name)}.{advice if designs else ''}"
    if design["status"] not in ("optimal", "feasible"):
        return f"design {quoted(name)} is {design['status']}, so nothing was built from it."
    if (count := len(design.get("lightpaths", ()))) > MAX_LIGHTPATHS:
        return f"design {quoted(name)} has {count:,} lightpaths. The limit is {MAX_LIGHTPATHS:,}."
    return None


def _as_installed(path: Lightpath) -> dict[str, Any]:
    """Without the flags that gave its role in the earlier plan."""
    return lightpath_to_json(replace(path, installed=False, undemanded=False, year=None))


def _misfits(spec: Spec) -> Iterator[tuple[int, str]]:
    explainer = RouteJudge(spec)
    # Where links have no grid, no plan needs a wavelength above its number of channels.
    channels = [
        (index, wavelength)
        for index, lightpath in enumerate(spec.installed)
        for segment in lightpath.segments + lightpath.backup
        for wavelength in segment.wavelengths
    ]
    highest = max(MAX_WAVELENGTHS, len(channels))
    for index, wavelength in channels:
        if wavelength > highest:
            yield index, f"wavelength {wavelength:,} is over the limit of {highest:,}"
    carried = gbps_carried(staying_services(spec).values())
    for index, lightpath in enumerate(spec.installed):
        for fault in explainer.faults(replace(lightpath, gbps=carried.get(index, lightpath.gbps))):
            yield index, fault
    yield from capacity_faults(spec, spec.installed, kinds_of(spec.installed))


def _service_misfits(spec: Spec) -> Iterator[tuple[int, str]]:
    """A service that is no longer demanded need only show which hubs it has paid for."""
    staying = staying_services(spec)
    indexes = list(staying)
    for number, fault in service_faults(spec, list(staying.values()), spec.installed):
        yield indexes[number], fault
    for index, service in enumerate(spec.installed_services):
        if index not in staying and (broken := follow(service, spec.installed)[1]):
            yield index, broken
