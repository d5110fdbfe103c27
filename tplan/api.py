"""What `import tplan` offers: load a spec, build a plan, and read, save and report it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args

from tplan import model
from tplan.engine import Outcome, plan_designs, worker_pool
from tplan.errors import InputError, TplanError
from tplan.formats import spec as spec_format
from tplan.formats.plan import file as plan_format
from tplan.model import Design, Lightpath, Method, Segment, Service, SolverSettings, without_skipped
from tplan.util.files import check_writable, write_whole
from tplan.util.text import quoted, quoted_list
from tplan.verify import find_design_set_faults, find_faults, find_skipped_faults
from tplan.version import __version__

__all__ = [
    "Design",
    "Lightpath",
    "Plan",
    "Segment",
    "Service",
    "Spec",
    "build",
    "load_plan",
    "load_spec",
    "parse_spec",
    "save_plan",
    "verified_plan",
    "write_reports",
]

_Value = TypeVar("_Value", bound=model.Spec | model.Plan)


# These two add methods that need sweeps and reports, which the model lies below.
@dataclass(frozen=True, repr=False)
class Spec(model.Spec):
    """A checked spec."""

    def with_values(self, values: Mapping[str, float]) -> "Spec":
        """Make a spec with other numbers, named by a sweep's keys: `{"sites.cost": 30}`."""
        from tplan.sweep.keys import document_with

        return parse_spec(document_with(self.document, values))


@dataclass(frozen=True, repr=False)
class Plan(model.Plan):
    """The designs that answer a spec."""

    spec: Spec

    def design(self, name: str) -> Design:
        """Find the design of that name, or raise InputError."""
        designs = {design.name: design for design in self.designs}
        if name not in designs:
            known = quoted_list(list(designs))
            raise InputError(f"the plan has no design {quoted(str(name))}, only {known}.")
        return designs[name]

    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """List the workbook's tables by name, each row a dict by column heading."""
        from tplan.analysis.comparison import Comparison
        from tplan.report.data.tables import data_tables

        return {
            table.name: [dict(zip(table.columns, row, strict=True)) for row in table.rows]
            for table in data_tables(Comparison(self))
        }


def load_spec(path: str | PathLike[str]) -> Spec:
    """Read a spec file. Raises InputError with every problem in it, one a line."""
    return _as(Spec, spec_format.load_spec(path))


def parse_spec(document: Mapping[str, Any], *, folder: str | PathLike[str] = ".") -> Spec:
    """Check a spec held in memory. The path in `installed.plan` is relative to `folder`."""
    return _as(Spec, spec_format.parse_spec(document, folder=folder))


def load_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan file. Raises InputError unless it is valid for the spec it holds."""
    return _public(plan_format.load_plan(path))


def build(
    spec: model.Spec,
    *,
    method: Method | None = None,
    time_limit_s: float | None = None,
    seed: int | None = None,
) -> Plan:
    """Plan every design of `spec`. An argument left out comes from the spec's `solver`.

    A design without a plan is a result, not an error. The spec's named sweeps are not run.
    """
    settings = replace(
        spec.solver,
        method=spec.solver.method if method is None else method,
        time_limit_s=spec.solver.time_limit_s if time_limit_s is None else time_limit_s,
        seed=spec.solver.seed if seed is None else seed,
    )
    if settings.method not in get_args(Method):
        raise InputError(f"method: {method!r} is not one of {', '.join(get_args(Method))}")
    if not 0 < settings.time_limit_s < math.inf:
        raise InputError(f"time_limit_s: {time_limit_s!r} is not a number of seconds above 0")
    with worker_pool(settings.backend) as pool:
        # The model's own class spares each worker the import of this module.
        outcome = plan_designs(_as(model.Spec, spec), settings, pool, find_shortages=True)
    return _public(verified_plan(spec, settings, outcome))


def verified_plan(spec: model.Spec, settings: SolverSettings, outcome: Outcome) -> model.Plan:
    designs, skipped = outcome.designs, outcome.skipped
    faults = find_design_set_faults(spec, designs) + find_skipped_faults(spec, skipped)
    spec = without_skipped(spec, skipped)
    if faults := faults + find_faults(spec, designs):
        raise TplanError(
            "tplan's own check rejected the plan, so it was not kept. This is a fault in tplan, "
            "not in the spec; another seed or method may avoid it.\n" + "\n".join(faults[:10])
        )
    return model.Plan(spec, designs, __version__, settings.method, skipped=skipped)


def save_plan(plan: model.Plan, path: str | PathLike[str]) -> None:
    """Write a plan file, whole or not at all."""
    write_whole(Path(path), plan_format.plan_to_bytes(plan))


def write_reports(
    plan: model.Plan,
    stem: str | PathLike[str],
    *,
    pdf: bool = True,
    html: bool = True,
    csv: bool = False,
    template: str | PathLike[str] | None = None,
) -> list[Path]:
    """Write the files of `tplan report` as `stem`.pdf, `stem`.xlsx and so on, and list them."""
    from tplan.analysis.comparison import Comparison
    from tplan.report.files import report_files
    from tplan.report.words.template import load_template

    if (stem := Path(stem)).name in ("", ".."):
        raise InputError(f'{quoted(str(stem))} is a folder. Add a name, as in "out/north".')
    comparison, look = Comparison(plan), load_template(template)
    check_writable(stem.parent)
    paths = []
    for suffix, render in report_files(comparison, look, pdf=pdf, html=html, csv=csv):
        paths.append(Path(f"{stem}.{suffix}"))
        write_whole(paths[-1], render())
    return paths


def _public(plan: model.Plan) -> Plan:
    return replace(_as(Plan, plan), spec=_as(Spec, plan.spec))


def _as(kind: type[_Value], value: model.Spec | model.Plan) -> _Value:
    """Copy the fields between a class of the model and its public subclass."""
    return kind(**{each.name: getattr(value, each.name) for each in fields(value)})
