// Does the plan step, and times the kernels on its samples. workload.ts does the arithmetic.
import { KIB, MIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import { measureWork, timed } from "../../../pipeline/forecast.ts";
import { measureFiles } from "../../../pipeline/splitting/forecast.ts";
import { resident } from "../../../threads/thread-messages.ts";
import type { Sample } from "../input/first-records.ts";
import { batchOf, pack } from "../input/packed-sequences.ts";
import type { AlignJob } from "../job.ts";
import { batchThreads } from "../scoring/batch-threads.ts";
import { LAP_COLUMNS } from "../smith-waterman/lanes.ts";
import { copyOf, isHugePair } from "../smith-waterman/wavefront.ts";
import { sampleInputs } from "../steps/plan.ts";
import { longestSpan, type Scoring } from "../substitution/scoring.ts";

const TIMED = { queries: 8, rows: 2048, cells: 2 ** 29, rounds: 3 };
/** On a long leader, a query's cells are looked for in one lane's share of its chunks. */
const LOCATED_LETTERS = 64 * KIB;

/** Plain data. To model a larger job, multiply a file's `file.size`. */
export type AlignRates = Awaited<ReturnType<typeof measureAlign>>;

/** The first round runs code that is not yet optimised, and any round may be disturbed. */
async function timeRounds(action: () => Promise<unknown>): Promise<{ warm: number; warmUp: number }> {
  const seconds: number[] = [];
  for (let round = 0; round < TIMED.rounds; round++) seconds.push((await timed(action)).seconds);
  return { warm: Math.min(...seconds), warmUp: seconds[0] - Math.min(...seconds) };
}

/** Seconds to score a cell and to trace a hit, and more for each query. Long queries are timed by their start. */
async function timeKernels(context: Context, scoring: Scoring, queries: Sample, { sequences, ...reference }: Sample) {
  const some = queries.sequences.filter((_, i, all) => i % Math.ceil(all.length / TIMED.queries) === 0);
  const batch = batchOf(some.map((letters) => ({ name: "", letters: letters.subarray(0, TIMED.rows) })));
  const { work, setting } = batchThreads(context, { scoring, batch });
  const [rows, { letters, starts }] = [scoring.strands * batch.letters.length || 1, pack(sequences)];
  const columns = Math.min(letters.length, Math.ceil(TIMED.cells / rows)) || 1;
  const chunks = resident({ letters, starts: starts.map((start) => Math.min(start, columns)) });
  const { warm, warmUp } = await timeRounds(() => work.scoreChunks(setting, chunks, 0, some.length));
  const timeSearch = async (columns: (rows: number) => number): Promise<{ seconds: number; columns: number }> => {
    const searched = some.map(({ length }, query) => {
      const letters = copyOf(sequences[query % sequences.length], 0, columns(Math.min(length, TIMED.rows)));
      return { letters, searches: [{ query, most: 1, score: 1, strands: length && 1, from: 0, to: letters.length }] };
    });
    const { warm } = await timeRounds(() => work.alignChunks(setting, searched));
    return { seconds: warm / some.length, columns: searched[0].letters.length || 1 };
  };
  const [hit, onLeader] = [await timeSearch((rows) => LAP_COLUMNS + 2 * rows), await timeSearch(() => LOCATED_LETTERS)];
  const [length, referenceLength] = [
    pack(some).letters.length / some.length,
    reference.lettersPerByte / reference.recordsPerByte,
  ];
  const [perCell, perTileCell] = [warm / rows / columns, onLeader.seconds / TIMED.rows / onLeader.columns];
  // A long query is taken to align whole with its best reference. Tracing that fills a square twice, in 16 bits.
  const perQuery = length > TIMED.rows ? 4 * Math.min(length, referenceLength) ** 2 * perTileCell : 0;
  const timesLonger = Math.max(1, length / TIMED.rows);
  return isHugePair(length, Math.min(referenceLength, MIB))
    ? { warmUp, perQuery, perCell: perTileCell, perHit: 0 }
    : { warmUp, perQuery: perQuery + timesLonger * onLeader.seconds, perCell, perHit: timesLonger * hit.seconds };
}

const largestOf = (samples: Sample[]): Sample =>
  samples.reduce((a, b) => (b.sequences.length > 0 && b.file.size > a.file.size ? b : a));

export async function measureAlign(context: Context<AlignJob>) {
  const { value, work: plan } = await measureWork(context, sampleInputs);
  const { scoring, areQueriesFew, queries, references } = value;
  const samples = [...queries, ...references];
  const files = await measureFiles(
    context,
    samples.map(({ file }) => file),
  );
  const models = samples.map(({ lettersPerByte, recordsPerByte }, i) => ({
    ...files[i],
    lettersPerByte,
    recordsPerByte,
  }));
  const [query, reference] = [queries, references].map(largestOf);
  const longest = query.sequences.reduce((a, b) => (b.length > a.length ? b : a));
  return {
    ...{ job: context.job, capacity: context.capacity, scoring, plan, areQueriesFew },
    ...{ queries: models.slice(0, queries.length), references: models.slice(queries.length) },
    ...{ longestQuery: longest.length, overlap: longestSpan(scoring, longest) },
    ...(await timeKernels(context, scoring, query, reference)),
  };
}
