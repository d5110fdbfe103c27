"""Frozen values that every other part of tplan shares."""

from tplan.model.equipment import Mode, Transponder
from tplan.model.grooming import Grooming, HubRules, Service, hubs_of
from tplan.model.lightpath import (
    MS_PER_KM,
    NOTHING,
    Avoid,
    Chain,
    Lightpath,
    Protection,
    Requirement,
    Segment,
)
from tplan.model.line import FIXED_GRID, LinePart, LineSystem, Lit, lit_in_all
from tplan.model.network import Link, Network, Node, SiteRules
from tplan.model.noise import IMPAIRMENTS, Impairment, LinkNoise, Penalty, Receiver
from tplan.model.plan import MIXED, Design, Plan, Skipped, design_catalogues, without_skipped
from tplan.model.reach import ReachRules
from tplan.model.spec import Backend, Demand, Method, NamedDesign, SolverSettings, Spec
from tplan.model.spectrum import Band, FrequencyRange, Spectrum
from tplan.model.status import Scope, Status, is_proven
from tplan.model.sweep import NamedSweep, PointDesign, SweepPoint, SweepResult
from tplan.model.years import Horizon, Spending

__all__ = [
    "FIXED_GRID",
    "IMPAIRMENTS",
    "MIXED",
    "MS_PER_KM",
    "NOTHING",
    "Avoid",
    "Backend",
    "Band",
    "Chain",
    "Demand",
    "Design",
    "FrequencyRange",
    "Grooming",
    "Horizon",
    "HubRules",
    "Impairment",
    "Lightpath",
    "LinePart",
    "LineSystem",
    "Link",
    "LinkNoise",
    "Lit",
    "Method",
    "Mode",
    "NamedDesign",
    "NamedSweep",
    "Network",
    "Node",
    "Penalty",
    "Plan",
    "PointDesign",
    "Protection",
    "ReachRules",
    "Receiver",
    "Requirement",
    "Scope",
    "Segment",
    "Service",
    "SiteRules",
    "Skipped",
    "SolverSettings",
    "Spec",
    "Spectrum",
    "Spending",
    "Status",
    "SweepPoint",
    "SweepResult",
    "Transponder",
    "design_catalogues",
    "hubs_of",
    "is_proven",
    "lit_in_all",
    "without_skipped",
]
