// The key to what the map shows now, and the choice of what the links show.

import { go, state } from "./address.js";
import { byId, fill, h } from "./dom.js";
import { hasRoutes } from "./highlight.js";
import { measureNamed, measures } from "./measures.js";
import { DARK, MARKS, NEWLY_LIT, ROUTES, SHORT, UNUSED, stroke } from "./painter.js";
import { content } from "./plan.js";
import { say } from "./words.js";

const [WIDTH, HEIGHT, SHARPNESS] = [22, 18, 3];
const choice = byId("measure").querySelector("select");

fill(
  choice,
  measures.map(({ name }) => h("option", { value: name }, say(`explorer.by_${name}`))),
);
choice.addEventListener("change", () => go({ measure: choice.value }));

function key(label, paint) {
  const sample = paint && h("canvas", { width: WIDTH * SHARPNESS, height: HEIGHT * SHARPNESS });
  sample?.getContext("2d").scale(SHARPNESS, SHARPNESS);
  paint?.(sample.getContext("2d"));
  return h("li", sample, label);
}

const line = (label, look) =>
  key(
    label,
    look.color &&
      ((pen) =>
        stroke(
          pen,
          [
            [0, HEIGHT / 2],
            [WIDTH, HEIGHT / 2],
          ],
          look,
        )),
  );
const mark = (label, paint, radius) =>
  key(label, (pen) => paint(pen, [WIDTH / 2, HEIGHT / 2], radius));

export function showLegend(lit) {
  const [{ plan }, measure] = [state, measureNamed(state.measure)];
  const showsLoads = Boolean(plan) && !hasRoutes(lit);
  const showsSites = Boolean(plan) && !lit.working.size;
  const sites = showsSites ? plan.largestSites.map((node) => plan.bills.get(node)) : [];
  const routes = ["working", "backup", "lost", "sharing"].filter((kind) => lit[kind].size);
  choice.value = measure.name;
  byId("measure").hidden = !showsLoads || measures.length < 2;
  fill(
    byId("legend").querySelector("ul"),
    showsLoads && [
      measure.keys(plan).map((each) => line(each.label, { ...each, width: 10 * each.share })),
      plan.orders.size > 0 && line(say("maps.newly_lit"), NEWLY_LIT),
      plan.loads.some((load) => !load.channels && load.pairs !== 0) &&
        line(say("maps.unused"), UNUSED),
      plan.loads.some((load) => load.pairs === 0) && line(say("maps.dark"), DARK),
    ],
    state.design.short?.length > 0 && line(say("maps.shortage_title"), SHORT),
    routes.map((kind) => line(say(`explorer.key_${kind}`), ROUTES[kind])),
    sites.some((site) => site.newSite) && mark(say("sites.site"), MARKS.site, 6),
    sites.some((site) => !site.newSite) && mark(say("maps.installed_site"), MARKS.installed, 6),
    lit.regenerators.size > 0 && mark(say("explorer.regenerator"), MARKS.regenerator, 7),
    (showsSites ? plan.hubs : lit.hubs).size > 0 && mark(say("maps.hub"), MARKS.hub, 2),
    lit.cut.size > 0 && mark(say("failures.cut"), MARKS.cut, 4),
    h("li.note", content.map.note),
  );
}
