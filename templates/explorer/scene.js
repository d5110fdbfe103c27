// Where the nodes and links lie on the screen, how large they are, and what is under the pointer.

import { clamp } from "./camera.js";
import { content, links, nodes, rows } from "./plan.js";

const BOW_STEPS = 12;

const courses = rows(content.map.courses);
const lengths = courses.map(({ start, end }) => Math.hypot(end[0] - start[0], end[1] - start[1]));
const typicalLength = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? Infinity;

// One scale for all designs, so that they can be compared by eye.
const most = (table, field) =>
  content.plans.flatMap((plan) => plan[table][field] ?? []).reduce((a, b) => Math.max(a, b), 1);
export const mostChannels = most("loads", "channels");
const mostRegenerating = most("bills", "regenerating");

export class Scene {
  constructor(camera, design, plan) {
    const { scale, left, top } = camera.transform;
    const place = ([x, y]) => [left + x * scale, top - y * scale];
    const spacing = typicalLength * scale;
    Object.assign(this, { width: camera.width, height: camera.height, plan });
    this.short = new Set(design.short);
    this.dot = clamp(spacing / 13, 1.3, 5);
    this.widest = clamp(spacing / 6, 5, 12);
    this.largest = clamp(spacing / 5, 6.5, 14);
    this.spots = nodes.map(({ x, y }) => place([x, y]));
    this.nodes = nodes.filter((node) => this.#shows(this.spots[node.index]));
    // A link that leaves by one side of a world map has two courses.
    this.courses = courses
      .map(({ link, start, end, bow }) => ({
        link: links[link],
        start: place(start),
        end: place(end),
        bow,
      }))
      .filter(({ start, end }) => this.#shows(start, end));
  }

  #shows(start, end = start) {
    return [this.width, this.height].every(
      (size, axis) =>
        Math.max(start[axis], end[axis]) > -20 && Math.min(start[axis], end[axis]) < size + 20,
    );
  }

  /** A site's area follows its transponders, down to a size that still stands out. */
  radius(node) {
    const regenerating = this.plan?.bills.get(node)?.regenerating;
    if (!regenerating) return this.dot;
    return Math.max(this.largest * Math.sqrt(regenerating / mostRegenerating), this.dot + 2.5);
  }

  /** Out to the corners of the square around a hub. */
  extent(node) {
    return this.plan?.hubs.has(node) ? 1.35 * (this.radius(node) + 3.5) : this.radius(node);
  }

  middlesOf(chosen) {
    return this.courses
      .filter(({ link }) => chosen.has(link))
      .map((course) => {
        const line = along(course);
        const [before, after] = [line[(line.length - 1) >> 1], line[line.length >> 1]];
        return [(before[0] + after[0]) / 2, (before[1] + after[1]) / 2];
      });
  }

  /** The nearest node, or else link, within `reach` pixels. */
  thingAt([x, y], reach) {
    const nearest = (things, distanceTo, limit) => {
      let found;
      for (const thing of things) {
        const distance = distanceTo(thing);
        if (distance <= limit) [found, limit] = [thing, distance];
      }
      return found;
    };
    const toNode = (node) => {
      const [across, down] = this.spots[node.index];
      return Math.hypot(across - x, down - y) - this.extent(node);
    };
    const toCourse = (course) => {
      const line = along(course);
      return Math.min(...line.slice(1).map((end, at) => offLine([x, y], line[at], end)));
    };
    return nearest(this.nodes, toNode, reach / 2) ?? nearest(this.courses, toCourse, reach)?.link;
  }
}

/** Points of a course, `side` pixels to its left. Parallel links bow apart. */
export function along({ start, end, bow }, side = 0) {
  const [right, down] = [end[0] - start[0], end[1] - start[1]];
  const length = Math.max(Math.hypot(right, down), 1e-6);
  const steps = bow ? BOW_STEPS : 1;
  return Array.from({ length: steps + 1 }, (_, step) => {
    const t = step / steps;
    const off = (side + 6 * t * (1 - t) * bow) / length;
    return [start[0] + right * t + down * off, start[1] + down * t - right * off];
  });
}

function offLine([x, y], start, end) {
  const [right, down] = [end[0] - start[0], end[1] - start[1]];
  const ahead = (x - start[0]) * right + (y - start[1]) * down;
  const t = clamp(ahead / (right ** 2 + down ** 2 || 1), 0, 1);
  return Math.hypot(start[0] + right * t - x, start[1] + down * t - y);
}
