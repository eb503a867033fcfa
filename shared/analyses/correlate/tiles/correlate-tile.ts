// Drives the kernel over one slice: some genes of a band against all those of another.

import { KIB, MIB } from "../../../base/units.ts";
import { moved } from "../../../threads/thread-messages.ts";
import { type CorrelateKernel, withKernel } from "./kernel-exports.ts";
import { columnsOf, countsToStarts, newPairs, type Pairs } from "./pairs.ts";
import { Partners } from "./partners.ts";
import { type Filter, isFiltered, PANEL_GENES, pairCount, panelLayout, roundUp, type Shape } from "./tiling.ts";

export interface Rules extends Filter, Shape {
  ranked: boolean;
}

export interface Slice {
  /** Packed genes, and the number of the first of them. */
  rows: Uint8Array;
  firstRow: number;
  columns: Uint8Array;
  firstColumn: number;
  /** For `topK`: by row, the least |r| that can still be among its strongest. */
  floors?: number[];
}

export interface SliceResult {
  /** In order of `a` and then `b`, except for `topK`. */
  pairs: Pairs;
  /** Pairs of varied genes that have no r all the same. */
  untested: number;
  /** The r of a sample of all pairs, kept or not, in even bins from -1 to 1. */
  histogram: Uint32Array;
}

export const BINS = 100;
/** About this many pairs of a job are sampled for the histogram. */
const SAMPLED_PAIRS = 100_000;
const ENTRY_BYTES = 32;
/** The columns copied into the kernel at a time, which stay in the processor's cache. */
const COLUMN_BYTES = 64 * KIB;

/** The kernel's kept pairs, seen as doubles and as words. */
interface Entries {
  doubles: Float64Array;
  words: Uint32Array;
}

function entriesOf(kernel: CorrelateKernel, start: number, end: number): Entries {
  return {
    doubles: kernel.view(Float64Array, start, (end - start) / 8),
    words: kernel.view(Uint32Array, start, (end - start) / 4),
  };
}

function countByRow({ words }: Entries, firstRow: number, counts: Uint32Array): void {
  for (let at = 4; at < words.length; at += 8) counts[words[at] - firstRow]++;
}

function placeByRow({ doubles, words }: Entries, firstRow: number, next: Uint32Array, { a, b, r, p, n }: Pairs): void {
  for (let i = 0; i < a.length; i++) {
    const to = next[words[8 * i + 4] - firstRow]++;
    r[to] = doubles[4 * i];
    p[to] = doubles[4 * i + 1];
    a[to] = words[8 * i + 4];
    b[to] = words[8 * i + 5];
    n[to] = words[8 * i + 6];
  }
}

/** They were found column by column. */
function sortedByRow(entries: Entries, firstRow: number, rows: number): Pairs {
  const next = new Uint32Array(rows);
  countByRow(entries, firstRow, next);
  const pairs = newPairs(countsToStarts(next));
  placeByRow(entries, firstRow, next, pairs);
  return pairs;
}

function setRules(kernel: CorrelateKernel, rules: Rules): void {
  const { genes, patients, ranked, maxP = 1, topK } = rules;
  const [tables, scratch] = [kernel.allocate(16 * (patients + 1)), kernel.allocate(16 * (patients + 1))];
  kernel.exports.setPValueTables(patients, maxP, tables);
  kernel.exports.setPairs(genes, rules.rowGenes, rules.columnsFrom);
  kernel.exports.setRules(ranked ? 1 : 0, isFiltered(rules) ? 1 : 0, topK ? 1 : 0, scratch);
}

export function correlateSlice(slice: Slice, rules: Rules): SliceResult {
  return withKernel((kernel) => {
    const { exports } = kernel;
    const { firstRow, firstColumn, columns, floors } = slice;
    const { minAbsR = 0, topK } = rules;
    const geneBytes = panelLayout(rules.patients).bytes / PANEL_GENES;
    const [rowCount, columnCount] = [slice.rows.length / geneBytes, columns.length / geneBytes];
    // The screen takes two vectors of columns at a time, with four bytes for each gene.
    const screened = exports.vectorBytes() / 2;
    // The floors of `topK` rise from one group to the next, so its groups are as small as can be.
    const groupGenes = topK ? screened : roundUp(COLUMN_BYTES / geneBytes, screened);

    const panels = kernel.allocate((rowCount + groupGenes) * geneBytes);
    const group = panels + slice.rows.length;
    kernel.write(panels, slice.rows);
    exports.setPanels(rules.patients, panels, kernel.allocate(2 * (rowCount + groupGenes) * geneBytes));
    setRules(kernel, rules);
    exports.setRows(panels, firstRow, rowCount, kernel.allocate(13 * rowCount));
    const floorOf = (row: number): number => Math.max(minAbsR, floors?.[row] ?? 0);
    for (let row = 0; row < rowCount; row++) exports.setFloor(row, floorOf(row));
    const scratch = kernel.allocate(screened * geneBytes);
    const counts = kernel.allocate(4 * BINS);
    exports.setHistogram(counts, BINS, Math.ceil(pairCount(rules) / SAMPLED_PAIRS));

    const partners = topK ? new Partners(firstRow, rowCount, Math.min(topK, columnCount)) : undefined;
    const takePartners = (strongest: Partners, { doubles, words }: Entries): void => {
      for (let i = 0; 8 * i < words.length; i++) {
        const gene = words[8 * i + 4];
        strongest.offer(gene, words[8 * i + 5], doubles[4 * i], doubles[4 * i + 1], words[8 * i + 6]);
        exports.setFloor(gene - firstRow, Math.max(floorOf(gene - firstRow), strongest.floorOf(gene)));
      }
    };

    // The output is the last block, and grows as it fills.
    const groupOutputBytes = rowCount * groupGenes * ENTRY_BYTES;
    const output = kernel.top;
    let end = output;
    for (let first = topK ? 0 : Math.max(0, firstRow - firstColumn); first < columnCount; first += groupGenes) {
      if (end + groupOutputBytes > kernel.top) kernel.allocate(groupOutputBytes + (end - output) / 4 + MIB);
      const count = Math.min(groupGenes, columnCount - first);
      kernel.write(group, columns.subarray(first * geneBytes, (first + count) * geneBytes));
      const filled = exports.correlateColumns(group, firstColumn + first, count, scratch, end);
      if (partners) takePartners(partners, entriesOf(kernel, end, filled));
      else end = filled;
    }
    const pairs = partners?.toPairs() ?? sortedByRow(entriesOf(kernel, output, end), firstRow, rowCount);
    const histogram = kernel.view(Uint32Array, counts, BINS).slice();
    return moved({ pairs, untested: exports.untested.value, histogram }, ...columnsOf(pairs));
  });
}
