// The address holds all that the page shows, by name, so that it can be sent on.

import { demands, designs, groups, links, nodes, planOf, years } from "./plan.js";

const RISKS = { link: links, group: groups, node: nodes };
const named = (things, name) => things?.find((thing) => thing.name === name);

/** What is shown now: `design`, `year`, their `plan`, `subject`, `cut`, `measure` and `view`. */
export const state = {};

/** Whatever this plan lacks is ignored. */
export function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const design = named(designs, asked.get("design")) ?? designs[0];
  const year = years.find((each) => each === asked.get("year")) ?? years.at(-1);
  const plan = planOf(design, year);
  const pick = (kinds, prefix) =>
    Object.entries(kinds)
      .map(([kind, things]) => named(things, asked.get(prefix + kind)))
      .find(Boolean);
  const view = asked.get("view")?.split("_").map(Number);
  return Object.assign(state, {
    design,
    year,
    plan,
    subject: pick({ ...RISKS, demand: demands, lightpath: plan?.lightpaths }, ""),
    cut: pick(RISKS, "cut-"),
    measure: asked.get("links"),
    view: view?.length === 3 && view.every(Number.isFinite) ? view : undefined,
  });
}

/** Without a `view` among the changes, the map finds its own. */
export function addressOf(changes) {
  const { design, year, subject, cut, measure, view } = { ...state, view: undefined, ...changes };
  const parts = new URLSearchParams({ design: design.name });
  if (year) parts.set("year", year);
  if (subject) parts.set(subject.kind, subject.name);
  if (cut) parts.set(`cut-${cut.kind}`, cut.name);
  if (measure) parts.set("links", measure);
  if (view) parts.set("view", view.map((value) => Number(value.toFixed(2))).join("_"));
  return `#${parts}`;
}

export function go(changes) {
  location.hash = addressOf(changes);
}

let pending;

/** Soon, since browsers limit how often an address may change. */
export function rememberView(view) {
  const from = location.hash;
  clearTimeout(pending);
  pending = setTimeout(() => {
    if (location.hash === from) history.replaceState(null, "", addressOf({ view }));
  }, 120);
}
