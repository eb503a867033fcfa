import { InputError } from "../../../base/errors.ts";
import { formatBytes, formatCount, GIB } from "../../../base/units.ts";
import type { Context } from "../../../pipeline/context.ts";
import type { CorrelateJob } from "../job.ts";
import { isFiltered, PAIR_BYTES, pairCount, type Tiling } from "../tiles/tiling.ts";

/** A result of up to this many rows is sorted and given q-values. A longer one is in the order of its tiles. */
export const HELD_PAIRS = 5_000_000;
const HUGE_BYTES = GIB;
/** Held pairs are there as they came and as they are sorted, twice over. */
export const HELD_PAIR_BYTES = 4 * PAIR_BYTES;

export function rowBytes(format: CorrelateJob["format"], nameBytes: number, patients: number, hasQ: boolean): number {
  if (format === "parquet") return hasQ ? 26 : 18;
  return 2 * (nameBytes + 1) + 21 + 19.5 + String(patients).length + 1 + (hasQ ? 19.5 : 0);
}

/** Says how large a huge result will be, and refuses one that cannot fit, before any pair is correlated. */
export function checkResultSize(
  tiling: Tiling,
  nameBytes: number,
  { job, capacity, warn }: Context<CorrelateJob>,
): void {
  if (job.topK !== undefined) {
    const most = Math.floor(capacity.memoryBytes / 2 / HELD_PAIR_BYTES / Math.min(tiling.rowGenes, tiling.bandGenes));
    if (Math.min(job.topK, tiling.genes - 1) <= most) return;
    throw new InputError(
      `--top-k ${job.topK} for ${formatCount(tiling.genes)} genes does not fit in ${formatBytes(capacity.memoryBytes)} of memory. Use at most ${most}, or --min-abs-r instead.`,
    );
  }
  if (isFiltered(job)) return;
  const pairs = pairCount(tiling);
  const bytes = pairs * rowBytes(job.format, nameBytes, tiling.patients, pairs <= HELD_PAIRS);
  const size = `All ${formatCount(pairs)} pairs will take about ${formatBytes(bytes)}`;
  const cure = `--min-abs-r, --max-p or --top-k keeps fewer${job.format === "tsv" ? ", and --format parquet takes under a third of the room" : ""}`;
  if (bytes > capacity.resultBytes)
    throw new InputError(`${size}, and there is room for ${formatBytes(capacity.resultBytes)}. ${cure}.`);
  if (bytes > HUGE_BYTES) warn(`${size}. ${cure}.`);
}
