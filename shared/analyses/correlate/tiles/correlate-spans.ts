// Fetches the bands of some tiles, and has the threads correlate them slice by slice.
import { inOrder } from "../../../base/in-order.ts";
import type { Context } from "../../../pipeline/context.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import type { PartialStore } from "../../../storage/stores.ts";
import { borrow, giveBack, shared } from "../../../threads/shared-memory.ts";
import type { CorrelateJob } from "../job.ts";
import { BINS, type Rules, type Slice } from "./correlate-tile.ts";
import type { Pairs } from "./pairs.ts";
import { Partners } from "./partners.ts";
import { bandKey, genesPerSlice, packedBytes, type Shape, type Span, type Tiling } from "./tiling.ts";

/** What is counted of the pairs, kept or not. */
export interface Tally {
  /** Pairs of varied genes that have no r all the same. */
  untested: number;
  histogram: Uint32Array;
}

interface Step extends Slice {
  span: Span;
  /** The bands that no later slice reads. */
  done: Uint8Array[];
  /** No later slice has rows of its band. */
  endsBand: boolean;
}

const BANDS_AHEAD = 2;

export function noTally(): Tally {
  return { untested: 0, histogram: new Uint32Array(BINS) };
}

export function addTally(tally: Tally, { untested, histogram }: Tally): void {
  tally.untested += untested;
  for (let bin = 0; bin < BINS; bin++) tally.histogram[bin] += histogram[bin];
}

export function rulesOf({ genes, patients, rowGenes, columnsFrom }: Shape, job: CorrelateJob): Rules {
  const { method, minAbsR, maxP, topK } = job;
  return { genes, patients, rowGenes, columnsFrom, ranked: method === "spearman", minAbsR, maxP, topK };
}

/** The bands that a span needs and the span before it did not: that of its rows, and that of its columns. */
function newBands({ row, column }: Span, before: Span | undefined): (number | undefined)[] {
  return [row === before?.row ? undefined : row, column === row ? undefined : column];
}

/** In memory that the threads share: where the store holds it, or else borrowed. */
async function fetchBand(partials: PartialStore, band: number, capacity: number): Promise<Uint8Array> {
  const room = borrow(capacity);
  const bytes = await fetchPartial(partials, bandKey(band), undefined, room);
  if (bytes.buffer !== room.buffer) giveBack(room);
  return shared(bytes, capacity);
}

async function* stepsOf(
  tiling: Tiling,
  spans: Span[],
  sliceGenes: number,
  partials: PartialStore,
): AsyncGenerator<Step> {
  const { bandGenes, patients } = tiling;
  const capacity = packedBytes(bandGenes, patients);
  const fetched = inOrder(spans, BANDS_AHEAD, async (span, i) => {
    const bands = newBands(span, spans[i - 1]).map((band) =>
      band === undefined ? undefined : fetchBand(partials, band, capacity),
    );
    return { span, bands: await Promise.all(bands), endsRow: spans[i + 1]?.row !== span.row };
  });
  let rows: Uint8Array = new Uint8Array(0);
  for await (const { span, bands, endsRow } of fetched) {
    rows = bands[0] ?? rows;
    const columns = bands[1] ?? rows;
    const offsetOf = (gene: number): number => packedBytes(gene - span.row * bandGenes, patients);
    for (let first = span.first; first < span.end; first += sliceGenes) {
      const endsSpan = first + sliceGenes >= span.end;
      const endsBand = endsSpan && endsRow;
      yield {
        rows: rows.subarray(offsetOf(first), offsetOf(Math.min(span.end, first + sliceGenes))),
        firstRow: first,
        columns,
        firstColumn: span.column * bandGenes,
        span,
        done: [...(endsSpan && bands[1] ? [columns] : []), ...(endsBand ? [rows] : [])],
        endsBand,
      };
    }
  }
}

/** The kept pairs of each slice in order or, for `topK`, of each band. `count` is told what each slice has counted. */
export async function* correlateSpans(
  tiling: Tiling,
  spans: Span[],
  context: Context<CorrelateJob>,
  count: (tally: Tally, span: Span) => void,
): AsyncGenerator<Pairs> {
  const { job, partials, threads } = context;
  const work = threads.work<typeof import("./correlate-tile.ts")>();
  const rules = rulesOf(tiling, job);
  const sliceGenes = genesPerSlice(tiling, spans.length, threads.count);
  const strongest = new Map<number, Partners>();
  const results = inOrder(
    stepsOf(tiling, spans, sliceGenes, partials),
    () => threads.width,
    async ({ span, done, endsBand, ...slice }) => {
      if (job.topK && !strongest.has(span.row))
        strongest.set(span.row, new Partners(span.first, span.end - span.first, Math.min(job.topK, tiling.genes)));
      const partners = strongest.get(span.row);
      const length = Math.min(sliceGenes, span.end - slice.firstRow);
      const floors = partners && Array.from({ length }, (_, row) => partners.floorOf(slice.firstRow + row));
      return { span, done, endsBand, partners, ...(await work.correlateSlice({ ...slice, floors }, rules)) };
    },
  );
  const slices = spans.reduce((total, { first, end }) => total + Math.ceil((end - first) / sliceGenes), 0);
  let finished = 0;
  for await (const { span, done, endsBand, partners, pairs, ...tally } of results) {
    done.forEach(giveBack);
    context.progress(++finished / slices);
    count(tally, span);
    partners?.offerAll(pairs);
    if (partners === undefined) yield pairs;
    else if (endsBand && strongest.delete(span.row)) yield partners.toPairs();
  }
}
