// Draws a link's spectrum in rows, with a block for each channel and a lane for each fibre pair.

import { addressOf } from "./address.js";
import { h, inkOn } from "./dom.js";
import { inPortions } from "./parts.js";
import { content } from "./plan.js";
import { between, channelName, number, say } from "./words.js";

const { grid, looks, settings } = content;
const WAVELENGTHS_A_ROW = 20;
const GHZ_A_ROW = 1200;
const LANE = 20;
const MOST_EMPTY_LANES = 4;
const MOST_ROWS = 24; // Beyond that, empty rows are left out.

/** A mode's letter and its type's colour, as in the PDF. */
function lookOf(setting) {
  const [letter, background] = looks[setting];
  return { letter, style: { background, color: inkOn(background) } };
}

export function modeChip(setting) {
  const { letter, style } = lookOf(setting);
  return h("i.chip", { style, title: settings[setting] }, letter);
}

/** Each channel of these segments, lowest first. */
export function channelsOf(segments) {
  const channels = segments.flatMap((segment) =>
    segment.channels.map((name, at) => ({
      segment,
      name,
      first: segment.slots[at],
      size: grid ? Math.round(segment.stretch.ghz / grid.stepGhz) : 1,
    })),
  );
  return channels.sort((a, b) => a.first - b.first);
}

export function spectrumOf(link, channels, plan) {
  const occupied = (link.occupied ?? []).map(([first, size]) => ({ first, size }));
  const blocks = [...occupied, ...channels].sort((a, b) => a.first - b.first);
  const load = plan.loads[link.index];
  const pairs = load.pairs ?? link.fibers;
  const lanes = Math.max(layOnPairs(blocks), Math.min(pairs, MOST_EMPTY_LANES));
  const bands = grid?.bands ?? [{ first: 0, size: link.wavelengths ?? plan.highestWavelength }];
  const modes = new Set(channels.map(({ segment }) => segment.stretch.setting));
  const drawBand = (band, at) => {
    const count = load.pairsByBand?.[at] ?? pairs;
    const title = count && count < pairs ? "explorer.band_pairs" : "explorer.band";
    return [
      grid && h("h4", say(title, { name: band.name, count, pairs })),
      count
        ? drawRows(rowsOf(band, blocks), Math.min(lanes, count))
        : h("p.note", say("spectrum.not_passed")),
    ];
  };
  return [
    h("div.spectrum", bands.map(drawBand)),
    h(
      "ul.keys",
      [...modes].sort((a, b) => a - b).map((each) => h("li", modeChip(each), settings[each])),
      occupied.length > 0 && h("li", h("i.chip.occupied"), say("spectrum.occupied")),
      h("li", h("i.chip.free"), say("spectrum.free")),
    ),
    !grid && !link.wavelengths && h("p.note", say("explorer.unlimited", { count: bands[0].size })),
    pairs > 1 && h("p.note", say("explorer.pairs")),
    lanes < pairs && h("p.note", say("spectrum.some_pairs", { shown: lanes, count: pairs })),
  ];
}

/** Gives each block the first lane with room, and returns how many lanes that takes. */
function layOnPairs(blocks) {
  const reached = [];
  for (const block of blocks) {
    const free = reached.findIndex((end) => end <= block.first);
    block.lane = free < 0 ? reached.length : free;
    reached[block.lane] = block.first + block.size;
  }
  return reached.length;
}

function rowsOf(band, blocks) {
  const full = grid ? Math.max(1, Math.round(GHZ_A_ROW / grid.stepGhz)) : WAVELENGTHS_A_ROW;
  const span = Math.min(full, band.size);
  const count = Math.ceil(band.size / span);
  const rows = new Map(Array.from({ length: count <= MOST_ROWS ? count : 0 }, (_, at) => [at, []]));
  for (const block of blocks) {
    const offset = block.first - band.first;
    if (offset < 0 || offset >= band.size) continue;
    for (let at = Math.floor(offset / span); at * span < offset + block.size; at++) {
      if (!rows.has(at)) rows.set(at, []);
      rows.get(at).push(block);
    }
  }
  return [...rows].map(([at, within]) => ({
    first: band.first + at * span,
    size: Math.min(span, band.size - at * span),
    label: grid ? number(band.thz + (at * span * grid.stepGhz) / 1000) : channelName(at * span + 1),
    span,
    within,
  }));
}

function drawRows(rows, lanes) {
  const body = h("div");
  return [body, inPortions(body, rows, (row) => drawRow(row, lanes))];
}

function drawRow({ first, size, span, label, within }, lanes) {
  const share = (slots, whole = size) => `${(100 * slots) / whole}%`;
  const drawBlock = (block) => {
    const start = Math.max(block.first, first);
    const width = Math.min(block.first + block.size, first + size) - start;
    const style = {
      left: share(start - first),
      width: share(width),
      top: `${block.lane * LANE}px`,
    };
    if (!block.segment) return h("i.occupied", { style });
    const { path, stretch } = block.segment;
    const look = lookOf(stretch.setting);
    const attributes = {
      href: addressOf({ subject: path }),
      tabindex: -1, // The table below has the same channels, for the keyboard.
      title: `${channelName(block.name)}: ${between(path.source, path.target)}`,
      "data-lightpath": path.index,
      style: { ...style, ...look.style },
    };
    return h("a", attributes, look.letter);
  };
  const style = {
    width: share(size, span),
    height: `${lanes * LANE}px`,
    backgroundSize: `${grid ? "100%" : share(1)} ${LANE}px`,
  };
  return h("div.row", h("span", label), h("div", h("div.slots", { style }, within.map(drawBlock))));
}
