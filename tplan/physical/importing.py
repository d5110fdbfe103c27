"""The part of an import that concerns the physical layer: noise, and amplifier sites."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tplan.errors import InputError
from tplan.importers.assembly.noise import Measured
from tplan.importers.common.draft import Draft
from tplan.model import Network
from tplan.physical.files import EquipmentFiles, json_object_in, require_gnpy
from tplan.physical.huts import huts_among, split_links
from tplan.physical.topology_file import JSON_FORMAT, WORKBOOK_FORMAT, read_topology

_FOR_EQUIPMENT = {
    "transceivers": "--transceiver",
    "fiber": "--fiber",
    "fiber_loss": "--fiber-loss",
    "save_topology": "--save-topology",
}


@dataclass(frozen=True)
class PhysicalOptions:
    amplifier_sites: bool = False
    transceivers: Sequence[str] = ()
    fiber: str | None = None
    fiber_loss: float | None = None
    save_topology: Path | None = None
    encoding: str | None = None


class PhysicalLayer:
    def __init__(
        self,
        files: EquipmentFiles,
        drafts: Sequence[Draft],
        options: PhysicalOptions,
        progress: Callable[[str, int, int], None],
    ) -> None:
        self._options, self._progress = options, progress
        self._topologies = [d for d in drafts if d.format in (JSON_FORMAT, WORKBOOK_FORMAT)]
        self._origin = next((draft.origin for draft in drafts if draft.links), "The network")
        self._sites: dict[str, Any] = {}
        self._survey = None
        self.topology: Mapping[str, Any] | None = None
        """What GNPy was given to design, once it has."""
        if files.libraries:
            require_gnpy(next(iter(files.libraries)), "an equipment file")
            progress("reading the equipment", 0, 0)
            from tplan.physical.survey.run import Survey

            self._survey = Survey(files, options.transceivers)
        else:
            self._refuse_idle_flags()
        if len(self._topologies) > 1 and self.has_work:
            origins = ", ".join(draft.origin for draft in self._topologies)
            raise InputError(f"{origins}: GNPy takes one topology. Merge them, or give one.")

    def _refuse_idle_flags(self) -> None:
        for name, flag in _FOR_EQUIPMENT.items():
            if getattr(self._options, name):
                raise InputError(f"{flag}: goes with GNPy's equipment file. Add it to the command.")
        if self._options.amplifier_sites and not self._topologies:
            raise InputError(
                "--amplifier-sites: only GNPy knows of any. Add a GNPy topology to the command, or "
                "an equipment file to have them designed."
            )

    @property
    def has_work(self) -> bool:
        return bool(self._survey) or self._options.amplifier_sites

    @property
    def doubts(self) -> list[str]:
        return self._survey.doubts if self._survey else []

    def prepare(self, base: dict[str, Any]) -> dict[str, Any]:
        nodes = (node for node in base["network"]["nodes"] if isinstance(node, dict))
        self._sites = {node["id"]: node["site"] for node in nodes if "site" in node}
        return self._survey.prepare(base) if self._survey else base

    def finish(
        self, document: dict[str, Any], network: Network, measured: Measured
    ) -> tuple[dict[str, Any], list[str]]:
        """The document with its figures and amplifier sites, and all that was assumed."""
        work = self._with_noise if self._survey else self._with_huts
        document, notes = work(document, network, measured)
        nodes = document["network"]["nodes"]
        for at in range(len(network.nodes), len(nodes)):  # A hut keeps its rules from before.
            hut = {"id": nodes[at]} if isinstance(nodes[at], str) else nodes[at]
            if hut["id"] in self._sites:
                nodes[at] = {**hut, "site": self._sites[hut["id"]]}
        return document, notes

    def _with_huts(
        self, document: dict[str, Any], network: Network, _: Measured
    ) -> tuple[dict[str, Any], list[str]]:
        if any(link.noise for link in network.links):
            raise InputError(
                "--amplifier-sites: the links have an OSNR, which only GNPy can share out among "
                "their spans. Add the equipment file to the command."
            )
        path = Path(self._topologies[0].origin)
        topology = read_topology(path, network.node_by_id, [], self._options.encoding)
        lines = topology.lines_of(network.links)
        pairs = {
            link: (lines[link.id, link.source], lines[link.id, link.target])
            for link in network.links
            if (link.id, link.source) in lines and (link.id, link.target) in lines
        }
        notes: list[str] = []
        split_links(document, pairs, network, notes)
        return document, notes

    def _with_noise(
        self, document: dict[str, Any], network: Network, measured: Measured
    ) -> tuple[dict[str, Any], list[str]]:
        from tplan.physical.survey.library import plain_topology, workbook_topology
        from tplan.physical.survey.lines import Plant

        assert self._survey
        options, topology, origin = self._options, None, self._origin
        for draft in self._topologies:
            origin = draft.origin
            if draft.format == WORKBOOK_FORMAT:
                topology = workbook_topology(Path(origin))
            else:
                topology = plain_topology(json_object_in(Path(origin), options.encoding), origin)
        plant = Plant(origin, topology, measured, options.fiber, options.fiber_loss)
        done = self._survey.run(
            document, network, plant, self._progress, keep_huts=options.amplifier_sites
        )
        self.topology, notes = done.topology, self._survey.notes
        if huts_among(network.links):
            notes.append("Took the spec's amplifier sites for ROADMs, which is on the safe side.")
        if (measured.loss_db or options.fiber or options.fiber_loss) and not options.save_topology:
            self.doubts.append(
                "The spec does not hold these fibres. To check a plan on them, add --save-topology "
                "FILE here, and give that file to `tplan export --topology`."
            )
        return done.document, notes
