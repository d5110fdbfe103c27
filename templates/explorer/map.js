// The map: draws the state when the camera or the state changes, and turns clicks into subjects.

import { go, rememberView, state } from "./address.js";
import { Camera } from "./camera.js";
import { byId, fill, h } from "./dom.js";
import { followGestures } from "./gestures.js";
import { highlightOf, surroundings } from "./highlight.js";
import { paintLand } from "./land.js";
import { showLegend } from "./legend.js";
import { measureNamed } from "./measures.js";
import { nodeNamedAt, writeNames } from "./names.js";
import { paintNetwork } from "./painter.js";
import { content } from "./plan.js";
import { Scene } from "./scene.js";
import { km, say, titleOf } from "./words.js";

const { shades } = content;
const [map, tip] = [byId("map"), byId("tip")];
const canvas = map.querySelector("canvas");
const backdrop = document.createElement("canvas");
const camera = new Camera(() => {
  rememberView(camera.view);
  redraw();
});
let scene, lit, previewed, hovered, backdropOf, frame;

function redraw() {
  frame ??= requestAnimationFrame(draw);
}

function penFor(surface) {
  for (const side of ["width", "height"]) {
    const pixels = Math.max(1, Math.round(camera[side] * devicePixelRatio));
    if (surface[side] !== pixels) surface[side] = pixels;
  }
  const pen = surface.getContext("2d", { alpha: false });
  pen.setTransform(surface.width / camera.width, 0, 0, surface.height / camera.height, 0, 0);
  return pen;
}

function draw() {
  frame = undefined;
  // The land is the slow part, and a click or a hover leaves it as it is.
  const framing = [...camera.view, camera.width, camera.height, devicePixelRatio].join();
  if (framing !== backdropOf) paintLand(penFor(backdrop), camera);
  backdropOf = framing;
  const pen = penFor(canvas);
  pen.drawImage(backdrop, 0, 0, camera.width, camera.height);
  scene = new Scene(camera, state.design, state.plan);
  const named = writeNames(scene, previewed ?? lit, ["zoom", "outage"].map(boxOverMap));
  // A link round the back of the world ends at the map's edge.
  const { scale, left } = camera.transform;
  pen.save();
  pen.beginPath();
  pen.rect(left, 0, content.map.width * scale, camera.height);
  pen.clip();
  paintNetwork(pen, scene, measureNamed(state.measure), previewed ?? lit, { hovered, named });
  pen.restore();
}

function boxOverMap(id) {
  const [own, { left, top }] = [byId(id).getBoundingClientRect(), map.getBoundingClientRect()];
  return [own.left - left, own.top - top, own.right - left, own.bottom - top];
}

function measureMap() {
  Object.assign(camera, { width: map.clientWidth || 1, height: map.clientHeight || 1 });
}

const thingAt = (spot, reach) => scene?.thingAt(spot, reach) ?? nodeNamedAt(spot);

function hover(spot) {
  const thing = spot ? thingAt(spot, 7) : undefined;
  tip.hidden = !thing;
  map.classList.toggle("pointing", Boolean(thing));
  if (thing) {
    fill(tip, h("b", titleOf(thing)), h("span", gist(thing).filter(Boolean).join(" · ")));
    const left = Math.max(0, Math.min(spot[0] + 14, camera.width - tip.offsetWidth - 4));
    const top = spot[1] + (spot[1] > camera.height - 80 ? -tip.offsetHeight - 10 : 16);
    Object.assign(tip.style, { left: `${left}px`, top: `${top}px` });
  }
  if (thing !== hovered) redraw();
  hovered = thing;
}

function gist(thing) {
  const { plan } = state;
  if (thing.kind === "link") {
    const counts = plan?.loads[thing.index].byShade ?? [];
    const onType = (count, at) =>
      count && say("explorer.on_type", { count, type: shades[at].label });
    return [km(thing.km), ...counts.map(onType)];
  }
  const count = plan?.bills.get(thing)?.regenerating;
  return [count && say("explorer.site_count", { count }), plan?.hubs.has(thing) && say("maps.hub")];
}

followGestures(map, camera, {
  onHover: hover,
  onPick: (spot, byTouch) => go({ subject: thingAt(spot, byTouch ? 16 : 7), view: camera.view }),
});

new ResizeObserver(() => {
  measureMap();
  if (lit) redraw();
}).observe(map);

/** `before` is the state that was shown, and empty when the page opens. */
export function showMap(before) {
  const { subject, view } = state;
  [lit, previewed] = [highlightOf(state), undefined];
  showLegend(lit);
  measureMap();
  if (view) return camera.moveTo(view);
  if (before.design && subject === before.subject) return camera.moveTo(camera.view);
  const goal = subject ? camera.framing(...surroundings(subject, lit)) : camera.framing();
  return before.design ? camera.glideTo(goal) : camera.moveTo(goal);
}

/** Shows a lightpath's routes for as long as the pointer or the focus is on it. */
export function preview(path) {
  if (!path && !previewed) return;
  previewed = path && highlightOf({ ...state, subject: path });
  redraw();
}

export const currentView = () => camera.view;
