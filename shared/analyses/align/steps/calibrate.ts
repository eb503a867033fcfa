// Calibrates the statistics on the pool's threads, and tells the user if a scoring has none.
import { InputError } from "../../../base/errors.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { AlignJob } from "../job.ts";
import { batchThreads } from "../scoring/batch-threads.ts";
import { type Calibration, calibrate } from "../significance/calibration.ts";
import type { Counts } from "../significance/composition.ts";
import { BEST_WORDS } from "../smith-waterman/lanes.ts";
import type { Scoring } from "../substitution/scoring.ts";

/** `counts` are the references' letters. */
export async function calibrateRun(
  context: Context<AlignJob>,
  scoring: Scoring,
  counts: Counts,
): Promise<Calibration | undefined> {
  const calibration = await calibrate(scoring, counts, async (batch, references) => {
    const { work, setting } = batchThreads(context, { scoring: { ...scoring, strands: 1 }, batch });
    const calls = context.threads.count;
    const edge = (call: number): number => Math.floor((call * batch.names.length) / calls);
    const bests = await Promise.all(
      Array.from({ length: calls }, (_, call) => work.scoreChunks(setting, references, edge(call), edge(call + 1))),
    );
    return bests.flatMap((words) => [...words.filter((_, i) => i % BEST_WORDS === 0)]);
  });
  if (calibration) return calibration;
  const cause =
    `With ${scoring.description} and the letters of these references, chance scores grow in step with length, ` +
    "so there are no bit scores or E-values. For those, make gaps or mismatches cost more";
  if (context.job.maxEvalue !== undefined) throw new InputError(`${cause}. Or leave out --max-evalue.`);
  context.warn(`${cause}. hits.tsv has NA in their place.`);
  return undefined;
}
