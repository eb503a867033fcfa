// Drives the kernel over regions of one block.
import { planesOf } from "../input/axis.ts";
import { type CompareKernel, withKernel } from "./kernel-exports.ts";
import type { Rules } from "./rules.ts";
import type { Seeding } from "./seeding.ts";

/** Positions from `start` up to `end`, within a stretch that has walls at `floor` and `ceiling`. */
export interface Span {
  start: number;
  end: number;
  floor: number;
  ceiling: number;
}

export interface Region {
  x: Span;
  y: Span;
}

export interface Chunk {
  origin: number;
  bytes: Uint8Array;
}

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
  chunks: { x: Chunk; y: Chunk };
  regions: Region[];
  seeding: Seeding | undefined;
  /** This search takes the shares from the first of these up to the second. */
  shares: [number, number];
  mostRows: number;
  from?: Cursor;
}

/**
 * Rows of x, y, length and mismatches. On the reverse strand y is the negated position of the match's last letter,
 * so that on both strands x and y rise together.
 */
export interface Found {
  matches: Float64Array;
  /** The pieces of matches that cross an edge. Their last field also holds the flags below. */
  pieces: Float64Array;
  next?: Cursor;
}

export interface Tally {
  matches: number;
  /** How often seeds of the two sides met. */
  hits: number;
  next?: Cursor;
}

export const ROW_FIELDS = 4;
export const MISMATCH_MASK = 255;
/** A continuation tells how far a match goes on if it enters with this many mismatches to spare. */
export const ALLOWANCE_SHIFT = 8;
/** The piece ends at the edge of its region, and the match goes on. */
export const OPEN = 1 << 16;
export const CONTINUATION = 1 << 17;
export const AFTER_WALL = 1 << 18;

const START = { region: 0, strand: 0, place: 0, anchors: 0 };
/** Bytes of unmatchable letters around each sequence in the kernel. */
const PADDING = 32;

/** Copies what the regions need into the kernel. Gives what to add to x, y and -y for the kernel's positions. */
function loadPlanes(kernel: CompareKernel, { rules, chunks, regions }: Search): number[] {
  const planes = planesOf(rules);
  const [x, y] = (["x", "y"] as const).map((axis) => {
    const { origin, bytes } = chunks[axis];
    const first = regions.reduce((least, region) => Math.min(least, region[axis].start), Number.POSITIVE_INFINITY);
    const last = regions.reduce((most, region) => Math.max(most, region[axis].end), 0);
    const planeBytes = bytes.length / planes;
    const from = Math.max(0, Math.floor((first - rules.halo - origin) / 8));
    const count = Math.min(planeBytes, Math.ceil((last + rules.halo - origin) / 8)) - from;
    const plane = (index: number): Uint8Array => bytes.subarray(index * planeBytes + from).subarray(0, count);
    return { origin: origin + 8 * from, count, plane };
  });
  const yAt = 2 * PADDING + x.count;
  const reverseAt = yAt + y.count + PADDING;
  const stride = rules.strands === 2 ? reverseAt + y.count + PADDING : reverseAt;
  const base = kernel.allocate(planes * stride);
  kernel.exports.setPlanes(base, stride, rules.protein);
  for (let plane = 0; plane < planes; plane++) {
    kernel.write(base + plane * stride + PADDING, x.plane(plane));
    kernel.write(base + plane * stride + yAt, y.plane(plane));
  }
  if (rules.strands === 2) kernel.exports.reverseStrand(yAt, reverseAt, y.count);
  for (const end of [PADDING, yAt, reverseAt, stride]) kernel.view(Uint8Array, base + end - PADDING, PADDING).fill(0);
  return [8 * PADDING - x.origin, 8 * yAt - y.origin, 8 * (reverseAt + y.count) - 1 + y.origin];
}

/** Gives the function that readies the indexed side of the current region for one share. */
function indexerFor(kernel: CompareKernel, { rules, regions, seeding }: Search): (share: number) => void {
  const { exports } = kernel;
  const width = regions.reduce((most, { x }) => Math.max(most, x.end - x.start), 0) + rules.halo;
  if (!seeding) {
    const letters = kernel.allocate(8 * width);
    return () => exports.beginWalk(letters);
  }
  // A repeat may put all seeds in one share. Memory that is never touched costs nothing.
  const samples = Math.ceil(width / seeding.xStep) + 4097;
  exports.setIndex(kernel.allocate(8 * samples), kernel.allocate(8 * samples), kernel.allocate(4 * samples));
  return (share) => {
    exports.setSampling(seeding.length, seeding.xStep, seeding.yStep, seeding.shareBits, share);
    exports.clearIndex();
    for (let at = 0; at >= 0; ) at = exports.indexSeeds(at);
  };
}

function searchRegions(kernel: CompareKernel, search: Search, shifts: number[]): Cursor | undefined {
  const { exports } = kernel;
  const { rules, regions, seeding, shares, mostRows } = search;
  const index = indexerFor(kernel, search);
  const scan = seeding ? exports.scanSeeds : exports.walkDiagonals;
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
      index(share);
      for (; strand < rules.strands; strand++, place = 0, anchors = 0) {
        enter(regions[region], strand);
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
function withRows<T>(
  search: Search,
  read: (rows: Int32Array, shifts: number[]) => T,
): T & Pick<Tally, "hits" | "next"> {
  const { rules, seeding, mostRows } = search;
  return withKernel((kernel) => {
    const { exports } = kernel;
    const shifts = loadPlanes(kernel, search);
    const table = kernel.allocate(4 * ROW_FIELDS * (mostRows + 2 * (rules.maxMismatches + 1)));
    exports.setRules(Math.min(rules.minLength, 2 ** 31 - 1), rules.maxMismatches, rules.halo, table, mostRows);
    const next = searchRegions(kernel, search, shifts);
    const rows = kernel.view(Int32Array, table, ROW_FIELDS * exports.rowCount.value);
    return { ...read(rows, shifts), hits: seeding ? exports.hits.value : 0, next };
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
