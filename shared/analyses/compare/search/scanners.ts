// The ways in which the kernel finds where to look in a region.
import { sum } from "../../../stats/summaries.ts";
import { type Span, spanLength } from "../packing/axis.ts";
import type { CompareKernel } from "../packing/kernel-exports.ts";
import { openBins, sortBins } from "../seeding/bins.ts";
import type { Seeding } from "../seeding/coprime-steps.ts";
import { type Minimizers, SEED_BYTES } from "../seeding/minimizers.ts";

export interface Region {
  x: Span;
  y: Span;
}

export type Method =
  | { kind: "diagonals" }
  /** It takes the shares from the first of these up to the second. */
  | { kind: "steps"; seeding: Seeding; shares: [number, number] }
  /** For each strand, the hits of the one region, which is a whole block. */
  | { kind: "hits"; minimizers: Minimizers; hits: Uint8Array[][] }
  /** Each region's x is one primer. */
  | { kind: "primers"; codes: Uint8Array };

export interface Scanner {
  shares: [number, number];
  /** Readies x for one share, once the kernel knows the region. */
  prepare?(region: Region, share: number): void;
  enterStrand?(strand: number): void;
  /** Scans a little from `place` on. Gives the place to go on from, or -1 at the end. */
  scan(place: number): number;
}

/** So many letters stay in the cache. */
const PLACES_IN_BIN = 2 ** 16;

/** Hits come in the order of their hashes, and in that order each would wait for memory. */
function sortHits(kernel: CompareKernel, tables: Uint8Array[], places: number): { table: number; count: number } {
  const count = sum(tables.map(({ length }) => length / SEED_BYTES));
  openBins(kernel, count);
  const { top } = kernel;
  for (const table of tables) {
    kernel.exports.binHits(kernel.store(table), table.length / SEED_BYTES, PLACES_IN_BIN);
    kernel.top = top;
  }
  return { table: sortBins(kernel, Math.ceil(places / PLACES_IN_BIN)).records, count };
}

/** `shifts` turn positions of x and y into the kernel's places. */
export function scannerFor(
  kernel: CompareKernel,
  method: Method,
  regions: Region[],
  halo: number,
  shifts: number[],
): Scanner {
  const { exports } = kernel;
  const width = regions.reduce((most, { x }) => Math.max(most, spanLength(x)), 0) + halo;
  switch (method.kind) {
    case "diagonals": {
      const letters = kernel.allocate(8 * width);
      return { shares: [0, 1], prepare: () => exports.beginWalk(letters), scan: exports.walkDiagonals };
    }
    case "steps": {
      const { length, xStep, yStep, shareBits } = method.seeding;
      // A repeat may put all seeds in one share. Memory that is never touched costs nothing.
      const samples = Math.ceil(width / xStep) + 4097;
      exports.setIndex(kernel.allocate(8 * samples), kernel.allocate(8 * samples), kernel.allocate(4 * samples));
      const prepare = (_: Region, share: number): void => {
        exports.setSampling(length, xStep, yStep, shareBits, share);
        exports.clearIndex();
        for (let at = 0; at >= 0; ) at = exports.indexSeeds(at);
      };
      return { shares: method.shares, prepare, scan: exports.scanSeeds };
    }
    case "hits": {
      const { seedLength, windowLength, tests } = method.minimizers;
      const [{ x, y }] = regions;
      exports.setMinimizers(seedLength, windowLength, tests);
      const enterStrand = (strand: number): void => {
        const { table, count } = sortHits(kernel, method.hits[strand], width + halo);
        exports.setHits(table, count, x.start - halo + shifts[0], y.start - halo + shifts[1], strand === 1);
      };
      return { shares: [0, 1], enterStrand, scan: exports.extendHits };
    }
    case "primers": {
      const codes = kernel.store(method.codes);
      const prepare = ({ x }: Region): void => exports.setPrimer(codes + x.start, spanLength(x));
      return { shares: [0, 1], prepare, scan: exports.locatePrimer };
    }
  }
}
