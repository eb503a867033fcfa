// Drives the kernel over one chunk, to take its minimizers or the windows of its frequent ones.
import { type Span, withHalo } from "../packing/axis.ts";
import { type CompareKernel, withKernel } from "../packing/kernel-exports.ts";
import { loadPlanes, type Strip } from "../packing/strips.ts";
import { closeBins, openBins, Parcel } from "./bins.ts";
import { type Minimizers, SEED_BYTES } from "./minimizers.ts";
import { LONGEST_HALO } from "./rules.ts";

/** Seeds are divided by their hash: into partitions, which tasks join, and each of those into buckets. */
export interface Partitioning {
  partitions: number;
  buckets: number;
}

export interface Sampling extends Partitioning {
  minimizers: Minimizers;
  strips: Strip[];
  span: Span;
  halo: number;
  /** Given to seed the chunk again: parcels of its frequent minimizers, and whether it is a chunk of x. */
  repeats?: { frequent: Uint8Array[]; isX: boolean };
  /** It stops soon after it has this many. */
  mostSeeds: number;
  from: number;
}

export interface Sampled {
  /** One for each partition. */
  parcels: Uint8Array[];
  /** Where to go on, or -1 at the end. */
  next: number;
}

/** The most that one call of the kernel adds: a window for each of its places and a halo, twice for palindromes. */
const SEEDS_PER_CALL = 2 * (16_384 + LONGEST_HALO);

function markRepeats(
  kernel: CompareKernel,
  { span, halo }: Sampling,
  { frequent, isX }: Required<Sampling>["repeats"],
  shift: number,
): void {
  const markBytes = Math.ceil((span.end - span.start + 2 * halo) / 8) + 8;
  const marks = kernel.allocate(markBytes);
  kernel.view(Uint8Array, marks, markBytes).fill(0);
  kernel.exports.setRepeats(marks, span.start + shift, span.end + shift, isX);
  const { top } = kernel;
  for (const parcel of frequent) {
    const seeds = new Parcel(parcel).records(0);
    kernel.exports.markFrequent(kernel.store(seeds), seeds.length / SEED_BYTES);
    kernel.top = top;
  }
}

export function sampleSeeds(sampling: Sampling): Sampled {
  const { minimizers, strips, span, halo, partitions, buckets, repeats, mostSeeds } = sampling;
  return withKernel((kernel) => {
    const { exports } = kernel;
    const range = withHalo(span, halo);
    const [shift] = loadPlanes(kernel, [{ strips, range }], false, true);
    exports.setMinimizers(minimizers.seedLength, minimizers.windowLength, minimizers.tests);
    exports.setSpan(range[0] + shift, range[1] + shift, span.start - halo + shift, partitions * buckets);
    if (repeats) markRepeats(kernel, sampling, repeats, shift);
    openBins(kernel, mostSeeds + SEEDS_PER_CALL);
    const sample = repeats ? exports.sampleWindows : exports.sampleMinimizers;
    let next = sampling.from;
    while (next >= 0 && exports.binned.value < mostSeeds) next = sample(next);
    const parcelOf = closeBins(kernel, partitions * buckets);
    return { parcels: Array.from({ length: partitions }, (_, i) => parcelOf(i * buckets, buckets)), next };
  });
}
