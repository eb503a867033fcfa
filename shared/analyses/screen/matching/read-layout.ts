// Learns from a sample of reads where the guides lie, and what vector sequence surrounds them.

import { blockOf, type ReadSample, readLength, sampleSize } from "./first-reads.ts";
import { FLANK_BASES, type GuideIndex, HIT_SLOTS, type Layout, MAX_OFFSET } from "./guide-index.ts";

/** A read that holds a guide exactly. */
export interface Hit {
  read: number;
  offset: number;
  guide: number;
}

/** An offset is accepted if it has this share of the reads that the commonest has. Stray insertions make far fewer. */
const OFFSET_SHARE = 0.01;
/** With fewer hits than this, an offset between two accepted ones may be empty by chance. */
const FEW_HITS = 500;
const WIDEST_CHANCE_GAP = 3;
/** A place beside the guide belongs to the vector if this share of the reads agree on its base. */
const CONSENSUS_SHARE = 0.7;
const LEAST_FLANK_READS = 3;
const FLANK_SAMPLE = 5000;

/** Every offset is tried in only so many of the sampled reads. */
const LOCATED_READS = 20_000;

/** Chosen by the golden ratio, so that no period in the file, such as primers in turn, can hide an offset. */
export function locatedReads(sample: ReadSample): number[] {
  const reads: number[] = [];
  for (let read = 0; read < sampleSize(sample); read++)
    if (((read * 0.618034) % 1) * sampleSize(sample) < LOCATED_READS) reads.push(read);
  return reads;
}

/**
 * One hit for each of the `reads` that has any. Of several, the one at the offset with the most distinct guides is real.
 * A guide that mostly loses in this way is part of the vector, or the shadow of a shifted one, and never counts.
 */
export function findHits(
  index: GuideIndex,
  sample: ReadSample,
  reads: number[],
  guideCount: number,
  shortestGuide: number,
): Hit[] {
  let longest = 0;
  for (const read of reads) longest = Math.max(longest, readLength(sample, read));
  const everywhere = Array.from(
    { length: Math.min(Math.max(1, longest - shortestGuide + 1), MAX_OFFSET + 1) },
    (_, offset) => offset,
  );
  const slots = index.locate(blockOf(sample, reads), everywhere);

  const variety = new Uint32Array(everywhere.length);
  const lastOffsets = new Int32Array(2 * guideCount).fill(-1);
  for (let at = 0; at < slots.length; at += 2) {
    const offset = slots[at];
    const guide = slots[at + 1];
    if (offset < 0 || lastOffsets[2 * guide] === offset || lastOffsets[2 * guide + 1] === offset) continue;
    lastOffsets[2 * guide + 1] = lastOffsets[2 * guide];
    lastOffsets[2 * guide] = offset;
    variety[offset]++;
  }

  const hits: Hit[] = [];
  const lead = new Int32Array(guideCount);
  for (let first = 0; first < slots.length; first += 2 * HIT_SLOTS) {
    if (slots[first] < 0) continue;
    let best = first;
    for (let at = first; at < first + 2 * HIT_SLOTS && slots[at] >= 0; at += 2) {
      lead[slots[at + 1]]--;
      if (variety[slots[at]] > variety[slots[best]]) best = at;
    }
    lead[slots[best + 1]] += 2;
    hits.push({ read: reads[first / (2 * HIT_SLOTS)], offset: slots[best], guide: slots[best + 1] });
  }
  return hits.filter(({ guide }) => lead[guide] >= 0);
}

/** The number of hits at each offset. */
export function offsetCounts(hits: Hit[]): number[] {
  const counts: number[] = [];
  for (const { offset } of hits) counts[offset] = (counts[offset] ?? 0) + 1;
  return Array.from(counts, (count) => count ?? 0);
}

export function findOffsets(hits: Hit[]): number[] {
  const counts = offsetCounts(hits);
  const least = Math.max(1, OFFSET_SHARE * Math.max(0, ...counts));
  const common = counts.flatMap((count, offset) => (count >= least ? offset : []));
  return common.flatMap((offset, i) => {
    const gap = common[i + 1] - offset;
    return hits.length < FEW_HITS && gap <= WIDEST_CHANCE_GAP
      ? Array.from({ length: gap }, (_, step) => offset + step)
      : offset;
  });
}

export function learnFlanks(sample: ReadSample, hits: Hit[], guideLengths: Uint8Array): Layout["flanks"] {
  const tallies = new Uint32Array(2 * FLANK_BASES * 4);
  const stride = Math.ceil(hits.length / FLANK_SAMPLE);
  for (let i = 0; i < hits.length; i += stride) {
    const { read, offset, guide } = hits[i];
    for (let place = 0; place < 2 * FLANK_BASES; place++) {
      const at = offset - FLANK_BASES + place + (place < FLANK_BASES ? 0 : guideLengths[guide]);
      if (at < 0 || at >= readLength(sample, read)) continue;
      const base = "ACGTU".indexOf(String.fromCharCode(sample.block.bytes[sample.starts[read] + at] & ~32));
      if (base >= 0) tallies[4 * place + Math.min(base, 3)]++;
    }
  }
  const consensus = Array.from({ length: 2 * FLANK_BASES }, (_, place) => {
    const bases = tallies.subarray(4 * place, 4 * place + 4);
    const needed = Math.max(LEAST_FLANK_READS, CONSENSUS_SHARE * bases.reduce((a, b) => a + b));
    return "ACGT"[bases.findIndex((count) => count >= needed)] ?? "N";
  }).join("");
  return [consensus.slice(0, FLANK_BASES), consensus.slice(FLANK_BASES)];
}
