// The exact matches in a sample of reads, from which all else is learned.
import { MAX_OFFSET, NO_FLANKS, type Orientation, type Strand } from "../matching/layout.ts";
import type { Matcher, Search } from "../matching/matcher.ts";
import { commonestBaseShare, GUIDE_LENGTHS, lengthsOf, type PackedGuides } from "../matching/packed-guides.ts";
import { baseAt, type ReadSample, readLength, sampleSize } from "./first-reads.ts";

/** A guide or a barcode that a read holds exactly. */
export interface Hit {
  read: number;
  offset: number;
  end: number;
  guide: number;
}

/** The hits of one part's guides on one strand of one file, in the order of the reads. */
export interface Sighting extends Orientation {
  file: number;
  part: number;
  hits: Hit[];
}

export const STRANDS: Strand[] = ["forward", "reverse"];

/** The most hits that are noted in one read. Barcodes and tags are short, and have many by chance. */
const SLOTS = { guides: 8, barcodes: 32, tags: 160 };
const SHORTEST_SURE_GUIDE = 10;
/** The bases beside a hit by which the vector is known. */
const WORD_BASES = 5;

/** Reads may leave out a first base that this share of the guides have, such as the G that U6 needs. */
const SHARED_BASE_SHARE = 0.9;
const MOST_UNREAD_BASES = 3;
/** They are taken to do so if this share of the hits lie at a read's very end. */
const CUT_SHARE = 0.05;

/** A word beside the guide is the vector's if this share of the reads with a hit have it. */
const VECTOR_WORD_SHARE = 0.4;
/** A guide is part of the vector if this share of the reads have it, even of those that have a rarer guide elsewhere. */
const VECTOR_GUIDE_SHARE = 0.15;
/** A reporter is suspected if this share of the reads hold a guide both in the vector and outside it. */
const REPORTER_SHARE = 0.2;

/** Whether a part's guides are so short that a hit means nothing by itself, as a tag that tells rows apart is. */
export function areTags(guides: PackedGuides): boolean {
  return lengthsOf(guides).longest < SHORTEST_SURE_GUIDE;
}

export function overlap(a: Hit, b?: Hit): boolean {
  return b !== undefined && a.offset < b.end && b.offset < a.end;
}

export function countReads(hits: Hit[]): number {
  return hits.reduce((count, { read }, i) => count + Number(read !== hits[i - 1]?.read), 0);
}

/** Calls `visit` with the hits of each read that has any. */
export function forEachRead(hits: Hit[], visit: (own: Hit[]) => void): void {
  for (let first = 0, end = 1; first < hits.length; first = end++) {
    while (hits[end]?.read === hits[first].read) end++;
    visit(hits.slice(first, end));
  }
}

function countByGuide(hits: Hit[]): Uint32Array {
  const counts = new Uint32Array(hits.reduce((length, { guide }) => Math.max(length, guide + 1), 0));
  for (const { guide } of hits) counts[guide]++;
  return counts;
}

/** How many of the hits are not of the commonest guide. A guide that is part of the vector adds nothing to it. */
export function variedHits(hits: Hit[]): number {
  const counts = countByGuide(hits);
  return hits.length - hits.reduce((most, { guide }) => Math.max(most, counts[guide]), 0);
}

/** The words before and after a hit, as numbers that differ between the two sides, or -1 where one is not whole. */
export function wordsBeside(sample: ReadSample, { read, offset, end }: Hit): number[] {
  let before = 0;
  let after = 1;
  for (let i = 0; i < WORD_BASES; i++) {
    before = (before << 2) | baseAt(sample, read, offset - WORD_BASES + i);
    after = (after << 2) | baseAt(sample, read, end + i);
  }
  return [Math.max(-1, before), Math.max(-1, after)];
}

/** Makes a function that says, for each side of a hit, how many of the `hits` have the same word there. */
export function wordCounter(sample: ReadSample, hits: Hit[]): (hit: Hit) => number[] {
  const counts = new Uint32Array(2 << (2 * WORD_BASES));
  for (const hit of hits) for (const word of wordsBeside(sample, hit)) if (word >= 0) counts[word]++;
  return (hit) => wordsBeside(sample, hit).map((word) => counts[word] ?? 0);
}

/** Far offsets are tried only if many reads reach them, since each costs time for all reads. */
function everyOffset(sample: ReadSample, shortestGuide: number): number[] {
  const lengths = sample.starts.map((_, read) => readLength(sample, read)).sort();
  const [usual = 0, longest = 0] = [lengths[Math.floor(0.9 * lengths.length)], lengths.at(-1)];
  const reach = Math.max(usual, Math.min(longest, MAX_OFFSET + shortestGuide));
  return Array.from({ length: Math.max(1, reach - shortestGuide + 1) }, (_, offset) => offset);
}

