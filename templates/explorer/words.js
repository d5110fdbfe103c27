// Fills in the template's phrases and writes numbers its way, as the other reports do.

import { content } from "./plan.js";

const { words, forms, thousands, decimal } = content;

export function say(phrase, values = {}) {
  phrase += forms.find((form) => phrase + form in words) ?? "";
  const text = words[phrase + ({ 0: "_none", 1: "_one" }[values.count] ?? "")] ?? words[phrase];
  return text.replace(/\{(\w+)\}/g, (_, name) =>
    typeof values[name] === "number" ? number(values[name]) : values[name],
  );
}

/** Without `places`, with the decimals that it has. What rounds to zero has no sign. */
export function number(value, places) {
  const digits = places === undefined ? String(Number(value.toFixed(6))) : value.toFixed(places);
  const [whole, fraction] = digits.replace(/^-(?=[0.]*$)/, "").split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, () => thousands);
  return fraction ? grouped + decimal + fraction : grouped;
}

const measure = (phrase, places) => (value) =>
  say(phrase, { number: number(value, places) }).replace(/(\d) /, "$1\u00a0");

export const db = measure("common.db", 2);
export const gbps = measure("common.gbps");
export const ghz = measure("common.ghz");
export const thz = measure("common.thz");
export const ms = measure("common.ms", 2);
export const exactMs = measure("common.ms");
export const km = (value) =>
  measure("common.km", value >= 100 || Number.isInteger(value) ? 0 : 1)(value);

export function percent(share, places = 0) {
  if (share > 0 && share < 0.001) return say("common.tiny_percent");
  // 0% and 100% are claims of their own, so rounding must not produce them.
  const step = 10 ** -places;
  const inside = Math.min(Math.max(100 * share, step), 100 - step);
  const value = share > 0 && share < 1 ? inside : 100 * share;
  return say("common.percent", { number: number(value, places) });
}

export const between = (start, end) => say("common.between", { start: start.name, end: end.name });

/** A wavelength's number, or on a flexible grid a channel's centre. */
export const channelName = (channel) =>
  content.grid ? thz(channel) : say("explorer.wavelength", { number: String(channel) });

/** Of a node, link, group, demand or lightpath. */
export function titleOf(thing) {
  if (thing.kind === "demand" && !thing.named) return between(thing.source, thing.target);
  if (thing.kind === "lightpath") return say("explorer.numbered", { number: thing.name });
  return thing.label ?? thing.name;
}

export const kindOf = (thing) => say(`explorer.kind_${thing.kind}`);
