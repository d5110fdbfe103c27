// The panel when nothing is chosen: the verdict, the design's figures, and where to look first.

import { addressOf, state } from "./address.js";
import { h } from "./dom.js";
import { aside, demandCell, facts, linkTo, maybe, meter, section, table, tiles } from "./parts.js";
import { content, demands, groups, segmentsOf } from "./plan.js";
import { between, db, gbps, kindOf, number, percent, say, titleOf } from "./words.js";

export function overview() {
  const { design, year, plan } = state;
  const standing = year && h("h3", say("explorer.in_year", { year }));
  const skipped = demands.filter((demand) => demand.skipped);
  return [
    h(
      "div.verdict",
      h("h2", { tabindex: -1 }, content.headline),
      content.grounds && h("p", content.grounds),
    ),
    content.warning && h("p.caution", content.warning),
    content.costScope && h("p.note", content.costScope),
    content.certainty && h("p.note", content.certainty),
    h("h3.design", design.label),
    plan ? [figures(design), standing, lists(plan)] : h("p.caution", design.reason),
    section(say("skipped.title"), skipped.length, () =>
      table(skipped, [[say("explorer.kind_demand"), (d) => [demandCell(d), aside(d.skipped)]]]),
    ),
    h("p.note", say("explorer.help")),
    content.description && h("p.note", content.description),
  ];
}

function figures(design) {
  const swatch = (color) => h("i.swatch", { style: { background: color } });
  return [
    tiles(...design.tiles),
    facts(...design.parts.map(({ label, color, text }) => [[swatch(color), label], text])),
    facts(...design.facts),
    design.source && h("p.note", h("b", say("source.title")), h("br"), design.source),
  ];
}

function lists(plan) {
  const folded = (title, items, columns, note) =>
    section(
      say(title),
      items.length,
      () => [note && h("p.note", note), table(items, columns)],
      false,
    );
  const bill = (node) => plan.bills.get(node);
  const load = (link) => plan.loads[link.index];
  const carried = [...new Set(plan.units.map((unit) => unit.demand))];
  return [
    folded("sites.title", plan.largestSites, [
      [say("sites.site"), (node) => linkTo(node)],
      [say("common.transponders"), (node) => rack(node, bill(node))],
    ]),
    folded(
      "hubs.title",
      [...plan.hubs.keys()],
      [
        [say("hubs.hub"), (node) => linkTo(node)],
        [say("hubs.switched"), (node) => gbps(plan.hubs.get(node).gbps)],
      ],
    ),
    folded(
      "line.title",
      [...plan.orders.keys()],
      [
        [say("links.link"), (link) => linkTo(link)],
        [say("line.pairs"), (link) => number(plan.orders.get(link).pairs)],
        content.grid && [say("line.bands"), (link) => plan.orders.get(link).bands],
      ],
    ),
    folded("links.title", plan.busiestLinks, [
      [say("links.link"), (link) => linkTo(link)],
      [say("links.channels"), (link) => number(load(link).channels)],
      plan.loads.some(({ fill }) => fill != null) && [
        say("links.fill"),
        (link) => maybe((fill) => meter(percent(fill), fill), load(link).fill),
      ],
    ]),
    folded("margins.thinnest", plan.thinnest, marginColumns(plan), content.reserve),
    folded("explorer.worst_cuts", plan.worstCuts, cutColumns()),
    folded("explorer.worst_nodes", plan.worstNodeCuts, cutColumns()),
    folded("explorer.groups", groups, [
      [say("explorer.kind_group"), (group) => linkTo(group)],
      [say("explorer.links"), (group) => number(group.links.length)],
    ]),
    folded("explorer.demands", carried, [
      [say("explorer.kind_demand"), demandCell],
      carried.some((each) => each.gbps) && [say("explorer.rate"), (each) => maybe(gbps, each.gbps)],
    ]),
  ];
}

export function rack(node, { regenerating, rackFill }) {
  if (rackFill == null) return number(regenerating);
  return meter(say("common.part", { part: regenerating, whole: node.rack }), rackFill);
}

function marginColumns(plan) {
  const segment = (stretch) => {
    const uses = (path) => segmentsOf(path).some((each) => each.stretch === stretch);
    const ends = between(stretch.nodes[0], stretch.nodes.at(-1));
    return [linkTo(plan.lightpaths.find(uses), ends), aside(content.settings[stretch.setting])];
  };
  return [
    [say("margins.segment"), segment],
    [say("margins.osnr"), (stretch) => db(stretch.osnrDb)],
    [say("margins.margin"), (stretch) => db(stretch.marginDb)],
  ];
}

function cutColumns() {
  const name = ({ risk }) => [
    h("a", { href: addressOf({ subject: risk, cut: risk }) }, titleOf(risk)),
    risk.kind === "group" && aside(kindOf(risk)),
  ];
  return [
    [say("failures.cut"), name],
    [say("explorer.lost"), (cut) => meter(number(cut.lost), cut.share)],
  ];
}