export function locate(
  matcher: Matcher,
  sample: ReadSample,
  { guides, areBarcodes }: Pick<Search, "guides" | "areBarcodes">,
  orientation: Orientation,
): Hit[] {
  const offsets = everyOffset(sample, lengthsOf(guides).shortest - orientation.unread);
  const slots = areBarcodes ? SLOTS.barcodes : areTags(guides) ? SLOTS.tags : SLOTS.guides;
  const places = [{ ...orientation, offsets, flanks: NO_FLANKS }];
  const found = matcher.locate(sample.block, { guides, areBarcodes, places, maxEdits: 0 }, slots);
  const hits: Hit[] = [];
  for (let read = 0; read < sampleSize(sample); read++) {
    for (let at = 2 * slots * read; at < 2 * slots * (read + 1) && found[at] >= 0; at += 2)
      hits.push({ read, offset: found[at], end: found[at] + (found[at + 1] >>> 24), guide: found[at + 1] & 0xffffff });
  }
  return hits;
}

/** The hits on one strand, of the whole guides or, if the reads lack the first bases that they share, of the rest. */
export function sightGuides(
  matcher: Matcher,
  sample: ReadSample,
  guides: PackedGuides,
  strand: Strand,
): Orientation & { hits: Hit[] } {
  const sight = (unread: number) => ({ strand, unread, hits: locate(matcher, sample, { guides }, { strand, unread }) });
  const isCut = ({ read, offset, end }: Hit): boolean =>
    strand === "forward" ? offset === 0 : end === readLength(sample, read);
  const most = Math.min(MOST_UNREAD_BASES, lengthsOf(guides).shortest - 2 * GUIDE_LENGTHS.least);
  let best = sight(0);
  for (let unread = 1; unread <= most && commonestBaseShare(guides, unread - 1) >= SHARED_BASE_SHARE; unread++) {
    const shorter = sight(unread);
    const gain = shorter.hits.length - best.hits.length;
    const cut = Math.min(gain, shorter.hits.filter(isCut).length);
    if (gain > best.hits.length || cut > CUT_SHARE * shorter.hits.length) best = shorter;
  }
  return best;
}

/** A control guide may target the vector itself, such as its GFP, and then lies in every read. */
export function withoutVectorGuides(hits: Hit[]): Hit[] {
  const reads = countReads(hits);
  if (reads === hits.length) return hits;
  const counts = countByGuide(hits);
  const isCommon = ({ guide }: Hit): boolean => counts[guide] >= VECTOR_GUIDE_SHARE * reads;
  if (!hits.some(isCommon)) return hits;
  const besideRare = new Map<number, number>();
  let readsWithRare = 0;
  forEachRead(hits, (own) => {
    const rare = own.find((hit) => !isCommon(hit));
    if (!rare) return;
    readsWithRare++;
    for (const hit of own)
      if (isCommon(hit) && !overlap(hit, rare)) besideRare.set(hit.guide, (besideRare.get(hit.guide) ?? 0) + 1);
  });
  const least = Math.max(3, VECTOR_GUIDE_SHARE * readsWithRare);
  return hits.filter(({ guide }) => (besideRare.get(guide) ?? 0) < least);
}

/**
 * Some designs repeat the guide's target as a reporter, which may be edited or come from another construct. It has
 * no vector on either side, and is left out where the reads show the guide itself. The sightings are of one part.
 */
export function withoutReporters(sightings: Sighting[], samples: ReadSample[]): Sighting[] {
  const seen = new Set(sightings.flatMap(({ hits }) => hits.map(({ read }) => read))).size;
  if (sightings.reduce((count, { hits }) => count + hits.length, 0) < (1 + REPORTER_SHARE) * seen) return sightings;
  const [inVector, bare] = [new Set<number>(), new Set<number>()];
  const kept = sightings.map((sighting) => {
    const sample = samples[sighting.file];
    const countWords = wordCounter(sample, sighting.hits);
    const least = VECTOR_WORD_SHARE * countReads(sighting.hits);
    const hits = sighting.hits.filter((hit) => {
      const counts = countWords(hit);
      const isBare = counts.every((count) => count < least) && counts.some((count) => count > 0);
      (isBare ? bare : inVector).add(hit.read);
      return !isBare;
    });
    return { ...sighting, hits };
  });
  const both = [...bare].filter((read) => inVector.has(read)).length;
  return both >= REPORTER_SHARE * seen && 2 * both >= bare.size ? kept : sightings;
}
