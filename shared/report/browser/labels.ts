// Text on charts that must not overlap: long names along an axis, and the names of points.
import type * as Plot from "@observablehq/plot";
import { within } from "../../stats/summaries.ts";

/** Of a letter at the charts' size of type, roughly. */
export const LETTER_PIXELS = 7;
const LINE_PIXELS = 13;
const MOST_LETTERS = 24;
/** How far from its point a name may stand, and in how many directions. */
const REACHES = [5, 14, 26, 40, 58];
const DIRECTIONS = 16;
/** A name would rather move this far than cover a point. */
const CLUTTER_PIXELS = 25;

/** The stretch at the start of all names that ends with a separator. */
function sharedStart(names: string[][]): number {
  const same = names[0].findIndex((part, i) => names.some((name) => name[i] !== part || i === name.length - 1));
  return Math.max(0, same);
}

/** Long names lose the words that all of them begin or end with, and then their middle. They stay distinct. */
export function shortNames(names: string[]): (name: string) => string {
  if (names.every(({ length }) => length <= MOST_LETTERS)) return (name) => name;
  const words = names.map((name) => name.split(/(?<=[-_. ])|(?=[-_. ])/));
  const start = sharedStart(words);
  const end = sharedStart(words.map((name) => name.slice(start).reverse()));
  const cores = words.map((name) => (names.length > 1 ? name.slice(start, name.length - end) : name).join(""));
  const half = MOST_LETTERS / 2;
  const cut = cores.map((core) =>
    core.length > MOST_LETTERS ? `${core.slice(0, half - 1)}…${core.slice(-half)}` : core,
  );
  const distinct = cut.map((name, i) => (cut.indexOf(name) === cut.lastIndexOf(name) ? name : `${i + 1}: ${name}`));
  return (name) => distinct[names.indexOf(name)] ?? name;
}

/** A name broken between its words into lines of at most so many letters, as far as the words allow. */
function linesOf(name: string, letters: number): string[] {
  const lines = [""];
  for (const word of name.split(/(?<=[-_. ])/)) {
    if (lines[lines.length - 1] !== "" && lines[lines.length - 1].length + word.length > letters) lines.push("");
    lines[lines.length - 1] += word;
  }
  return lines;
}

/** The options of an axis of names, and the margin that it needs. Along the bottom, give the `room` that it has. */
export function nameAxis(names: string[], room?: number): { axis: Plot.ScaleOptions; margin: number } {
  const short = shortNames(names);
  const axis = { label: null, domain: names, tickFormat: short };
  const margin = LETTER_PIXELS * Math.max(...names.map((name) => short(name).length)) + 20;
  if (room === undefined) return { axis, margin };
  const slot = room / names.length;
  const letters = Math.floor((slot - 6) / LETTER_PIXELS);
  const broken = names.map((name) => linesOf(short(name), letters));
  if (broken.flat().every(({ length }) => length <= letters)) {
    const tickFormat = (name: string): string => broken[names.indexOf(name)].join("\n");
    return {
      axis: { ...axis, tickFormat },
      margin: 18 + LINE_PIXELS * Math.max(...broken.map(({ length }) => length)),
    };
  }
  const every = Math.ceil((LINE_PIXELS - 2) / slot);
  return { axis: { ...axis, tickRotate: -90, ticks: names.filter((_, i) => i % every === 0) }, margin };
}

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export interface Label {
  text: string;
  x: number;
  y: number;
}

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** The point of a box that is nearest to a label's point, where the line between them ends. */
export function anchorOf({ x, y }: Label, box: Box): [number, number] {
  return [within(box.left, box.right, x), within(box.top, box.bottom, y)];
}

/** That line as a row of small boxes. */
function leaderOf(label: Label, box: Box): Box[] {
  const [x, y] = anchorOf(label, box);
  return Array.from({ length: 8 }, (_, step) => {
    const [left, top] = [x + ((label.x - x) * step) / 8, y + ((label.y - y) * step) / 8];
    return { left, right: left + 0.1, top, bottom: top + 0.1 };
  });
}

function placesAround({ text, x, y }: Label): { reach: number; box: Box }[] {
  // Genes are written in capitals, which are wide.
  const [halfWidth, halfHeight] = [0.55 * LETTER_PIXELS * text.length + 1, LINE_PIXELS / 2];
  return REACHES.flatMap((reach) =>
    Array.from({ length: DIRECTIONS }, (_, direction) => {
      const angle = (2 * Math.PI * direction) / DIRECTIONS;
      const [across, down] = [x + Math.cos(angle) * (reach + halfWidth), y + Math.sin(angle) * (reach + halfHeight)];
      return {
        reach,
        box: { left: across - halfWidth, right: across + halfWidth, top: down - halfHeight, bottom: down + halfHeight },
      };
    }),
  );
}

/**
 * Finds each point's name the nearest place within `frame` that covers no other name and no named point, and few of the
 * points that `crowd` counts. Earlier points choose first, and a name with no such place is left out.
 */
export function placeLabels<Named extends Label>(
  labels: Named[],
  frame: Box,
  crowd: (box: Box) => number,
): (Named & { box: Box })[] {
  const points = labels.map(({ x, y }): Box => ({ left: x - 3, right: x + 3, top: y - 3, bottom: y + 3 }));
  const names: Box[] = [];
  const leaders: Box[] = [];
  const meets = (boxes: Box[], box: Box): boolean => boxes.some((other) => overlap(box, other));
  const isFree = (box: Box): boolean =>
    box.left >= frame.left &&
    box.right <= frame.right &&
    box.top >= frame.top &&
    box.bottom <= frame.bottom &&
    !meets(names, box) &&
    !meets(points, box);
  return labels.flatMap((label) => {
    const crosses = (box: Box): boolean =>
      meets(leaders, box) || leaderOf(label, box).some((step) => meets(names, step));
    const [best] = placesAround(label)
      .filter(({ box }) => isFree(box))
      .map(({ reach, box }) => ({
        box,
        cost: reach + CLUTTER_PIXELS * (Math.min(4, crowd(box)) + 2 * Number(crosses(box))),
      }))
      .sort((a, b) => a.cost - b.cost);
    if (!best) return [];
    names.push(best.box);
    leaders.push(...leaderOf(label, best.box));
    return { ...label, box: best.box };
  });
}
