// The figures that tplan wrote into the page, joined up into objects. Nothing is worked out here.

import { byId } from "./dom.js";

export const content = JSON.parse(byId("content").textContent);

/** A table comes as a list for each field, and leaves out a field that is empty throughout. */
export function rows(table, kind) {
  const fields = Object.entries(table);
  return fields[0][1].map((_, index) => {
    const row = { kind, index };
    for (const [name, cells] of fields) row[name] = cells[index];
    return row;
  });
}

function runningTotals(steps) {
  let total = 0;
  return steps.map((step) => (total += step));
}

export const nodes = rows(content.nodes, "node");
export const links = rows(content.links, "link");
export const groups = rows(content.groups, "group");
export const demands = rows(content.demands, "demand");
export const designs = content.designs;
export const years = content.years;
const stretches = rows(content.stretches);

for (const node of nodes) {
  [node.x, node.y] = content.map.places[node.index];
  node.links = [];
}
for (const joining of [...links, ...demands]) {
  joining.source = nodes[joining.source];
  joining.target = nodes[joining.target];
}
for (const link of links) {
  link.groups = [];
  link.source.links.push(link);
  link.target.links.push(link);
}
for (const group of groups) {
  group.links = group.links.map((at) => links[at]);
  for (const link of group.links) link.groups.push(group);
}
for (const stretch of stretches) {
  stretch.links = stretch.links.map((at) => links[at]);
  stretch.nodes = [nodes[stretch.start]];
  for (const link of stretch.links) stretch.nodes.push(farEnd(link, stretch.nodes.at(-1)));
}

export function farEnd(joining, node) {
  return joining.source === node ? joining.target : joining.source;
}

/** The links that go dark when a link, a group or a node is cut. */
export const linksOf = (risk) => risk.links ?? [risk];

const unpacked = new Map();

/** What stands in a year, if the spec has years. Null for a design that has no plan. */
export function planOf(design, year) {
  if (design.plan === undefined) return null;
  const at = year ? design.plan * years.length + years.indexOf(year) : design.plan;
  if (!unpacked.has(at)) unpacked.set(at, unpack(content.plans[at]));
  return unpacked.get(at);
}

function unpack(packed) {
  const bundles = rows(packed.bundles).map((bundle) => ({ ...bundle, members: [] }));
  const lightpaths = rows(packed.lightpaths, "lightpath");
  for (const path of lightpaths) equip(path, bundles[path.bundle]);
  const services = rows(packed.services);
  for (const service of services) {
    service.demand = demands[service.demand];
    service.source = nodes[service.source];
    service.hubs = service.hubs.map((at) => nodes[at]);
    service.rides = service.rides.map((at) => lightpaths[at]);
    for (const path of service.rides) path.services.push(service);
  }
  const flows = content.groomed
    ? services.map((service) => [service])
    : runningTotals(packed.flows).map((at) => bundles[at].members);
  const risks = [...links, ...groups, ...nodes];
  const cuts = rows(packed.cuts).map((cut) => ({ ...cut, risk: risks[cut.index] }));
  const byNode = (table) => new Map(rows(table).map((row) => [nodes[row.node], row]));
  return {
    lightpaths,
    flows,
    // What is carried: the services, or without grooming the lightpaths in demand.
    units: content.groomed ? services : lightpaths.filter((path) => path.demand),
    highestWavelength: packed.highestWavelength,
    loads: rows(packed.loads),
    orders: new Map(rows(packed.orders).map((order) => [links[order.link], order])),
    bills: byNode(packed.bills),
    hubs: byNode(packed.hubs),
    cuts: new Map(cuts.map((cut) => [cut.risk, cut])),
    largestSites: packed.largestSites.map((at) => nodes[at]),
    busiestLinks: packed.busiestLinks.map((at) => links[at]),
    worstCuts: packed.worstCuts.map((at) => cuts[at]),
    worstNodeCuts: packed.worstNodeCuts.map((at) => cuts[at]),
    thinnest: packed.thinnest.map((at) => stretches[at]),
  };
}

function equip(path, bundle) {
  let place = 0;
  const segment = (backup) => (at) => ({
    path,
    backup,
    stretch: stretches[at],
    slots: path.slots?.[place] ?? path.channels[place].map((wavelength) => wavelength - 1),
    channels: path.channels[place++],
  });
  bundle.members.push(path);
  path.bundle = bundle;
  path.name = String(path.index + 1);
  path.demand = demands[path.demand];
  path.working = bundle.working.map(segment(false));
  path.backup = (bundle.backup ?? []).map(segment(true));
  path.source = path.working[0].stretch.nodes[0];
  path.target = path.working.at(-1).stretch.nodes.at(-1);
  // Without grooming, a lightpath is its own service.
  Object.assign(path, { services: [], rides: [path], hubs: [], count: 1 });
}

export const segmentsOf = (path) => path.working.concat(path.backup);

export const segmentsOn = (plan, link) =>
  plan.lightpaths.flatMap(segmentsOf).filter(({ stretch }) => stretch.links.includes(link));

export const regeneratorsOf = (path) =>
  [...path.working.slice(1), ...path.backup.slice(1)].map(({ stretch }) => stretch.nodes[0]);

/** The units that a cut loses, and those that it switches to a backup. */
export function casualties(plan, risk) {
  const cut = plan.cuts.get(risk);
  const units = (steps) => new Set(runningTotals(steps).flatMap((at) => plan.flows[at]));
  return (cut.units ??= { lost: units(cut.lostFlows), switched: units(cut.switchedFlows) });
}
