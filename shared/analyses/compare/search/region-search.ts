// Drives the kernel over regions of one block.
import { withHalo } from "../packing/axis.ts";
import { type CompareKernel, withKernel } from "../packing/kernel-exports.ts";
import { type Excerpt, loadPlanes, type Strip } from "../packing/strips.ts";
import type { Rules } from "../seeding/rules.ts";
import { CONTINUATION, MISMATCH_MASK, OPEN, ROW_FIELDS } from "./rows.ts";
import { type Method, type Region, scannerFor } from "./scanners.ts";

/** Where a search stopped because it had found as much as it may hold. */
export interface Cursor {
  region: number;
  share: number;
  strand: number;
  place: number;
  anchors: number;
}

export interface Search {
  rules: Rules;
  strips: { x: Strip[]; y: Strip[] };
  regions: Region[];
  method: Method;
  mostRows: number;
  from?: Cursor;
}

export interface Found {
  matches: Float64Array;
  /** The pieces of matches that cross an edge. */
  pieces: Float64Array;
  next?: Cursor;
}

export interface Tally {
  matches: number;
  next?: Cursor;
}

const START = { region: 0, strand: 0, place: 0, anchors: 0 };
/** What one step of the kernel may add beyond `mostRows`. */
const SPARE_ROWS = 256;

function excerptFor({ rules, strips, regions }: Search, axis: "x" | "y"): Excerpt {
  const range: Excerpt["range"] = [Number.POSITIVE_INFINITY, 0];
  for (const region of regions) {
    const [from, to] = withHalo(region[axis], rules.halo);
    range[0] = Math.min(range[0], from);
    range[1] = Math.max(range[1], to);
  }
  return { strips: strips[axis], range };
}

function searchRegions(kernel: CompareKernel, search: Search, shifts: number[]): Cursor | undefined {
  const { exports } = kernel;
  const { rules, regions, method, mostRows } = search;
  const { shares, prepare, enterStrand, scan } = scannerFor(kernel, method, regions, rules.halo, shifts);
  const enter = ({ x, y }: Region, strand: number): void => {
    const [xShift, yShift] = [shifts[0], shifts[1 + strand]];
    const [start, end, wall] = strand === 0 ? [y.start, y.end, y.ceiling] : [1 - y.end, 1 - y.start, -y.floor];
    const [xLimit, yLimit] = [Math.min(x.end + rules.halo, x.ceiling + 1), Math.min(end + rules.halo, wall + 1)];
    exports.setRegion(x.start + xShift, x.end + xShift, xLimit + xShift, start + yShift, end + yShift, yLimit + yShift);
  };
  let { region, share, strand, place, anchors } = search.from ?? { ...START, share: shares[0] };
  for (; region < regions.length; region++, share = shares[0]) {
    for (; share < shares[1]; share++, strand = 0) {
      enter(regions[region], strand);
      prepare?.(regions[region], share);
      for (; strand < rules.strands; strand++, place = 0, anchors = 0) {
        enter(regions[region], strand);
        enterStrand?.(strand);
        exports.skipAnchors(anchors);
        while (place >= 0) {
          place = scan(place);
          if (exports.rowCount.value < mostRows) continue;
          return { region, share, strand, place, anchors: exports.anchorsPassed.value };
        }
      }
    }
  }
  return undefined;
}

function countWhole(rows: Int32Array): number {
  let count = 0;
  for (let at = 0; at < rows.length; at += ROW_FIELDS) if (!(rows[at + 3] & (OPEN | CONTINUATION))) count++;
  return count;
}

function readRows(rows: Int32Array, shifts: number[], reverseFrom: number): Pick<Found, "matches" | "pieces"> {
  const matches = new Float64Array(ROW_FIELDS * countWhole(rows));
  const pieces = new Float64Array(rows.length - matches.length);
  for (let at = 0, pieceAt = 0; at < rows.length; at += ROW_FIELDS) {
    const isPiece = rows[at + 3] & (OPEN | CONTINUATION);
    const table = isPiece ? pieces : matches;
    const to = isPiece ? pieceAt : at - pieceAt;
    table[to] = rows[at] - shifts[0];
    table[to + 1] = rows[at + 1] - shifts[rows[at + 1] < reverseFrom ? 1 : 2];
    table[to + 2] = rows[at + 2];
    table[to + 3] = isPiece ? rows[at + 3] : rows[at + 3] & MISMATCH_MASK;
    if (isPiece) pieceAt += ROW_FIELDS;
  }
  return { matches, pieces };
}

/** Runs a search, and lends its rows to `read` while they are still in the kernel. */
function withRows<T>(search: Search, read: (rows: Int32Array, shifts: number[]) => T): T & Pick<Tally, "next"> {
  const { rules, method, mostRows } = search;
  return withKernel((kernel) => {
    const { exports } = kernel;
    // Minimizers are ranked by both strands, even where only one is searched.
    const reverse = rules.strands === 2 || method.kind === "hits";
    const shifts = loadPlanes(kernel, [excerptFor(search, "x"), excerptFor(search, "y")], rules.protein, reverse);
    const table = kernel.allocate(4 * ROW_FIELDS * (mostRows + SPARE_ROWS));
    exports.setRules(Math.min(rules.minLength, 2 ** 31 - 1), rules.maxMismatches, rules.halo, table, mostRows);
    const next = searchRegions(kernel, search, shifts);
    const rows = kernel.view(Int32Array, table, ROW_FIELDS * exports.rowCount.value);
    return { ...read(rows, shifts), next };
  });
}

export function search(request: Search): Found {
  const yEnd = request.regions.reduce((most, { y }) => Math.max(most, y.end), 0);
  return withRows(request, (rows, shifts) => readRows(rows, shifts, yEnd + shifts[1]));
}

/** As `search`, but only counts the matches. */
export function tally(request: Search): Tally {
  return withRows(request, (rows) => ({ matches: countWhole(rows) }));
}
