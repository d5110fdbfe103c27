// Draws the links and the nodes of a scene, with what is highlighted on top.

import { hasRoutes } from "./highlight.js";
import { content } from "./plan.js";
import { along } from "./scene.js";

const { colors } = content;
const WHITE = "#ffffff";
const FADED = 0.28;

/** From the bottom up. The legend shows the same. */
export const ROUTES = {
  sharing: { color: colors.brand, width: 2 },
  lost: { color: colors.accent, width: 2 },
  working: { color: colors.brand, width: 5 },
  backup: { color: colors.caution, width: 3, dash: [7, 5] },
  chosen: { color: colors.brand, width: 7 },
};

export function stroke(pen, points, { color, width, dash = [] }) {
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  Object.assign(pen, { strokeStyle: color, lineWidth: width, lineCap: "butt" });
  pen.setLineDash(dash);
  pen.stroke();
  pen.setLineDash([]);
}

function shape(pen, trace, fill, edge, lineWidth) {
  pen.beginPath();
  trace();
  Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth });
  if (fill) pen.fill();
  pen.stroke();
}

function disc(pen, [x, y], radius, ...look) {
  shape(pen, () => pen.arc(x, y, radius, 0, 2 * Math.PI), ...look);
}

const PLAIN = { color: colors.muted, width: 1 };
export const DARK = { ...PLAIN, dash: [2, 3] };
export const UNUSED = content.line ? PLAIN : DARK;
export const NEWLY_LIT = { color: colors.newly_lit, width: 8 };
export const SHORT = { color: colors.accent, width: 4 };

/** Each has a shape of its own. */
export const MARKS = {
  node: (pen, spot, radius) => disc(pen, spot, radius, WHITE, colors.text, 0.5 + radius / 5),
  site: (pen, spot, radius) => disc(pen, spot, radius, colors.accent, WHITE, 1.5),
  installed: (pen, spot, radius) => disc(pen, spot, radius - 1, WHITE, colors.accent, 2.5),
  hub(pen, [x, y], radius) {
    const half = radius + 3.5;
    shape(pen, () => pen.rect(x - half, y - half, 2 * half, 2 * half), WHITE, colors.text, 1.8);
  },
  regenerator(pen, [x, y], radius) {
    const corners = [
      [x, y - radius],
      [x + radius, y],
      [x, y + radius],
      [x - radius, y],
    ];
    const trace = () => {
      for (const corner of corners) pen.lineTo(...corner);
      pen.closePath();
    };
    shape(pen, trace, colors.accent, WHITE, 1.5);
  },
  ring(pen, spot, radius) {
    disc(pen, spot, radius, null, WHITE, 6);
    disc(pen, spot, radius, null, colors.brand, 3);
  },
  cut(pen, [x, y], radius) {
    for (const look of [
      { color: WHITE, width: 7 },
      { color: colors.accent, width: 3.5 },
    ]) {
      const arm = radius + look.width / 4;
      for (const rise of [-arm, arm])
        stroke(
          pen,
          [
            [x - arm, y - rise],
            [x + arm, y + rise],
          ],
          look,
        );
    }
  },
};

export function paintNetwork(pen, scene, measure, lit, { hovered, named }) {
  pen.lineJoin = "round";
  pen.globalAlpha = hasRoutes(lit) ? FADED : 1;
  for (const course of scene.courses) paintHalo(pen, scene, course, measure);
  for (const course of scene.courses) paintLoad(pen, scene, course, measure);
  pen.globalAlpha = 1;
  for (const [kind, look] of Object.entries(ROUTES)) paintRoutes(pen, scene, lit, kind, look);
  pen.globalAlpha = 0.3;
  for (const course of scene.courses.filter(({ link }) => link === hovered)) {
    stroke(pen, along(course), { color: colors.brand, width: scene.widest + 5 });
  }
  pen.globalAlpha = 1;
  paintNodes(pen, scene, lit, hovered, named);
  for (const spot of scene.middlesOf(lit.cut)) MARKS.cut(pen, spot, 5.5);
}

function strandsOf(scene, course, measure) {
  const load = scene.plan?.loads[course.link.index];
  const strands = load?.channels ? measure.strands(load) : [];
  return [load, strands, strands.map(({ share }) => Math.max(1, share * scene.widest))];
}

function paintHalo(pen, scene, course, measure) {
  if (!scene.plan?.orders.has(course.link)) return;
  const width = strandsOf(scene, course, measure)[2].reduce((sum, each) => sum + each, 0);
  stroke(pen, along(course), { ...NEWLY_LIT, width: width + Math.min(NEWLY_LIT.width, 2 * scene.dot) });
}

function paintLoad(pen, scene, course, measure) {
  const [load, strands, widths] = strandsOf(scene, course, measure);
  if (!strands.length) {
    const idle = load?.pairs === 0 ? DARK : UNUSED;
    const look = !load || load.channels ? PLAIN : idle;
    return stroke(pen, along(course), scene.short.has(course.link.index) ? SHORT : look);
  }
  let side = -widths.reduce((sum, width) => sum + width) / 2;
  for (const [at, width] of widths.entries()) {
    stroke(pen, along(course, side + width / 2), { color: strands[at].color, width });
    side += width;
  }
}

function paintRoutes(pen, scene, lit, kind, look) {
  // A backup runs beside whatever else is on its link.
  const shared = (link) => kind === "backup" && (lit.working.has(link) || lit.lost.has(link));
  const lines = scene.courses
    .filter(({ link }) => lit[kind].has(link))
    .map((course) => along(course, shared(course.link) ? 6 : 0));
  const casing = { color: WHITE, width: look.width + 2.5 };
  for (const line of look.width > 2 ? lines : []) stroke(pen, line, casing);
  for (const line of lines) stroke(pen, line, look);
}

function paintNodes(pen, scene, lit, hovered, named) {
  const { plan, spots } = scene;
  const isPlain = (node) => scene.extent(node) === scene.dot;
  // Among hundreds of small dots, a larger one shows which a name belongs to.
  const dot = (node) => (named.has(node) ? Math.max(scene.dot, 2.8) : scene.dot);
  for (const node of scene.nodes.filter(isPlain)) MARKS.node(pen, spots[node.index], dot(node));
  // Beside a route, a site that it only passes could be taken for one of its regenerators.
  const onlyRoutes = lit.working.size > 0;
  for (const node of scene.nodes.filter((each) => !isPlain(each))) {
    const [spot, radius, bill] = [spots[node.index], scene.radius(node), plan.bills.get(node)];
    const site = bill?.newSite ? MARKS.site : MARKS.installed;
    if (!onlyRoutes && plan.hubs.has(node)) MARKS.hub(pen, spot, radius);
    if (!onlyRoutes && bill?.regenerating) site(pen, spot, radius);
    else MARKS.node(pen, spot, dot(node));
  }
  for (const node of lit.hubs) MARKS.hub(pen, spots[node.index], 5);
  for (const node of lit.regenerators) MARKS.regenerator(pen, spots[node.index], 8);
  for (const node of hovered?.kind === "node" ? [...lit.ends, hovered] : lit.ends) {
    MARKS.ring(pen, spots[node.index], (onlyRoutes ? scene.dot : scene.extent(node)) + 4);
  }
}
