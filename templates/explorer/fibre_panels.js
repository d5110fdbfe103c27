// The panels of a link, with its spectrum channel by channel, and of a shared-risk group.

import { state } from "./address.js";
import { cutControls } from "./cuts.js";
import { h, separated } from "./dom.js";
import { facts, heading, lightpathCell, linkTo, maybe, section, table, tiles } from "./parts.js";
import { content, segmentsOn } from "./plan.js";
import { channelsOf, modeChip, spectrumOf } from "./spectrum.js";
import { channelName, db, ghz, km, number, percent, say } from "./words.js";

const listed = (things) =>
  things.length > 0 &&
  separated(
    things.map((each) => linkTo(each)),
    ", ",
  );

export function linkPanel(link) {
  const { plan } = state;
  const load = plan?.loads[link.index] ?? {};
  const channels = plan ? channelsOf(segmentsOn(plan, link)) : [];
  const hasGrid = load.pairs !== 0 && (content.grid || link.wavelengths || channels.length > 0);
  return [
    heading(link, link.estimated && say("explorer.estimated"), load.pairs === 0 && say("maps.dark")),
    cutControls(link),
    tiles(
      [say("links.length"), km(link.km)],
      [say("links.channels"), maybe(number, load.channels)],
      [say("links.fill"), maybe(percent, load.fill)],
    ),
    plan &&
      hasGrid &&
      section(say("assumptions.spectrum"), null, () => spectrumOf(link, channels, plan)),
    section(say("links.channels"), channels.length, () => channelTable(channels)),
    section(say("explorer.figures"), null, () => linkFacts(link, load, plan?.orders.get(link))),
  ];
}

function linkFacts(link, load, order = {}) {
  return facts(
    [say("explorer.ends"), listed([link.source, link.target])],
    [say("explorer.groups"), listed(link.groups)],
    [say("explorer.fibers"), number(load.pairs ?? link.fibers)],
    [say("line.pairs"), maybe(number, order.pairs)],
    [say("line.bands"), order.bands],
    [say("common.amplifier_costs"), maybe(number, order.amplifiers)],
    [say("explorer.line_cost"), order.cost],
    [say("explorer.dark_fibers"), maybe(number, load.darkPairs)],
    ...(load.byShade ?? []).map(
      (count, at) =>
        count > 0 && [
          say("explorer.type_channels", { type: content.shades[at].label }),
          number(count),
        ],
    ),
    [say("links.capacity"), maybe(number, load.capacity)],
    [say("links.spare"), maybe(number, load.spare)],
    [say("explorer.installed_channels"), maybe(number, load.installed)],
    [say("links.lit"), maybe(number, load.litGhz)],
    [say("links.occupied"), maybe(number, load.occupiedGhz)],
    [say("links.free"), maybe(number, load.freeGhz)],
    [say("links.widest_gap"), maybe(number, load.widestGapGhz)],
    [say("explorer.headroom"), maybe(percent, load.headroom)],
    [say("explorer.link_osnr"), link.osnr],
    [say("explorer.by_margin"), maybe(db, load.marginDb)],
  );
}

function channelTable(channels) {
  const carried = ({ segment }) =>
    lightpathCell(segment.path, segment.backup && say("explorer.backup"));
  const place = ({ name, segment: { stretch } }) => [
    channelName(name),
    modeChip(stretch.setting),
    stretch.ghz && h("small", ghz(stretch.ghz)),
  ];
  return table(channels, [
    [say("explorer.kind_lightpath"), carried],
    [say("explorer.channel"), place],
    channels.some(({ segment }) => segment.stretch.marginDb != null) && [
      say("margins.margin"),
      ({ segment }) => maybe(db, segment.stretch.marginDb),
    ],
  ]);
}

export function linksSection(links) {
  const { plan } = state;
  return section(say("explorer.links"), links.length, () =>
    table(links, [
      [say("links.link"), (link) => linkTo(link)],
      [say("links.length"), (link) => km(link.km)],
      plan && [say("links.channels"), (link) => number(plan.loads[link.index].channels)],
    ]),
  );
}

export const groupPanel = (group) => [
  heading(group),
  cutControls(group),
  linksSection(group.links),
];
