// The switch between designs, which is their comparison too, and that between years.

import { go, state } from "./address.js";
import { byId, h } from "./dom.js";
import { content, designs, years } from "./plan.js";
import { say } from "./words.js";

const dearest = designs.reduce((most, design) => Math.max(most, design.amount ?? 0), 0);

function choose(changes) {
  // A lightpath's number means nothing in another plan, but its demand does.
  const { subject } = state;
  go({ ...changes, subject: subject?.kind === "lightpath" ? subject.demand : subject });
}

function bar(parts) {
  const piece = ({ label, color, cost, text }) =>
    h("i", {
      title: `${label}: ${text}`,
      style: { width: `${(100 * cost) / dearest}%`, background: color },
    });
  return h("span.bar", parts.map(piece));
}

const buttons = designs.map((design) =>
  h("input", { type: "radio", name: "design", onchange: () => choose({ design }) }),
);

const options = designs.map((design, at) =>
  h(
    design.reason ? "label.unplanned" : "label",
    buttons[at],
    h("b", design.label),
    h("span.cost", design.cost),
    design.parts && [bar(design.parts), h(at ? "small" : "small.best", design.note)],
  ),
);
const title = say(content.growth ? "explorer.designs_growth" : "explorer.designs");
byId("designs").append(h("legend", title), h("div", options));

const yearButtons = years.map((year) => h("button", { onclick: () => choose({ year }) }, year));
if (years.length) {
  const label = say("years.year");
  byId("designs").append(h("p.years", { role: "group", "aria-label": label }, yearButtons));
}

export function showDesign() {
  yearButtons.forEach((button, at) => (button.ariaPressed = years[at] === state.year));
  const at = designs.indexOf(state.design);
  const [option, list] = [options[at], options[at].parentElement];
  buttons[at].checked = true;
  const lowest = option.offsetTop + option.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), option.offsetTop);
}
