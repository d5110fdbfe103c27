// The panel of a node: its equipment, its links, and the traffic that stops there.

import { state } from "./address.js";
import { cutControls, unitTable } from "./cuts.js";
import { h } from "./dom.js";
import { linksSection } from "./fibre_panels.js";
import { rack } from "./overview.js";
import { facts, heading, lightpathCell, maybe, section, table, tiles } from "./parts.js";
import { content, regeneratorsOf } from "./plan.js";
import { gbps, number, say } from "./words.js";

export function nodePanel(node) {
  const { plan } = state;
  const [bill, hub] = [plan?.bills.get(node), plan?.hubs.get(node)];
  return [
    heading(
      node,
      bill?.regenerating && say(bill.newSite ? "sites.site" : "maps.installed_site"),
      hub && say("maps.hub"),
      !node.mayRegenerate && say("explorer.no_regeneration"),
    ),
    cutControls(node),
    bill ? equipment(node, bill, hub) : plan && h("p", say("explorer.no_equipment")),
    linksSection(node.links),
    plan && traffic(node, plan),
  ];
}

function equipment(node, bill, hub) {
  const stock = bill.stock.map(([type, ending, regenerating, bought, cost]) => ({
    name: content.types[type],
    ending,
    regenerating,
    bought,
    cost,
  }));
  return [
    tiles(
      [say("explorer.ending"), number(bill.ending)],
      [say("explorer.regenerating"), number(bill.regenerating)],
      [say("explorer.power"), bill.power],
    ),
    stock.length > 0 && table(stock, [
      [say("common.transponders"), (each) => each.name],
      [say("explorer.ending"), (each) => number(each.ending)],
      [say("explorer.regenerating"), (each) => number(each.regenerating)],
      content.growth && [say("growth.new"), (each) => number(each.bought)],
      [content.costHeading, (each) => each.cost],
    ]),
    facts(
      bill.rackFill > 0 && [say("sites.rack"), rack(node, bill)],
      [say("sites.cost"), bill.siteCost],
      [say("common.degree_costs"), maybe(number, bill.degrees)],
      hub && [say("hubs.cost"), hub.cost ?? say("sites.installed")],
      [say("hubs.switched"), maybe(gbps, hub?.gbps)],
    ),
  ];
}

function traffic(node, plan) {
  const units = (title, wanted) => {
    const found = plan.units.filter(wanted);
    const count = found.reduce((sum, unit) => sum + unit.count, 0);
    return section(say(title), count, () => unitTable(found));
  };
  const regenerated = plan.lightpaths.filter((path) => regeneratorsOf(path).includes(node));
  return [
    section(say("explorer.regenerated_here"), regenerated.length, () =>
      table(regenerated, [[say("explorer.kind_lightpath"), (path) => lightpathCell(path)]]),
    ),
    units("explorer.changing_here", (unit) => unit.hubs.includes(node)),
    units("explorer.ending_here", ({ demand }) => [demand.source, demand.target].includes(node)),
  ];
}
