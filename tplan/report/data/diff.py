"""A plan diff for scripts."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from tplan.analysis.diff.designs import Changes, DesignDiff, PlanDiff
from tplan.analysis.diff.lightpaths import Pair
from tplan.analysis.diff.services import Ride
from tplan.formats.json.writer import format_json
from tplan.formats.plan.file import skipped_to_json
from tplan.formats.plan.lightpaths import lightpath_to_json
from tplan.formats.plan.services import service_to_json
from tplan.model import Design


def diff_json(diff: PlanDiff) -> str:
    plans = {
        side: {"name": plan.spec.name, "currency": plan.spec.currency}
        | ({"skipped": list(map(skipped_to_json, plan.skipped))} if plan.skipped else {})
        for side, plan in (("old", diff.old), ("new", diff.new))
    }
    return format_json({"version": 1, **plans, "designs": [_design(d) for d in diff.designs]})


def _design(diff: DesignDiff) -> dict[str, Any]:
    return {
        "name": diff.name,
        "old": _side(diff.old) if diff.old else None,
        "new": _side(diff.new) if diff.new else None,
        "cost_basis": diff.cost_basis,
        "changes": _changes(diff.changes) if diff.changes else None,
    }


def _side(design: Design) -> dict[str, Any]:
    fields = ("name", "status", "cost", "lower_bound", "scope", "reason")
    return {field: getattr(design, field) for field in fields}


def _changes(changes: Changes) -> dict[str, Any]:
    lightpaths = changes.lightpaths
    return {
        "cost": changes.cost,
        "total_cost": changes.total_cost,
        "sites_opened": changes.sites_opened,
        "sites_closed": changes.sites_closed,
        "transponders": [asdict(each) for each in changes.transponders],
        "nodes": [asdict(each) for each in changes.nodes],
        **({"line": [asdict(each) for each in changes.line]} if changes.line else {}),
        **({"years": [asdict(each) for each in changes.years]} if changes.years else {}),
        "lightpaths": {
            "added": [lightpath_to_json(each) for each in lightpaths.added],
            "removed": [lightpath_to_json(each) for each in lightpaths.removed],
            "rerouted": _pairs(lightpaths.rerouted),
            "reequipped": _pairs(lightpaths.reequipped),
            "retuned": _pairs(lightpaths.retuned),
            "undemanded": [lightpath_to_json(each) for each in lightpaths.undemanded],
            "unchanged": lightpaths.unchanged,
        },
        **_grooming(changes),
        **_noise(changes),
    }


def _noise(changes: Changes) -> dict[str, Any]:
    old, new = (db and round(db, 6) for db in changes.thinnest_margin_db)
    return {} if old is None and new is None else {"thinnest_margin_db": {"old": old, "new": new}}


def _grooming(changes: Changes) -> dict[str, Any]:
    if (services := changes.services) is None:
        return {}
    return {
        "hubs_opened": changes.hubs_opened,
        "hubs_closed": changes.hubs_closed,
        "services": {
            "added": list(map(_ride, services.added)),
            "removed": list(map(_ride, services.removed)),
            "moved": [{"old": _ride(old), "new": _ride(new)} for old, new in services.moved],
            "unchanged": services.unchanged,
        },
    }


def _ride(ride: Ride) -> dict[str, Any]:
    return service_to_json(ride.service) | {"hubs": ride.hubs}


def _pairs(pairs: Sequence[Pair]) -> list[dict[str, Any]]:
    return [{"old": lightpath_to_json(old), "new": lightpath_to_json(new)} for old, new in pairs]
