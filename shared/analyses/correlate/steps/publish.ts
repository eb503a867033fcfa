import { deserialize } from "node:v8";
import { inOrder } from "../../../base/in-order.ts";
import { formatCount, plural } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { Results } from "../../../pipeline/results.ts";
import type { Finished, Outcome } from "../../../pipeline/rounds.ts";
import { benjaminiHochberg } from "../../../stats/fdr.ts";
import { fetchPartial } from "../../../storage/bytes.ts";
import { giveBack } from "../../../threads/shared-memory.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { CorrelateJob } from "../job.ts";
import { HELD_PAIRS } from "../output/result-size.ts";
import { Highlights } from "../report/highlights.ts";
import { type Counts, describeResult } from "../report/overview.ts";
import { BINS } from "../tiles/correlate-tile.ts";
import { inBatches, type Pairs, sortPairs, uniquePairs } from "../tiles/pairs.ts";
import { type Filter, isFiltered, type Part, pairCount } from "../tiles/tiling.ts";
import type { Gathered } from "./gather.ts";
import type { Reduced } from "./reduce.ts";

/** The rows that a thread is given at a time. For Parquet they are a row group. */
const BATCH_ROWS = { tsv: 16_384, parquet: 262_144 };
const STORED_AHEAD = 2;

/** What the reducers count beside their pairs. It is complete once every piece has been read. */
interface Tally {
  untested: number;
  histogram: number[];
}

async function* piecesOf(reduced: Finished<Part, Reduced>, tally: Tally, { partials }: Context): AsyncGenerator<Pairs> {
  for await (const { value } of reduced) {
    tally.untested += value.untested;
    for (let bin = 0; bin < BINS; bin++) tally.histogram[bin] += value.histogram[bin];
    for await (const bytes of inOrder(value.stored, STORED_AHEAD, (key) => fetchPartial(partials, key))) {
      yield* deserialize(bytes) as Pairs[];
    }
    yield* value.pieces;
  }
}

/** Reads pieces until they have more than `most` rows, and says whether that was all of them. */
async function hold(pieces: AsyncIterator<Pairs>, most: number): Promise<{ held: Pairs[]; isAll: boolean }> {
  const held: Pairs[] = [];
  for (let rows = 0; rows <= most; ) {
    const next = await pieces.next();
    if (next.done) return { held, isAll: true };
    held.push(next.value);
    rows += next.value.a.length;
  }
  return { held, isAll: false };
}

async function* heldAndRest(held: Pairs[], rest: AsyncIterable<Pairs>): AsyncGenerator<Pairs> {
  while (held.length > 0) yield held.shift() as Pairs;
  yield* rest;
}

/** A q-value needs the rank of its p among all, so no pair may have been dropped whose p is below a kept one. */
export function keepsLowestP({ minAbsR, topK }: Filter, hasGaps: boolean): boolean {
  return topK === undefined && !(minAbsR && hasGaps);
}

function qValues(p: Float64Array, tested: number): Float64Array {
  if (!p.includes(Number.NaN)) return benjaminiHochberg(p, tested);
  const q = benjaminiHochberg(
    p.filter((value) => !Number.isNaN(value)),
    tested,
  );
  let next = 0;
  return p.map((value) => (Number.isNaN(value) ? value : q[next++]));
}

async function writePairs(
  batches: AsyncIterable<Pairs>,
  hasQ: boolean,
  genes: string[],
  highlights: Highlights,
  results: Results,
  { job, threads }: Context<CorrelateJob>,
): Promise<void> {
  const work = threads.work<typeof import("../work.ts")>();
  const names = ["gene_a", "gene_b", "r", "p", "n", ...(hasQ ? ["q"] : [])];
  const file = await results.create(`.pairs.${job.format}`);
  const encoded = <T>(encode: (pairs: Pairs, genes: string[]) => Promise<T>): AsyncGenerator<T> =>
    inOrder(
      batches,
      () => threads.width + 1,
      async (batch) => {
        highlights.add(batch);
        const value = await encode(batch, resident(genes));
        giveBack(batch.r);
        return value;
      },
    );
  if (job.format === "tsv") {
    await file.write(`${names.join("\t")}\n`);
    for await (const { bytes } of encoded(work.formatTsv)) await file.write(bytes);
    return;
  }
  const parquet = new (await import("../output/parquet.ts")).ParquetFile(names);
  await file.write(parquet.header);
  for await (const { bytes, group } of encoded(work.encodeRowGroup)) {
    parquet.add(group);
    await file.write(bytes);
  }
  await file.write(parquet.footer());
}

function summarise(
  { genes, patients, pairs, kept }: Counts,
  highlights: Highlights,
  gathered: Gathered,
  job: CorrelateJob,
): string[] {
  const [best] = highlights.strongest();
  const names = best && `${gathered.genes[best.a]} and ${gathered.genes[best.b]}`;
  return [
    `${plural(genes, "gene")} by ${plural(patients, "patient")}: ${isFiltered(job) ? `kept ${formatCount(kept)} of ` : ""}${plural(pairs, "pair")}.`,
    ...(best ? [`Strongest: ${names}, r = ${best.r.toFixed(4)}, p = ${best.p.toPrecision(2)}, n = ${best.n}.`] : []),
  ];
}

export async function publish(
  gathered: Gathered,
  reduced: Finished<Part, Reduced>,
  results: Results,
  context: Context<CorrelateJob>,
): Promise<Outcome> {
  const { job } = context;
  const { genes, varied, hasGaps } = gathered;
  const tally: Tally = { untested: 0, histogram: new Array(BINS).fill(0) };
  // Whole rows meet each pair twice.
  const tested = (): number => pairCount(varied) - tally.untested / (job.topK ? 2 : 1);
  const pieces = piecesOf(reduced, tally, context);
  const isHuge = !isFiltered(job) && pairCount(genes.length) > HELD_PAIRS;
  const { held, isAll } = await hold(pieces, job.topK ? Number.POSITIVE_INFINITY : isHuge ? 0 : HELD_PAIRS);
  const hasQ = isAll && keepsLowestP(job, hasGaps);

  if (isAll) {
    // Tiles come row by row, so a gene's partners are in order already.
    const pairs = job.topK ? uniquePairs(held.splice(0), genes.length) : sortPairs(held.splice(0), "a", genes.length);
    held.push({ ...pairs, q: hasQ ? qValues(pairs.p, tested()) : undefined });
  }
  const highlights = new Highlights(genes.length);
  const batches = inBatches(heldAndRest(held, pieces), BATCH_ROWS[job.format]);
  await writePairs(batches, hasQ, genes, highlights, results, context);

  const counts: Counts = {
    genes: genes.length,
    patients: gathered.patients.length,
    pairs: pairCount(genes.length),
    tested: tested(),
    kept: highlights.rows,
    sorted: isAll,
    qValues: hasQ,
  };
  return {
    summary: summarise(counts, highlights, gathered, job),
    record: { correlation: counts },
    page: await describeResult(counts, tally.histogram, highlights, gathered, context),
  };
}
