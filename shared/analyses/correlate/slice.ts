// Drives the kernel over one slice: some genes of a band against all those of another.
import { moved } from "../../pipeline/thread-messages.ts";
import { KIB } from "../../units.ts";
import { type CorrelateKernel, withKernel } from "./kernel.ts";
import { columnsOf, newPairs, type Pairs } from "./pairs.ts";
import { Partners } from "./partners.ts";
import { COLUMN_GENES, type Filter, isFiltered, PANEL_GENES, pairCount, panelLayout, type Tiling } from "./tiles.ts";

export interface Rules extends Filter, Pick<Tiling, "genes" | "patients"> {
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
export const SAMPLED_PAIRS = 100_000;
const ENTRY_BYTES = 32;
/** The columns copied into the kernel at a time, which stay in the processor's cache. */
const COLUMN_BYTES = 128 * KIB;

/** The kernel's kept pairs, seen as doubles and as words. */
interface Entries {
  doubles: Float64Array;
  words: Uint32Array;
}

/** They were found column by column. */
function sortedByRow({ doubles, words }: Entries, count: number, firstRow: number, rows: number): Pairs {
  const next = new Uint32Array(rows + 1);
  for (let i = 0; i < count; i++) next[words[8 * i + 4] - firstRow + 1]++;
  for (let row = 0; row < rows; row++) next[row + 1] += next[row];
  const pairs = newPairs(count);
  const { a, b, r, p, n } = pairs;
  for (let i = 0; i < count; i++) {
    const to = next[words[8 * i + 4] - firstRow]++;
    r[to] = doubles[4 * i];
    p[to] = doubles[4 * i + 1];
    a[to] = words[8 * i + 4];
    b[to] = words[8 * i + 5];
    n[to] = words[8 * i + 6];
  }
  return pairs;
}

function addToHistogram(histogram: Uint32Array, { doubles }: Entries, from: number, until: number): void {
  for (let i = from; i < until; i++) {
    if (!Number.isNaN(doubles[4 * i])) histogram[Math.min(BINS - 1, Math.floor(((doubles[4 * i] + 1) * BINS) / 2))]++;
  }
}

function setRules(kernel: CorrelateKernel, rules: Rules): void {
  const { genes, patients, ranked, maxP = 1, topK } = rules;
  const [tables, scratch] = [kernel.allocate(16 * (patients + 1)), kernel.allocate(16 * (patients + 1))];
  kernel.exports.setPValueTables(patients, maxP, tables);
  kernel.exports.setRules(genes, ranked ? 1 : 0, isFiltered(rules) ? 1 : 0, topK ? 1 : 0, scratch);
}

export function correlateSlice(slice: Slice, rules: Rules): SliceResult {
  return withKernel((kernel) => {
    const { exports } = kernel;
    const { firstRow, firstColumn, columns, floors } = slice;
    const { minAbsR = 0, topK } = rules;
    const geneBytes = panelLayout(rules.patients).bytes / PANEL_GENES;
    const [rowCount, columnCount] = [slice.rows.length / geneBytes, columns.length / geneBytes];
    const groupGenes = COLUMN_GENES * Math.ceil(COLUMN_BYTES / geneBytes / COLUMN_GENES);

    const panels = kernel.allocate((rowCount + groupGenes) * geneBytes);
    const group = panels + slice.rows.length;
    kernel.write(panels, slice.rows);
    exports.setPanels(rules.patients, panels, kernel.allocate(2 * (rowCount + groupGenes) * geneBytes));
    setRules(kernel, rules);
    exports.setRows(panels, firstRow, rowCount, kernel.allocate(13 * rowCount));
    const floorOf = (row: number): number => Math.max(minAbsR, floors?.[row] ?? 0);
    for (let row = 0; row < rowCount; row++) exports.setFloor(row, floorOf(row));

    const capacity = rowCount * ((topK ? 0 : columnCount) + COLUMN_GENES);
    const output = kernel.allocate(capacity * ENTRY_BYTES);
    const entries = {
      doubles: kernel.view(Float64Array, output, 4 * capacity),
      words: kernel.view(Uint32Array, output, 8 * capacity),
    };
    const partners = topK ? new Partners(firstRow, rowCount, Math.min(topK, columnCount)) : undefined;
    const histogram = new Uint32Array(BINS);
    const stride = Math.ceil(pairCount(rules.genes) / SAMPLED_PAIRS);
    let count = 0;

    const takePartners = (strongest: Partners): void => {
      const { doubles, words } = entries;
      for (let i = 0; i < count; i++) {
        const gene = words[8 * i + 4];
        strongest.offer(gene, words[8 * i + 5], doubles[4 * i], doubles[4 * i + 1], words[8 * i + 6]);
        exports.setFloor(gene - firstRow, Math.max(floorOf(gene - firstRow), strongest.floorOf(gene)));
      }
      count = 0;
    };

    for (let first = topK ? 0 : Math.max(0, firstRow - firstColumn); first < columnCount; first += groupGenes) {
      kernel.write(group, columns.subarray(first * geneBytes, (first + groupGenes) * geneBytes));
      for (let column = first; column < Math.min(columnCount, first + groupGenes); column += COLUMN_GENES) {
        const [panel, free] = [group + (column - first) * geneBytes, output + count * ENTRY_BYTES];
        const sampled = exports.sampleColumns(panel, firstColumn + column, stride, free);
        addToHistogram(histogram, entries, count, (sampled - output) / ENTRY_BYTES);
        count = (exports.correlateColumns(panel, firstColumn + column, free) - output) / ENTRY_BYTES;
        if (partners) takePartners(partners);
      }
    }
    const pairs = partners?.toPairs() ?? sortedByRow(entries, count, firstRow, rowCount);
    return moved({ pairs, untested: exports.untested.value, histogram }, ...columnsOf(pairs));
  });
}
